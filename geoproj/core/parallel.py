"""Independent parts of a job, run here or on a Dask cluster, with the same results and notes.

Only the machine's own user names a cluster: it is no parameter of an operation, so a request to
the server cannot make it connect anywhere.
"""

import os
import pickle
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from geoproj._version import __version__
from geoproj.core import journal
from geoproj.core.errors import InputError, quoted

HELP = "A Dask scheduler, such as tcp://127.0.0.1:8786, to run paths, scenarios and methods on."
_PATIENCE = 10  # seconds, for a scheduler and its first worker to answer

Item = TypeVar("Item")
Value = TypeVar("Value")
_client: ContextVar[Any] = ContextVar("client", default=None)


@contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Send this thread's :func:`each` to that scheduler. Leaving cancels what is unfinished."""
    if address is None:
        yield
        return
    try:
        import dask
        from distributed import Client
    except ImportError:
        fix = 'Install the extra: pip install ".[dask]" in geoproj\'s folder'
        raise InputError("--scheduler", "Dask is not installed", fix) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError):
        cause = f"no scheduler answers at {quoted(address)}"
        raise InputError("--scheduler", cause, "Start one with: dask scheduler") from None
    token = _client.set(client)
    try:
        with client, dask.config.set({"distributed.admin.large-graph-warning-threshold": "2GB"}):
            _check_workers(client)
            yield
    finally:
        _client.reset(token)


def _check_workers(client: Any) -> None:
    def version() -> str | None:  # nested, so that it travels whole to a worker without geoproj
        try:
            return str(__import__("geoproj").__version__)
        except ImportError:
            return None

    try:
        client.wait_for_workers(1, _PATIENCE)
    except TimeoutError:
        fix = "Start one with: dask worker ADDRESS"
        raise InputError("--scheduler", "the cluster has no worker", fix) from None
    for worker, theirs in client.run(version).items():
        if theirs != __version__:
            cause = f"the worker {worker} has " + (f"geoproj {theirs}" if theirs else "no geoproj")
            raise InputError("--scheduler", cause, f"Install geoproj {__version__} there")


def _heard(function: Callable[[Item], Value], item: Item) -> tuple[Value | InputError, list[str]]:
    notes: list[str] = []
    with journal.listening(journal.Listener(note=notes.append)):
        try:
            return function(item), notes
        except InputError as error:  # the user's to read, not the worker's log's
            return error, notes


def each(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    """As ``map``. A part that a lost worker had is run again by another."""
    items = list(items)
    if (client := _client.get()) is None or len(items) < 2:
        yield from map(function, items)
        return
    import cloudpickle
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    # As a task and not as scattered data, which would be lost with the worker that held it.
    shared = client.submit(pickle.loads, cloudpickle.dumps(function), key=os.urandom(12).hex())
    futures = [client.submit(_heard, shared, item, pure=False) for item in items]
    while futures:
        try:
            value, notes = futures.pop(0).result()
        except KilledWorker:
            fix = "Give the workers more memory, or leave it out"
            raise InputError("--scheduler", "one part killed several workers", fix) from None
        except (FutureCancelledError, OSError):
            fix = "Start it again, or leave it out"
            raise InputError("--scheduler", "the scheduler was lost", fix) from None
        for text in notes:
            journal.note(text)
        if isinstance(value, InputError):
            raise value
        yield value
