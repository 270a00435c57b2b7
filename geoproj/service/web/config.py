"""What ``geoproj serve`` takes from a pygeoapi configuration and its own options."""

import ipaddress
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import yaml
from pygeoapi.config import load_schema
from pygeoapi.util import yaml_load

from geoproj.core import journal
from geoproj.core.errors import InputError, listed, nearest, quoted, reason
from geoproj.core.source import user_path
from geoproj.i18n import _
from geoproj.i18n.messages import LANGUAGES, worded
from geoproj.operations.registry import OPERATIONS
from geoproj.service.settings import MANAGER, Settings, read_settings

_SECTIONS = ("server", "logging", "metadata", "resources", "pubsub")
_LEVELS = ("CRITICAL", "ERROR", "WARNING", "INFO", "DEBUG", "NOTSET")
_URL = re.compile(r"https?://(\[[0-9a-fA-F:.]+\]|[\w.-]+)(:[0-9]{1,5})?(/[\w.~%/-]*)?", re.ASCII)


_WORDS_OF_PAGES = {
    key: {language: worded(words, language) for language in LANGUAGES}
    for key, words in {
        "workbench": _("Open the workbench"),
        "processes": _("Processes"),
        "jobs": _("Jobs"),
        "collections": _("Layers"),
        "api": _("The API, for programs"),
    }.items()
}
# They would let requests rewrite the configuration, or move the released routes.
_NOT_TAKEN = ("admin", "api_rules")


@dataclass(frozen=True)
class Deployment:
    """A server's configuration. Without a ``url``, links use the address of each request.

    ``pygeoapi`` is the file as it was given.
    """

    host: str
    port: int
    url: str | None
    settings: Settings
    logging: dict[str, Any]
    pygeoapi: dict[str, Any]

    @property
    def resources(self) -> dict[str, Any]:
        """The operator's own collections and processes."""
        given = self.pygeoapi.get("resources") or {}
        return {name: own for name, own in given.items() if name not in OPERATIONS}

    @property
    def cors(self) -> bool:
        return bool(self.pygeoapi["server"].get("cors"))

    def for_pygeoapi(self) -> dict[str, Any]:
        """The file, with our plugins and pages, and defaults for all that pygeoapi requires."""
        about = _("Regional population projection. Results are not official.")
        description = {language: worded(about, language) for language in LANGUAGES}
        metadata: dict[str, Any] = {
            "identification": {"title": "geoproj", "description": description, "url": ""}
            | {"keywords": [], "terms_of_service": ""},
            **{part: {"name": "", "url": ""} for part in ("license", "provider", "contact")},
        }
        for part, given in (self.pygeoapi.get("metadata") or {}).items():
            metadata[part] = metadata.get(part, {}) | (given or {})
        server = {
            "encoding": "utf-8",
            "limits": {"default_items": 100, "max_items": 1000},
            "map": {"url": "", "attribution": ""},
            "templates": {"path": str(Path(__file__).with_name("templates"))},
            **{key: own for key, own in self.pygeoapi["server"].items() if key not in _NOT_TAKEN},
            "url": self.url or "http://localhost",
            "languages": list(LANGUAGES),
            "manager": {"name": MANAGER, **self.settings.model_dump(mode="json")},
        }
        ours = {
            name: {"type": "process", "processor": {"name": f"geoproj.processes.{name}"}}
            for name in OPERATIONS
        }
        return self.pygeoapi | {
            "server": server,
            "logging": {"level": self.logging["level"]},  # which is set up already
            "metadata": metadata | {"pages": _WORDS_OF_PAGES},
            "resources": ours | self.resources,
        }


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def read_config(
    path: Path | None, *, host: str | None, port: int | None, store: str | None, url: str | None
) -> Deployment:
    """Read the configuration. Options win over the file, and the file over the defaults."""
    config = _load(path) if path else {}

    def section(*keys: str) -> dict[str, Any]:
        found = config
        for depth, key in enumerate(keys, start=1):
            if not isinstance(found := found.get(key) or {}, dict):
                where = _("{path}, {keys}", path, ".".join(keys[:depth]))
                cause = _("it is not a mapping")
                raise InputError(where, cause, _("Write its settings as key: value"))
        return found

    misplaced = [key for key in config if key not in _SECTIONS]
    misplaced += [key for key in section("server") if key in Settings.model_fields]
    if misplaced:
        fix = _("Put geoproj's settings under server: manager:, as in config.yml")
        cause = _("{misplaced} means nothing where it is", quoted(misplaced[0]))
        raise InputError(str(path), cause, fix)
    server = load_schema()["properties"]["server"]["properties"]
    for keys, known in ((["server"], server), (["server", "bind"], server["bind"]["properties"])):
        if unknown := [key for key in section(*keys) if key not in known]:
            cause = _("there is no setting {unknown}", quoted(unknown[0]))
            raise InputError(
                _("{path}, {keys}", path, ".".join(keys)), cause, nearest(unknown[0], known)
            )
    manager = section("server", "manager")
    if manager.get("name", MANAGER) != MANAGER:
        cause = _("its manager is {name}", quoted(manager["name"]))
        fix = _("Use {manager}, or run it with pygeoapi itself", MANAGER)
        raise InputError(str(path), cause, fix)
    if ignored := [key for key in _NOT_TAKEN if section("server").get(key)]:
        journal.note("{path}: these settings are not used: {keys}.", path, listed(ignored))
    for name in section("resources"):
        section("resources", name)
    for part in section("metadata"):
        section("metadata", part)
    if store is not None:
        manager = manager | {"output_dir": user_path(store).absolute()}

    bind = section("server", "bind")
    port = bind.get("port", 5000) if port is None else port
    if type(port) is not int or not 0 <= port < 2**16:
        cause = _("{port} is not a port", quoted(port))
        raise InputError(_("{path}, server.bind.port", path), cause, _("Give a number"))
    logging = {"level": "WARNING"} | section("logging")
    if logging["level"] not in _LEVELS:
        cause = _("{level} is not a level", quoted(logging["level"]))
        fix = _("Use one of {levels}", listed(_LEVELS))
        raise InputError(_("{path}, logging.level", path), cause, fix)
    if path and "logfile" in logging:
        logging["logfile"] = str(path.parent / user_path(str(logging["logfile"])))
    return Deployment(
        host=str(bind.get("host", "127.0.0.1")) if host is None else host,
        port=port,
        url=_public_url(url, section("server").get("url"), path),
        settings=read_settings(manager, path),
        logging=logging,
        pygeoapi=config | {"server": section("server")},
    )


