"""An execute request, checked, as the order that a worker carries out."""

import base64
import os
import re
import shutil
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

from pydantic import BaseModel

from geoproj.core.errors import InputError, listed, nearest, quoted
from geoproj.core.source import Source
from geoproj.i18n import Words, _
from geoproj.i18n.messages import Language, current_voice, option
from geoproj.operations.operation import Input, Operation, Output
from geoproj.operations.parameters import DATA_KINDS, LIST_KINDS, numbered
from geoproj.service import media, remote, uploads
from geoproj.service.links import Links
from geoproj.service.problems import NO_SUCH_JOB, Problem
from geoproj.service.settings import Settings

CALLBACKS = {"running": "inProgressUri", "successful": "successUri", "failed": "failedUri"}
_FORMAT = ("mediaType", "encoding", "schema")
_FORMS = {"href", "value", "features", "GET_STATS_DATA"}  # the members that tell data from a row
_MOST_FILES = 200
_DEVICES = re.compile(r"(con|prn|aux|nul|com\w|lpt\w) *(\.|$)", re.IGNORECASE)  # on Windows
# The JSON types that each kind of input takes, and their name. Pydantic would read true as 1.
_TEXT = ((str,), _("text"))
_TYPES = {
    "integer": ((int, float), _("a whole number")),
    "number": ((int, float), _("a number")),
    "boolean": ((bool,), _("true or false")),
    "codes": ((str, int), _("text or a list of texts")),
    "choices": ((str,), _("text or a list of texts")),
}


class Data(BaseModel):
    """Where a data input is: a ``file`` among the job's inputs, a ``dataset`` or an ``href``."""

    file: str | None = None
    dataset: str | None = None
    href: str | None = None
    media_type: str = ""


class Wanted(BaseModel):
    file: str
    by_reference: bool


class Order(BaseModel):
    """Stored as JSON with its job: a change needs a migration in ``database.py``."""

    process: str
    values: dict[str, Any]
    data: dict[str, Data]
    outputs: dict[str, Wanted]
    response: Literal["raw", "document"]
    subscriber: dict[str, str]
    links: Links
    upload_bytes: int
    language: Language = "en"  # of the request, for callbacks and the outputs' legends


@dataclass(frozen=True)
class Desk:
    """What is needed to take an order. ``result_file`` finds an earlier job's output."""

    settings: Settings
    links: Links
    result_file: Callable[[str, str | None], Path]


def execute_request(given: Any) -> dict[str, Any]:
    """A request's members, with ``response`` and ``subscriber`` checked and always there."""
    request = _own_members(_("The request"), given, ("inputs", "outputs", "response", "subscriber"))
    return request | {
        "response": _one_of("response", request.get("response", "raw"), ("raw", "document")),
        "subscriber": _members("subscriber", request.get("subscriber", {}), CALLBACKS.values()),
    }


def take_order(
    operation: Operation, request: Any, desk: Desk, folder: Path, accepted: Collection[str] = ()
) -> Order:
    """Validate a request without reading its data, and save any inline data into ``folder``.

    ``accepted`` are the media types that the client's Accept header names, best first.
    """
    request = execute_request(request)
    response, subscriber = request["response"], request["subscriber"]
    for name, url in subscriber.items():
        remote.check_allowed(f"subscriber.{name}", str(url), desk.settings.allowed_hosts)

    specs = {spec.name: spec for spec in operation.inputs}
    values: dict[str, Any] = {}
    given: dict[str, Any] = {}
    for name, value in _members("inputs", request.get("inputs", {}), specs).items():
        spec, bare = specs[name], _unwrapped(value)
        if spec.kind not in DATA_KINDS:
            values[name] = _literal(spec, bare)
        elif isinstance(bare, str) and bare in spec.choices:
            values[name] = bare
        elif spec.many:
            rows = isinstance(value, list) and all(
                isinstance(v, dict) and not v.keys() & _FORMS for v in value
            )
            given |= numbered(name, value if isinstance(value, list) and not rows else [value])
        else:
            given[name] = value
    if len(given) > _MOST_FILES:
        cause = _("there are {count:,} files", len(given))
        raise InputError("inputs", cause, _("Send at most {most_files}", _MOST_FILES))
    specs |= {key: replace(own, name=key) for key in given if (own := operation.input_of(key))}
    operation.validate(values | {name: Source(name) for name in given})

    mapped = any(specs[name].kind in ("layer", "result") for name in given)
    declared = {output.name: output for output in operation.outputs}
    asked = _members("outputs", request.get("outputs", {}), declared) or {"result": {}}
    preferred = accepted if response == "raw" and len(asked) == 1 else ()
    outputs = {name: _wanted(declared[name], how, mapped, preferred) for name, how in asked.items()}

    allowance = uploads.Allowance(desk.settings.max_bytes)
    data = {name: _data(specs[name], v, desk, folder, allowance) for name, v in given.items()}
    data = {name: _renamed(own, given[name], folder, data) for name, own in data.items()}
    _keep_credits(data, given, folder)
    return Order(
        process=operation.id,
        values=values,
        data=data,
        outputs=outputs,
        response="raw" if response == "raw" else "document",
        subscriber=subscriber,
        links=desk.links,
        upload_bytes=allowance.used,
        language=current_voice().language,
    )


