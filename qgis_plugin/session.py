"""Questions to a running engine, one at a time. See ``geoproj.qgis.session``."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

from qgis.PyQt.QtCore import QObject

from .link import Link
from .work import Failure


class _Question(NamedTuple):
    text: dict[str, Any]
    answered: Callable[[dict[str, Any]], None]
    refused: Callable[[str], None]


class Session(QObject):
    """The engine starts with the first question, and again after it has failed."""

    def __init__(self) -> None:
        super().__init__()
        self._link: Link | None = None
        self._queue: list[_Question] = []  # the first is with the engine

    @property
    def busy(self) -> bool:
        return bool(self._queue)

    def ask(
        self,
        text: dict[str, Any],
        answered: Callable[[dict[str, Any]], None],
        refused: Callable[[str], None],
    ) -> None:
        """It takes the place of a like question that still waits, so a drag never lags behind."""
        if self._link is None:
            try:
                self._link = Link({"operation": "session"})
            except Failure as failure:
                refused(str(failure))
                return
            self._link.reported.connect(self._hear)
            self._link.failed.connect(self._fail)
            self._link.start()
        waiting = [each for each in self._queue[1:] if each.text["ask"] != text["ask"]]
        self._queue[1:] = [*waiting, _Question(text, answered, refused)]
        if len(self._queue) == 1:
            self._link.send(text)

    def stop(self) -> None:
        if self._link:
            self._link.stop()
        self._link, self._queue = None, []

    def _hear(self, report: dict[str, Any]) -> None:
        if not (self._link and self._queue and report.keys() & {"reply", "error"}):
            return
        question = self._queue.pop(0)
        if self._queue:
            self._link.send(self._queue[0].text)
        if "reply" in report:
            question.answered(report["reply"])
        else:
            question.refused(report["error"])

    def _fail(self, text: str) -> None:
        unanswered = self._queue
        self.stop()
        for question in unanswered:
            question.refused(text)
