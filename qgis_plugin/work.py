"""What long work has in common: how it fails, waits and is cancelled."""

from __future__ import annotations

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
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


@contextmanager
def drafts_of(targets: Iterable[Path]) -> Iterator[dict[Path, Path]]:
    """A path to write for each target. They take their places only if all goes well."""
    drafts: dict[Path, Path] = {}
    try:
        for target in targets:
            with _writing(target):
                drafts[target] = Path(
                    tempfile.mkdtemp(prefix=".geoproj-", dir=target.parent), target.name
                )
        yield drafts
        for target, draft in drafts.items():
            with _writing(target):
                draft.replace(target)
    finally:
        for draft in drafts.values():
            shutil.rmtree(draft.parent, ignore_errors=True)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Failure(
            _(
                "{target} cannot be written ({reason}). Check that its folder exists and is "
                "writable, and that no other program has it open.",
                target,
                error.strerror,
            )
        ) from None
