"""Folders for unfinished files, which outlast no run, and moving finished files into place."""

import os
import secrets
import shutil
import socket
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

_PREFIX = ".geoproj-"
_ABANDONED_AFTER = 86_400  # seconds, for a folder whose lock cannot tell
_NO_LOCK = (OSError, NotImplementedError)  # it is held, or the disk has no locks


@contextmanager
def draft_folder(parent: Path | None = None) -> Iterator[Path]:
    """An empty folder within ``parent``, or else a private one among the temporary files.

    It is locked while in use, so a later call can remove those of runs that were killed.
    """
    mode = 0o777 if parent else 0o700  # on Windows, a file moved out of a private one stays private
    parent = parent or Path(tempfile.gettempdir())
    for other in parent.glob(_PREFIX + "?" * 8):
        with suppress(*_NO_LOCK):
            _discard_if_abandoned(other)
    folder = parent / (_PREFIX + secrets.token_hex(4))
    folder.mkdir(mode)
    with ExitStack() as cleanup:
        cleanup.callback(_discard, folder)
        with suppress(*_NO_LOCK):
            cleanup.enter_context(FileLock(folder / "lock", timeout=0))
            (folder / _lock_mark()).touch()
        (folder / "new").mkdir()
        yield folder / "new"


def _lock_mark() -> str:
    """The file that says who took a folder's lock. Another computer may not see the lock itself."""
    return f"locked-by-{socket.gethostname()}"


def _discard_if_abandoned(folder: Path) -> None:
    if folder.is_symlink():
        return
    if (folder / _lock_mark()).exists() or time.time() - folder.stat().st_mtime > _ABANDONED_AFTER:
        with FileLock(folder / "lock", timeout=0):
            pass
        _discard(folder)


def _discard(folder: Path) -> None:
    """Remove a folder, unless a swap was cut short and it has the only copy of an earlier file."""
    if not ((folder / "swapping").exists() and any(folder.glob("old/*"))):
        shutil.rmtree(folder, ignore_errors=True)


def swap_in(places: Mapping[Path, Path], outdated: Mapping[Path, Iterable[Path]]) -> None:
    """Move every draft to its place and remove the files that it makes ``outdated``, or do nothing.

    The earlier files are all set aside first, so no reader finds old and new parts together.
    """
    aside = {
        old: draft.parent.with_name("old") / old.name
        for draft, place in places.items()
        for old in [*outdated[draft], *([place] if len(places) > 1 else [])]  # one move is atomic
        if os.path.lexists(old) and not old.is_dir()
    }
    marks = {kept.parent.with_name("swapping") for kept in aside.values()}
    for mark in marks:
        mark.with_name("old").mkdir()
        mark.touch()
    moves = [*aside.items(), *places.items()]
    try:
        for origin, destination in moves:
            origin.replace(destination)
    except BaseException:
        if len(places) > 1 or all(map(Path.exists, places)):  # or else the one move is made
            for origin, destination in reversed(moves):
                if not os.path.lexists(origin) and os.path.lexists(destination):
                    destination.replace(origin)
        raise
    for mark in marks:
        mark.unlink()
