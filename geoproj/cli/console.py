"""Progress, notes, warnings and errors on standard error."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import click

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.i18n import Doubt, Message, Words


class _BadInput(click.ClickException):
    exit_code = 2


def _printable(text: str) -> str:
    """A file's text must not reach the terminal as control codes."""
    return "".join(c if c.isprintable() or c == "\u3000" else repr(c)[1:-1] for c in text)


def say(text: Words) -> None:
    click.echo(_printable(str(text)), err=True)


@contextmanager
def console(quiet: bool) -> Iterator[None]:
    """Show the job's journal, and end a user's error with its message and status 2."""

    def note(text: Message) -> None:
        if isinstance(text, Doubt):
            say(journal.marked(text))
        elif not quiet:
            say(f"       {text}")

    def progress(fraction: float, stage: Message) -> None:
        if not quiet:
            say(f"[{fraction:4.0%}] {stage}")

    try:
        with _unwinding_on_terminate(), journal.listening(journal.Listener(note, progress)):
            yield
    except InputError as error:
        raise _BadInput(_printable(str(error))) from None


@contextmanager
def _unwinding_on_terminate() -> Iterator[None]:
    """Let SIGTERM remove half-written files, as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
