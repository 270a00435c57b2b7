"""Finding a Python, and building a private environment for the engine that the zip carries."""

from __future__ import annotations

import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

from .child import Child
from .language import _
from .local import LocalEngine
from .manifest import FOLDER, VERSION
from .work import Failure, Watcher

_MINORS = (13, 12, 11)  # those that geoproj is tested on come first
_SUITABLE = (
    "import ensurepip, sqlite3, ssl, sys, venv\n"
    "assert sys.version_info >= (3, 11) and sys.maxsize > 2**32"
)


def _interpreter(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _candidates() -> Iterator[list[str]]:
    """Commands that may start a Python. QGIS's own is last, as an upgrade would remove it."""
    names = [*(f"python3.{minor}" for minor in _MINORS), "python3", "python"]
    found: list[str | Path | None] = []
    if os.name == "nt":
        if launcher := shutil.which("py"):
            yield from ([launcher, f"-3.{minor}"] for minor in _MINORS)
        for root in (
            Path(os.environ.get("LOCALAPPDATA", ""), "Programs/Python"),
            Path(os.environ.get("PROGRAMFILES", "")),
        ):
            found += sorted(root.glob("Python3*/python.exe"), reverse=True)
        found += [Path(sys.base_prefix, "python.exe")]
    else:
        # A program started from the macOS Finder has almost nothing on its PATH.
        folders = [os.environ.get("PATH", ""), "/opt/homebrew/bin", "/usr/local/bin"]
        folders.append("/Library/Frameworks/Python.framework/Versions/Current/bin")
        found += [shutil.which(name, path=os.pathsep.join(folders)) for name in names]
        found += [Path(sys.base_prefix, "bin/python3")]
    yield from ([path] for path in dict.fromkeys(str(p) for p in found if p and Path(p).is_file()))


def find_engine(folder: Path, watcher: Watcher) -> str:
    """A Python that has geoproj already: one of ours in ``folder``, or one on this computer."""
    pythons = [_interpreter(environment) for environment in folder.glob("engine-*")]
    if command := shutil.which("geoproj"):
        pythons += sorted(Path(command).resolve().parent.glob("python*"))[:1]
    pythons += [Path(command[0]) for command in _candidates() if len(command) == 1]
    for python in map(str, pythons):
        with suppress(Failure):
            LocalEngine(python).version(watcher)
            return python
    raise Failure(_("No engine was found. Press Install engine."))


def _base_python(watcher: Watcher) -> list[str]:
    for command in _candidates():
        with suppress(OSError), Child([*command, "-I", "-c", _SUITABLE]) as child:
            if child.succeeded(watcher):
                return command
    raise Failure(
        _(
            "The engine needs Python 3.11 or later, and none was found. Install Python 3.13 from "
            "python.org (on Debian or Ubuntu, the package python3-venv), and press this again."
        )
    )


def proxy_variables() -> dict[str, str]:
    """QGIS's proxy, as pip takes it."""
    proxy = QgsNetworkAccessManager.instance().fallbackProxy()
    if proxy.type() != QNetworkProxy.ProxyType.HttpProxy or not proxy.hostName():
        return {}
    login = f"{quote(proxy.user(), '')}:{quote(proxy.password(), '')}@" if proxy.user() else ""
    return {"PIP_PROXY": f"http://{login}{proxy.hostName()}:{proxy.port()}"}


def install(folder: Path, variables: dict[str, str], watcher: Watcher) -> str:
    """The new engine's Python. Earlier engines in ``folder`` go only once it works."""
    if not (wheels := sorted(FOLDER.glob("engine/*.whl"))):
        raise Failure(
            _(
                "This copy of the plugin carries no engine. Install the zip from geoproj "
                "qgis-plugin."
            )
        )
    watcher.progress(0, _("Looking for Python"))
    base = _base_python(watcher)
    environment = folder / f"engine-{VERSION}-{secrets.token_hex(2)}"
    python, scratch = _interpreter(environment), environment / "scratch"
    try:
        scratch.mkdir(parents=True)
        variables = {**variables, **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))}
        watcher.progress(0.05, _("Making a private environment"))
        _step([*base, "-I", "-m", "venv", "--without-pip", environment], variables, watcher)
        _step([python, "-I", "-m", "ensurepip"], variables, watcher)
        watcher.progress(
            0.15,
            _("Downloading and installing: this takes a few minutes"),
        )
        options = [
            "--prefer-binary",
            "--no-input",
            "--disable-pip-version-check",
            "--progress-bar",
            "off",
        ]
        _step(
            [python, "-I", "-X", "utf8", "-m", "pip", "install", *options, wheels[0]],
            variables,
            watcher,
        )
        _step([python, "-I", "-c", "import geoproj.operations.project.run"], variables, watcher)
        LocalEngine(str(python)).version(watcher)
    except BaseException:
        shutil.rmtree(environment, ignore_errors=True)
        raise
    for needless in [scratch, *(set(folder.glob("engine-*")) - {environment})]:
        shutil.rmtree(needless, ignore_errors=True)
    return str(python)


def _step(command: list[str | Path], variables: dict[str, str], watcher: Watcher) -> None:
    with Child(command, variables) as child:
        for line in child.lines(watcher):
            watcher.note(line)
        if child.succeeded(watcher):
            return
    lead = _(
        "The engine could not be installed. Check the internet connection, the proxy in QGIS's "
        "network options and the free disk space, and try again."
    )
    raise Failure(f"{lead}\n{child.errors}")
