"""A worker process: it reads orders and reports on them, one JSON line each.

It touches only its job's folders, never the database.
"""

import importlib
import logging
import sys
from pathlib import Path

from geoproj.core import journal
from geoproj.core.parent_process import Parent
from geoproj.operations.registry import OPERATIONS
from geoproj.service.orders import Order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings


class _ToServer(logging.Handler):
    """The server keeps the log, wherever its operator has put it."""

    def __init__(self, parent: Parent) -> None:
        super().__init__()
        self._parent = parent

    def emit(self, record: logging.LogRecord) -> None:
        self._parent.send(log=self.format(record), level=record.levelno)


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if hard == resource.RLIM_INFINITY or megabytes * 10**6 < hard:
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6, hard))


def main() -> None:
    parent = Parent()
    send = parent.send
    logging.getLogger().addHandler(_ToServer(parent))
    settings = Settings.model_validate(parent.receive())

    from geoproj.service.execution import carry_out, without_paths

    for operation in OPERATIONS.values():
        importlib.import_module(operation.function.partition(":")[0])
    _limit_memory(settings.max_memory_mb)

    def work(order: Order, *folders: Path) -> None:
        listener = journal.Listener(
            note=lambda text: send(note=for_client(text)),
            progress=lambda fraction, stage: send(progress=fraction, stage=for_client(stage)),
        )

        def for_client(text: str) -> str:
            text = without_paths(OPERATIONS[order.process].without_flags(text), settings, *folders)
            return text.encode(errors="backslashreplace").decode()

        try:
            with journal.listening(listener):
                layers = carry_out(order, settings, *folders)
        except Problem as problem:
            send(status=problem.status, detail=problem.detail)
        else:
            send(layers=[layer.model_dump() for layer in layers])

    send(ready=True)
    while True:
        task = parent.receive()
        work(Order.model_validate(task["order"]), Path(task["inputs"]), Path(task["results"]))


if __name__ == "__main__":
    main()
