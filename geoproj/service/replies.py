"""A job's status and results, in the forms of OGC API - Processes 1.0."""

import base64
import codecs
import secrets
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO

from geoproj.i18n import Doubt, Message, Words, _
from geoproj.i18n.messages import from_json
from geoproj.service import media, problems, strict_json
from geoproj.service.links import RELATIONS, Links, link
from geoproj.service.problems import Problem
from geoproj.service.store import Job

_BLOCK = 3 << 18  # bytes; base64 joins up only at multiples of three


def timestamp(seconds: float) -> str:
    moment = datetime.fromtimestamp(round(seconds, 3), UTC)
    return moment.isoformat(timespec="milliseconds").replace("+00:00", "Z")


def status_info(job: Job, links: Links) -> dict[str, Any]:
    """A job's status in the current language, plus ``notes`` and the ``warnings`` among them."""
    own = links.job(job.id)
    related = [link("self", own)]
    if job.status == "failed":
        related.append(link(RELATIONS + "exceptions", f"{own}/results", problems.MEDIA_TYPE))
    if job.status == "successful":
        related.append(link(RELATIONS + "results", f"{own}/results", results_type(job)))
        for name, wanted in job.order.outputs.items():
            kind = media.type_of(Path(wanted.file))
            related.append(link("enclosure", links.output(job.id, name), kind, name))
        for layer in job.report.layers:
            related.append(
                link("collection", links.collection(job.id, layer.name), title=layer.name)
            )
    times = {key: getattr(job, key) for key in ("created", "started", "finished", "updated")}
    return {
        "type": "process",
        "processID": job.order.process,
        "jobID": job.id,
        "status": job.status,
        "message": str(message := from_json(job.message)),
        **_cause(message),
        "progress": job.progress,
        **{key: timestamp(seconds) for key, seconds in times.items() if seconds is not None},
        "notes": list(map(str, notes := list(map(from_json, job.report.notes)))),
        "warnings": [str(note) for note in notes if isinstance(note, Doubt)],
        "links": related,
    }


def _cause(message: Words) -> dict[str, str]:
    """The id of an error's cause, by which a client may know it in any language."""
    cause = message.arguments.get("cause") if isinstance(message, Message) else None
    return {"cause": cause.id} if isinstance(cause, Message) else {}


def failure(job: Job) -> Problem:
    """Why a job that is not successful has no results."""
    if job.status == "failed":
        status = job.report.failure or 500
        kind = "InvalidParameterValue" if status in (400, 413) else "NoApplicableCode"
        return Problem(status, from_json(job.message), kind)
    if job.status == "dismissed":
        return Problem(410, _("The job {id} was dismissed. Submit it again.", job.id))
    detail = _("The job {id} has not finished. Ask again when its status is successful.", job.id)
    return Problem(404, detail, problems.RESULT_NOT_READY)


def results_type(job: Job) -> str:
    if job.order.response == "document":
        return media.JSON
    first, *others = job.order.outputs.values()
    return "multipart/related" if others else media.type_of(Path(first.file))


def _opened(job: Job, folder: Path) -> dict[str, BinaryIO]:
    """The outputs that go by value, opened now so that a dismissal cannot cut a reply short."""
    return {
        name: (folder / wanted.file).open("rb")
        for name, wanted in job.order.outputs.items()
        if not wanted.by_reference
    }


def _blocks(stream: BinaryIO) -> Iterator[bytes]:
    with stream:
        while block := stream.read(_BLOCK):
            yield block


def results_document(job: Job, folder: Path, links: Links) -> Iterator[bytes]:
    """JSON with a member for each output, in pieces, so that no file is held in memory."""
    streams = _opened(job, folder)

    def pieces() -> Iterator[bytes]:
        for number, (name, wanted) in enumerate(job.order.outputs.items()):
            kind = media.type_of(Path(wanted.file))
            yield (b"," if number else b"{") + strict_json.dumps(name) + b":"
            if wanted.by_reference:
                yield strict_json.dumps({"href": links.output(job.id, name), "type": kind})
            else:
                yield from _qualified(streams[name], kind)
        yield b"}"

    return pieces()


def _qualified(stream: BinaryIO, kind: str) -> Iterator[bytes]:
    yield b'{"mediaType":' + strict_json.dumps(kind)
    if media.is_json(kind):
        yield b',"value":'
        yield from _blocks(stream)
        yield b"}"
        return
    if media.is_binary(kind):
        yield b',"encoding":"base64","value":"'
        yield from map(base64.b64encode, _blocks(stream))
    else:
        yield b',"value":"'
        for text in codecs.iterdecode(_blocks(stream), "utf-8"):
            yield strict_json.dumps(text)[1:-1]
    yield b'"}'


def multipart(job: Job, folder: Path, links: Links) -> tuple[str, Iterator[bytes]]:
    """Several raw outputs as ``multipart/related`` (RFC 2387): its content type and its pieces."""
    streams, boundary = _opened(job, folder), secrets.token_hex(16)
    kinds = {name: media.type_of(Path(wanted.file)) for name, wanted in job.order.outputs.items()}

    def pieces() -> Iterator[bytes]:
        for name, kind in kinds.items():
            head = [
                f"--{boundary}",
                f"Content-Type: {media.content_type(kind)}",
                f"Content-ID: <{name}>",
            ]
            if name not in streams:
                head.append(f"Content-Location: {links.output(job.id, name)}")
            yield "\r\n".join([*head, "", ""]).encode()
            if name in streams:
                yield from _blocks(streams[name])
            yield b"\r\n"
        yield f"--{boundary}--\r\n".encode()

    return f'multipart/related; boundary={boundary}; type="{next(iter(kinds.values()))}"', pieces()
