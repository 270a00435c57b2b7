"""Independent parts of a job, run here or on a Dask cluster, with the same results and notes.

Only the machine's own user names a cluster: it is no parameter of an operation, so a request to
the server cannot make it connect anywhere.
"""

import os
import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import partial
from itertools import chain, islice
from typing import Any, TypeVar

from geoproj._version import __version__
from geoproj.core import journal
from geoproj.core.errors import InputError, quoted
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option

HELP = _("A Dask scheduler, such as tcp://127.0.0.1:8786, to share the work among its workers.")
_PATIENCE = 10  # seconds, for a scheduler and its first worker to answer
_MOST_THREADS = 4  # each needs its own working memory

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
        fix = _('Install the extra: pip install ".[dask]" in geoproj\'s folder')
        raise InputError(option("scheduler"), _("Dask is not installed"), fix) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError):
        cause = _("no scheduler answers at {address}", quoted(address))
        raise InputError(option("scheduler"), cause, _("Start one with: dask scheduler")) from None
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
        fix = _("Start one with: dask worker ADDRESS")
        raise InputError(option("scheduler"), _("the cluster has no worker"), fix) from None
    for worker, theirs in client.run(version).items():
        if theirs != __version__:
            has = f"geoproj {theirs}" if theirs else _("no geoproj")
            cause = _("the worker {worker} has {version}", worker, has)
            fix = _("Install geoproj {version} there", __version__)
            raise InputError(option("scheduler"), cause, fix)


def _heard(
    function: Callable[[Item], Value], item: Item
) -> tuple[Value | InputError, list[Message]]:
    notes: list[Message] = []
    with journal.listening(journal.Listener(note=notes.append)):
        try:
            return function(item), notes
        except InputError as error:  # returned, to keep it out of the worker's log
            return error, notes


def _a_few_ahead(
    submit: Callable[[Item], Value], items: Iterable[Item], ahead: int
) -> Iterator[Value]:
    """Submit items only a little before their turn, so that neither they nor results pile up."""
    waiting: deque[Value] = deque()
    for item in items:
        waiting.append(submit(item))
        if len(waiting) > ahead:
            yield waiting.popleft()
    while waiting:
        yield waiting.popleft()


def _in_threads(function: Callable[[Item], Value], items: Iterable[Item]) -> Iterator[Value]:
    with ThreadPoolExecutor(threads := min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        for future in _a_few_ahead(
            lambda item: pool.submit(copy_context().run, function, item), items, threads
        ):
            yield future.result()


def each(
    function: Callable[[Item], Value], items: Iterable[Item], *, threads: bool = False
) -> Iterator[Value]:
    """Like ``map``, but on the cluster if there is one. A lost worker's items are run again.

    Without a cluster, ``threads`` runs a few at once. It suits NumPy's work that makes no notes.
    """
    first = list(islice(items := iter(items), 2))
    several, items = len(first) > 1, chain(first, items)
    if (client := _client.get()) is None or not several:
        yield from _in_threads(function, items) if threads and several else map(function, items)
        return
    import cloudpickle
    from distributed import KilledWorker
    from distributed.client import FutureCancelledError

    # As a task and not as scattered data, which would be lost with the worker that held it.
    shared = client.submit(pickle.loads, cloudpickle.dumps(function), key=os.urandom(12).hex())
    submit = partial(client.submit, _heard, shared, pure=False)
    try:
        for future in _a_few_ahead(submit, items, 2 * sum(client.nthreads().values())):
            value, notes = future.result()
            for text in notes:
                journal.note(text)
            if isinstance(value, InputError):
                raise type(value)(*value.parts)  # rebuilt, to be in this process's language
            yield value
    except KilledWorker:
        fix = _("Give the workers more memory, or leave it out")
        cause = _("one part killed several workers")
        raise InputError(option("scheduler"), cause, fix) from None
    except (FutureCancelledError, OSError):
        fix = _("Start it again, or leave it out")
        raise InputError(option("scheduler"), _("the scheduler was lost"), fix) from None
