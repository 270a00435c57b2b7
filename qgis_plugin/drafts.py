"""Outputs that appear whole or not at all. The engine may be remote, so this is done here."""

from __future__ import annotations

import os
import secrets
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from qgis.PyQt.QtCore import QLockFile

from .language import _
from .work import Failure

_PREFIX = ".geoproj-qgis-"
_SIDECARS = ("-journal", "-wal", "-shm", ".aux.xml", ".ovr")  # would be applied to a new file


@contextmanager
def drafts_of(targets: Iterable[Path]) -> Iterator[dict[Path, Path]]:
    """A path to write for each target. They take their places only if all goes well."""
    drafts: dict[Path, Path] = {}
    with ExitStack() as cleanup:
        for target in targets:
            with _writing(target):
                _check_replaceable(target)
                _clear_abandoned(target.parent)
                # Not mkdtemp: on Windows, a file moved out of its folder would stay private.
                (folder := target.with_name(_PREFIX + secrets.token_hex(4))).mkdir()
            cleanup.callback(_discard, folder)
            cleanup.callback(_lock(folder / "lock").unlock)
            drafts[target] = folder / target.name
        yield drafts
        _swap_in(drafts)
        for draft in drafts.values():
            shutil.rmtree(draft.with_name("old"), ignore_errors=True)


def _discard(folder: Path) -> None:
    """Remove a folder, unless a swap was cut short and it has the only copy of an earlier file."""
    if not any(folder.glob("old/*")):
        shutil.rmtree(folder, ignore_errors=True)


def _lock(path: Path) -> QLockFile:
    """Try to take a lock, which counts as free only if its owner has ended."""
    lock = QLockFile(str(path))
    lock.setStaleLockTime(0)
    lock.tryLock(0)
    return lock


def _clear_abandoned(parent: Path) -> None:
    for path in parent.glob(f"{_PREFIX}*/lock"):
        if (lock := _lock(path)).isLocked():
            lock.unlock()
            _discard(path.parent)


def _check_replaceable(target: Path) -> None:
    if target.exists():
        if not target.stat().st_mode & 0o222:
            raise Failure(
                _("{target} is read-only. Choose another name, or make it writable.", target)
            )
        os.close(os.open(target, os.O_WRONLY))  # Windows refuses this while Excel has it open


def _sidecars(path: Path) -> list[Path]:
    return list(filter(os.path.isfile, (Path(f"{path}{end}") for end in _SIDECARS)))


def is_being_edited(path: Path) -> bool:
    """Whether the journal beside a database is a running program's, and not left by a crash."""
    if not (_sidecars(path) and path.exists()):
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return "locked" in str(error)
    return False


def _swap_in(drafts: dict[Path, Path]) -> None:
    with ExitStack() as undo:
        for target, draft in drafts.items():
            with _writing(target):
                draft.with_name("old").mkdir()
                earlier = [path for path in (target, *_sidecars(target)) if path.is_file()]
                aside = [(path, draft.parent / "old" / path.name) for path in earlier]
                for origin, destination in [*aside, (draft, target)]:
                    origin.replace(destination)
                    undo.callback(destination.replace, origin)
        undo.pop_all()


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
