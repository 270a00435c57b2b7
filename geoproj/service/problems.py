"""Refusals and failures, as problem details (RFC 7807)."""

from http import HTTPStatus
from typing import Any

from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.limits import TooLargeError
from geoproj.operations.operation import Operation
from geoproj.operations.registry import OPERATIONS

MEDIA_TYPE = "application/problem+json"
_OGC = "http://www.opengis.net/def/exceptions/ogcapi-processes-1/1.0/"
NO_SUCH_PROCESS = _OGC + "no-such-process"
NO_SUCH_JOB = _OGC + "no-such-job"
RESULT_NOT_READY = _OGC + "result-not-ready"
RETRY_AFTER = 5  # seconds


class Problem(Exception):
    """``detail`` is for the client, so it never holds a path or a traceback."""

    def __init__(self, status: int, detail: str, kind: str = "about:blank") -> None:
        super().__init__(detail)
        self.status = status
        # JSON text may hold halves of surrogate pairs, which UTF-8 cannot.
        self.detail = detail.encode(errors="backslashreplace").decode()
        self.kind = kind

    @classmethod
    def of(cls, error: InputError, operation: Operation) -> "Problem":
        status = 413 if isinstance(error, TooLargeError) else 400
        return cls(status, operation.without_flags(str(error)))

    def document(self) -> dict[str, Any]:
        title = HTTPStatus(self.status).phrase
        return {"type": self.kind, "title": title, "status": self.status, "detail": self.detail}


def internal() -> Problem:
    return Problem(
        500, "geoproj failed by a fault of its own. Ask the operator to report the server's log."
    )


def busy() -> Problem:
    return Problem(503, f"The queue of jobs is full. Try again in {RETRY_AFTER} seconds.")


def no_room() -> Problem:
    return Problem(
        507, "The server cannot write the job's files. Ask the operator to check its disk."
    )


def operation_called(name: str) -> Operation:
    if name not in OPERATIONS:
        detail = f"There is no process {quoted(name)}. Use one of {listed(OPERATIONS, 40)}."
        raise Problem(404, detail, NO_SUCH_PROCESS)
    return OPERATIONS[name]
