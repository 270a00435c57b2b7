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
from typing import LiteralString

from geoproj.i18n import Message, _

_LOG = logging.getLogger("geoproj")


@dataclass(frozen=True)
class Listener:
    """Receives notes, and progress as a fraction of the job with the stage's name."""

    note: Callable[[Message], None] = lambda message: None
    progress: Callable[[float, Message], None] = lambda fraction, stage: None


_LOGGING = Listener(
    note=lambda text: _LOG.warning("%s", str(text)),
    progress=lambda fraction, stage: _LOG.info("%s", str(stage)),
)
_listener = ContextVar("listener", default=_LOGGING)


def note(text: Message | LiteralString, *values: object) -> None:
    """Tell the user of something assumed, estimated or set aside. Arguments are as for ``_``."""
    _listener.get().note(text if isinstance(text, Message) else _(text, *values))


def progress(fraction: float, stage: Message) -> None:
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
def recording() -> Iterator[list[Message]]:
    """Collect the notes, and still pass them on."""
    notes: list[Message] = []
    outer = _listener.get()

    def keep(text: Message) -> None:
        notes.append(text)
        outer.note(text)

    with listening(replace(outer, note=keep)):
        yield notes


@contextmanager
def once() -> Iterator[None]:
    """Pass each note on only the first time."""
    outer, seen = _listener.get(), set()

    def first(text: Message) -> None:
        if text not in seen:
            seen.add(text)
            outer.note(text)

    with listening(replace(outer, note=first)):
        yield