def _members(where: Words, given: Any, known: Collection[str]) -> dict[str, Any]:
    """A JSON object's members that are not null. Any that is not ``known`` is refused."""
    if not isinstance(given, dict):
        cause = _("it is not a JSON object")
        raise InputError(where, cause, _("Give one, with any of {known}", listed(known)))
    for name in given:
        if name not in known:
            raise InputError(where, _("there is no {name}", quoted(name)), nearest(name, known))
    return {name: value for name, value in given.items() if value is not None}


def _own_members(where: Words, given: Any, known: Collection[str]) -> dict[str, Any]:
    """As :func:`_members`, where the standard allows others too: only a misspelt one is refused."""
    if isinstance(given, dict):
        given = {key: given[key] for key in given if get_close_matches(key[:20], known, 1, 0.7)}
    return _members(where, given, known)


def _one_of(where: Words, given: Any, words: Collection[str]) -> str:
    if not (isinstance(given, str) and given in words):
        cause = _("{given} is not offered", quoted(given))
        raise InputError(where, cause, _("Use one of {words}", listed(words, 20)))
    return given


def _unwrapped(value: Any) -> Any:
    return value["value"] if isinstance(value, dict) and "value" in value else value


def _literal(spec: Input, value: Any) -> Any:
    where, (types, name) = option(spec.name), _TYPES.get(spec.kind, _TEXT)
    several = spec.kind in LIST_KINDS and isinstance(value, list)
    items = list(map(_unwrapped, value)) if several else [value]
    for item in items:
        if type(item) not in types:
            cause = _("{item} is of the wrong type", quoted(item))
            raise InputError(where, cause, _("Give {name}", name))
        if isinstance(item, str) and re.search("[\0\ud800-\udfff]", item):
            raise InputError(where, _("it holds broken characters"), _("Give plain text"))
    # Any other form of a CRS can name a file.
    if spec.kind == "crs" and not re.fullmatch(uploads.CRS_NAME, value):
        cause = _("{value} is not a code", quoted(value))
        raise InputError(where, cause, _("Write it as EPSG:6668, for example"))
    return items if several else value


def offered(output: Output) -> dict[str, str]:
    """An output's suffixes by media type, in the order of preference."""
    suffixes = sorted(media.BY_SUFFIX, key=lambda suffix: suffix != output.own_format)
    return {media.BY_SUFFIX[suffix]: suffix for suffix in suffixes if suffix in output.formats}


def _wanted(output: Output, how: Any, mapped: bool, accepted: Collection[str]) -> Wanted:
    where, suffixes = f"outputs.{output.name}", offered(output)
    how = _own_members(where, how, ("format", "transmissionMode"))
    mode = how.get("transmissionMode", "value")
    _one_of(f"{where}.transmissionMode", mode, ("value", "reference"))
    form = _own_members(f"{where}.format", how.get("format", {}), _FORMAT)
    possible = [kind for kind in suffixes if mapped or kind != media.GEOJSON]
    kind = next((kind for kind in accepted if kind in possible), possible[0])
    if "mediaType" in form:
        kind = _one_of(f"{where}.format", media.essence(str(form["mediaType"])), suffixes)
    if kind not in possible:
        fix = _("Give {--boundaries}, or ask for {possible}", listed(possible))
        raise InputError(where, _("GeoJSON needs shapes"), fix)
    return Wanted(file=output.name + suffixes[kind], by_reference=mode == "reference")


def _data(spec: Input, given: Any, desk: Desk, folder: Path, allowance: uploads.Allowance) -> Data:
    where, stem = option(spec.name), folder / spec.name
    if isinstance(given, list) and len(given) == 1 and isinstance(given[0], dict):
        given = given[0] if given[0].keys() & _FORMS else given
    if isinstance(given, dict) and "href" in given:
        if "value" in given:
            raise InputError(where, _("it has both href and value"), _("Give one of them"))
        return _linked(spec, given, desk, stem)
    form: Mapping[str, Any] = {}
    if isinstance(given, dict) and "value" in given:
        form = _own_members(where, given, ("value", "format", "filename", "credit", *_FORMAT))
        form = {**_own_members(where, form.get("format", {}), _FORMAT), **form}
    content, kind = _unwrapped(given), media.essence(str(form.get("mediaType", "")))
    if kind:
        _one_of(
            _("{name}, {member}", where, "mediaType"),
            kind,
            dict.fromkeys([*media.ACCEPTED[spec.kind], media.JSON, media.BYTES]),
        )
    if isinstance(content, str):
        encoding = str(form.get("encoding", "")).lower()
        if not (kind or encoding or "\n" in content or content.startswith(("{", "["))):
            if len(content) < 200 or "://" in content:
                return _dataset(where, content, desk.settings, spec.choices)
            encoding = "base64"
        encoding = encoding or ("base64" if kind and media.is_binary(kind) else "")
        content = _decoded(where, content, encoding)
        if encoding in ("base64", "binary"):  # keep the charset, which only raw bytes need
            kind = str(form.get("mediaType", ""))
    return Data(file=uploads.save(stem, spec.kind, content, kind, allowance).name)


