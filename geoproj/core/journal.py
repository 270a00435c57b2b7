"""Progress and notes, sent to whoever runs the job.

Code calls :func:`note` and :func:`progress`; a front end says where they go with
:func:`listening`. With no listener they go to the ``geoproj`` logger, notes as warnings, so
that nothing set aside or estimated passes unseen.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace

_LOG = logging.getLogger("geoproj")


@dataclass(frozen=True)
class Listener:
    """Receives notes, and progress as a fraction of the job with the stage's name."""

    note: Callable[[str], None] = lambda text: None
    progress: Callable[[float, str], None] = lambda fraction, stage: None


_LOGGING = Listener(
    note=lambda text: _LOG.warning("%s", text),
    progress=lambda fraction, stage: _LOG.info("%s", stage),
)
_listener = ContextVar("listener", default=_LOGGING)


def note(text: str) -> None:
    """Tell the user of something that was assumed, estimated or set aside."""
    _listener.get().note(text)


def progress(fraction: float, stage: str) -> None:
    """Announce the stage that starts with ``fraction`` of the job done."""
    _listener.get().progress(fraction, stage)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's notes and progress to ``listener`` alone."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def recording() -> Iterator[list[str]]:
    """Collect the notes, and still pass them on."""
    notes: list[str] = []
    outer = _listener.get()

    def keep(text: str) -> None:
        notes.append(text)
        outer.note(text)

    with listening(replace(outer, note=keep)):
        yield notes


@contextmanager
def once() -> Iterator[None]:
    """Pass each note on only the first time."""
    outer, seen = _listener.get(), set()

    def first(text: str) -> None:
        if text not in seen:
            seen.add(text)
            outer.note(text)

    with listening(replace(outer, note=first)):
        yield
