"""What long work has in common: how it fails, waits and is cancelled."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable

from qgis.PyQt.QtCore import QCoreApplication, QThread

from .language import _


class Failure(Exception):
    """Something that the user can mend, in the user's language."""


class Refusal(Exception):
    """The engine's own error, in the user's language. ``cause`` is the id of its cause."""

    def __init__(self, text: str, cause: str = "") -> None:
        super().__init__(text)
        self.cause = cause


class Cancelled(Exception):
    def __str__(self) -> str:
        return _("Cancelled. Nothing was written.")


@dataclass(frozen=True)
class Job:
    """``data`` holds, for each input, its file and what messages should call it."""

    operation: str
    values: dict[str, Any]
    data: dict[str, tuple[Path, str]]
    outputs: dict[str, Path]


@dataclass(frozen=True)
class Watcher:
    cancelled: Callable[[], bool]
    note: Callable[[str], None] = lambda text: None
    progress: Callable[[float, str], None] = lambda fraction, stage: None
    warn: Callable[[str], None] = lambda text: None

    def must_stop(self) -> bool:
        """Batches run in the window's own thread, which must keep answering to be cancelled."""
        application = QCoreApplication.instance()
        if QThread.currentThread() == application.thread():
            application.processEvents()
        return self.cancelled()

    def check(self) -> None:
        if self.must_stop():
            raise Cancelled

    def sleep(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self.check()
            time.sleep(0.02)


def same_file(one: str | Path, other: str | Path) -> bool:
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
