"""An engine that keeps running, heard through Qt's signals so that the window never waits."""

from __future__ import annotations

import queue
import threading
from collections.abc import Iterator
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from .language import _, language
from .local import LocalEngine, missing
from .settings import Choice
from .work import Cancelled, Failure, Watcher


def local_python() -> str:
    """The engine on this computer, also if projections go to a server."""
    choice = Choice.current()
    if choice.python:
        return choice.python
    if not choice.use_server:
        raise missing()
    raise Failure(
        _(
            "This needs the engine on this computer, not a server. Press Install engine in "
            "Plugins, geoproj, Settings, or open the server's workbench in a browser."
        )
    )


class Link(QObject):
    """``reported`` gives each of the bridge's reports, and ``failed`` why it has ended."""

    reported = pyqtSignal(object)
    failed = pyqtSignal(str)

    def __init__(self, request: dict[str, Any]) -> None:
        super().__init__()
        self._engine = LocalEngine(local_python())
        self._request = {**request, "language": language()}
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._listen, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def send(self, message: Any) -> None:
        self._outbox.put(message)

    def stop(self) -> None:
        """The process is killed, which takes a few hundredths of a second."""
        self._stopped.set()
        self._thread.join(2)

    def _waiting(self) -> Iterator[Any]:
        while not self._outbox.empty():
            yield self._outbox.get()

    def _listen(self) -> None:
        watcher = Watcher(self._stopped.is_set)
        try:
            for report in self._engine.reports(self._request, watcher, self._waiting):
                self.reported.emit(report)
        except Cancelled:
            pass
        except Failure as failure:
            self.failed.emit(str(failure))