def _public_url(option: str | None, configured: Any, path: Path | None) -> str | None:
    url = configured if option is None else option
    if url is None:
        return None
    if not _URL.fullmatch(str(url)):
        where = _("{path}, server.url", path) if option is None else "--url"
        cause = _("{url} is not an address", quoted(url))
        raise InputError(where, cause, _("Write it as https://host/path"))
    # A file's localhost is a placeholder, whose port --port would make wrong.
    if option is None and is_loopback(urlsplit(url).hostname or ""):
        return None
    return url.rstrip("/")


def _load(path: Path) -> dict[str, Any]:
    try:
        text = path.read_bytes()
    except OSError as error:
        cause = _("it cannot be read ({reason})", reason(error))
        raise InputError(str(path), cause, _("Check the name and the folder")) from None
    try:
        _refuse_repeats(path, yaml.compose(text, yaml.SafeLoader), set())
        config = yaml_load(text) or {}
    except yaml.MarkedYAMLError as error:
        where = (
            _("{path}, line {line}", path, error.problem_mark.line + 1)
            if error.problem_mark
            else str(path)
        )
        cause = _("it is not YAML ({problem})", error.problem)
        raise InputError(where, cause, _("Correct it")) from None
    except yaml.YAMLError:
        raise InputError(str(path), _("it is not UTF-8 text"), _("Save it as UTF-8")) from None
    except OSError as error:  # pygeoapi's way to report a ${VARIABLE} that is not set
        cause = _("a variable is not set ({reason})", error)
        raise InputError(str(path), cause, _("Set it")) from None
    if not isinstance(config, dict):
        cause = _("it is not a pygeoapi configuration")
        raise InputError(str(path), cause, _("Start from config.yml"))
    return config


def _refuse_repeats(path: Path, node: yaml.Node | None, visited: set[int]) -> None:
    """Refuse a key that is given twice, of which YAML would silently keep the last."""
    if isinstance(node, yaml.MappingNode) and id(node) not in visited:
        visited.add(id(node))
        seen = set()
        for key, value in node.value:
            if str(key.value) in seen:
                where = _("{path}, line {line}", path, key.start_mark.line + 1)
                cause = _("{value} is given twice", quoted(key.value))
                raise InputError(where, cause, _("Give it once"))
            seen.add(str(key.value))
            _refuse_repeats(path, value, visited)
