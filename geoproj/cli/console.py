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
    """Let a stop or a closed terminal remove half-written files, as Ctrl-C does."""

    def leave(number: int, frame: object) -> None:
        for each in caught:
            signal.signal(each, signal.SIG_IGN)  # a second one would cut the cleaning short
        sys.exit(128 + number)

    main = threading.current_thread() is threading.main_thread()
    stops = [each for each in signal.Signals if each.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]
    # One that is ignored, as under nohup, stays so.
    caught = [each for each in stops if main and signal.getsignal(each) != signal.SIG_IGN]
    before = {each: signal.signal(each, leave) for each in caught}
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
