"""Refusals and failures, as problem details (RFC 7807)."""

import sqlite3
from http import HTTPStatus
from typing import Any

from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.limits import TooLargeError
from geoproj.i18n import Words, _
from geoproj.i18n.messages import mapped
from geoproj.operations.operation import Operation
from geoproj.operations.registry import OPERATIONS

MEDIA_TYPE = "application/problem+json"
_OGC = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"
NO_SUCH_PROCESS = _OGC + "no-such-process"
NO_SUCH_JOB = _OGC + "no-such-job"
RESULT_NOT_READY = _OGC + "result-not-ready"
RETRY_AFTER = 5  # seconds
DISK_ERRORS = (OSError, sqlite3.OperationalError)


class Problem(Exception):
    """An HTTP error. ``detail`` is for the client, so it never holds a path or a traceback."""

    def __init__(self, status: int, detail: Words, kind: str = "about:blank") -> None:
        super().__init__(detail)
        self.status, self.kind = status, kind
        self.detail: Words = mapped(detail, encodable)

    @classmethod
    def of(cls, error: InputError) -> "Problem":
        return cls(413 if isinstance(error, TooLargeError) else 400, error.message)

    def document(self) -> dict[str, Any]:
        """The JSON body, in the current language. The title is HTTP's own phrase."""
        title, detail = HTTPStatus(self.status).phrase, str(self.detail)
        return {"type": self.kind, "title": title, "status": self.status, "detail": detail}


def encodable(words: Words) -> Words:
    """Escape lone surrogates, which JSON text may hold but UTF-8 cannot encode."""
    return words.encode(errors="backslashreplace").decode() if isinstance(words, str) else words


def internal() -> Problem:
    return Problem(
        500, _("geoproj failed by a fault of its own. Ask the operator to report the server's log.")
    )


def busy() -> Problem:
    return Problem(
        503, _("The queue of jobs is full. Try again in {retry_after} seconds.", RETRY_AFTER)
    )


def no_room() -> Problem:
    return Problem(
        507, _("The server cannot write the job's files. Ask the operator to check its disk.")
    )


def operation_called(name: str) -> Operation:
    if name not in OPERATIONS:
        detail = _(
            "There is no process {name}. Use one of {operations}.",
            quoted(name),
            listed(OPERATIONS, 40),
        )
        raise Problem(404, detail, NO_SUCH_PROCESS)
    return OPERATIONS[name]
