"""A worker process: it reads orders and reports on them, one JSON line each.

It touches only its job's folders, never the database.
"""

import importlib
import logging
import sys
from pathlib import Path
from typing import Any

from geoproj.core import journal
from geoproj.core.parent_process import Parent
from geoproj.i18n import Message
from geoproj.i18n.messages import speaking, to_json
from geoproj.operations.naming import as_api_input
from geoproj.operations.registry import OPERATIONS
from geoproj.service.orders import Order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings


class _ToServer(logging.Handler):
    """Sends a worker's log records to the server, which keeps the log."""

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

    from geoproj.service.execution import carry_out, for_client

    for operation in OPERATIONS.values():
        importlib.import_module(operation.function.partition(":")[0])
    _limit_memory(settings.max_memory_mb)

    def work(order: Order, *folders: Path) -> None:
        listener = journal.Listener(
            note=lambda text: send(note=sendable(text)),
            progress=lambda fraction, stage: send(progress=fraction, stage=sendable(stage)),
        )

        def sendable(message: Message) -> Any:
            return to_json(for_client(message, settings, *folders))

        try:
            with journal.listening(listener), speaking(order.language, as_api_input):
                layers = carry_out(order, settings, *folders)
        except Problem as problem:
            send(status=problem.status, detail=to_json(problem.detail))
        else:
            send(layers=[layer.model_dump() for layer in layers])

    send(ready=True)
    while True:
        task = parent.receive()
        work(Order.model_validate(task["order"]), Path(task["inputs"]), Path(task["results"]))


if __name__ == "__main__":
    main()