def _keep_credits(data: Mapping[str, Data], given: Mapping[str, Any], folder: Path) -> None:
    """Write the uploads' ``credit`` beside them, where every job looks for a file's."""
    lines = [
        f"{own.file}  {' '.join(str(given[name]['credit'])[:1000].split())}\n"
        for name, own in data.items()
        if own.file and isinstance(given[name], dict) and given[name].get("credit")
    ]
    if lines:
        (folder / "CREDITS.txt").write_text("".join(lines), "utf-8", "replace")


def _renamed(data: Data, given: Any, folder: Path, inputs: Collection[str]) -> Data:
    """Give an upload its ``filename``, which may tell its year or sex, unless that is taken."""
    if data.file is None or not (isinstance(given, dict) and given.get("filename")):
        return data
    own = PureWindowsPath(str(given["filename"]).removesuffix(".gz")).stem
    stem = re.sub(r"[^\w.()（） -]", "_", own)[:60].strip(". -")
    path = folder / (stem + media.suffix_of(Path(data.file)))
    if not stem or stem.lower() in inputs or _DEVICES.match(stem) or path.exists():
        return data
    return Data(file=(folder / data.file).rename(path).name)


def _decoded(where: Words, text: str, encoding: str) -> bytes:
    _one_of(
        _("{name}, {member}", where, "encoding"), encoding or "utf-8", ("base64", "binary", "utf-8")
    )
    try:
        if encoding in ("base64", "binary"):
            return base64.b64decode("".join(text.split()), validate=True)
        return text.encode()
    except ValueError:
        fix = _('Send a binary file in base64, and text as it is with "mediaType": "text/csv"')
        raise InputError(where, _("it is not valid {encoding}", encoding or "UTF-8"), fix) from None


def _dataset(where: Words, name: str, settings: Settings, words: Collection[str] = ()) -> Data:
    if name not in settings.all_datasets:
        cause = _("there is no data set {name}, and a request cannot name a file", quoted(name))
        names = listed([*words, *settings.all_datasets], 20)
        fix = _('Send the data under "value" or as an "href", or use one of {names}', names)
        raise InputError(where, cause, fix)
    return Data(dataset=name)


def _linked(spec: Input, link: Mapping[str, Any], desk: Desk, stem: Path) -> Data:
    """Resolve an input given as a link. This server's own addresses are looked up, not fetched."""
    where, href = option(spec.name), str(link["href"])
    if name := desk.links.dataset_at(href):
        return _dataset(where, name, desk.settings)
    ours, earlier = href.startswith(("/", desk.links.base + "/")), None
    if result := desk.links.result_at(href):  # on any host, as ours may have other names
        try:
            earlier = desk.result_file(*result)
        except Problem as problem:
            if ours or problem.kind != NO_SUCH_JOB:
                raise Problem(400, _("{where}: {detail}", where, problem.detail)) from None
    if earlier is None:
        if ours:
            cause = _(
                "{address} is no result or data set, and a request cannot name a file", quoted(href)
            )
            raise InputError(where, cause, _("Give /jobs/JOB/results/result or /datasets/NAME"))
        remote.check_allowed(where, href, desk.settings.allowed_hosts)
        return Data(
            href=href, media_type=str(link.get("type", "")).encode(errors="replace").decode()
        )
    # GDAL would guess at any other content, and tables hold users' text.
    if earlier.suffix not in (".gpkg", ".geojson") and spec.kind in ("layer", "features"):
        raise InputError(where, _("that result has no shapes"), _("Run it again as a GeoPackage"))
    if (
        spec.kind in ("result", "raster")
        and media.type_of(earlier) not in media.ACCEPTED[spec.kind]
    ):
        fix = _("Run it again as {accepted}", media.ACCEPTED[spec.kind][0])
        raise InputError(where, _("that result is in another format"), fix)
    copy = stem.with_name(stem.name + media.suffix_of(earlier))  # the earlier job may expire
    try:
        os.link(earlier, copy)
    except OSError:
        shutil.copyfile(earlier, copy)
    return Data(file=copy.name)
