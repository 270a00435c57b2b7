"""A worker process: it reads orders and reports on them, one JSON line each.

It touches only its job's folders, never the database, and ends when its input does, so it cannot
outlive a killed server.
"""

import importlib
import json
import logging
import os
import queue
import sys
import threading
from pathlib import Path
from typing import Any, BinaryIO

from geoproj import journal
from geoproj.operations.registry import OPERATIONS
from geoproj.service.orders import Order
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Standard input and output, out of the reach of libraries that print."""
    orders, reports = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return orders, reports


def _listen(orders: BinaryIO, inbox: "queue.Queue[Any]") -> None:
    try:
        for line in orders:
            inbox.put(json.loads(line))
    finally:
        os._exit(0)


def _limit_memory(megabytes: int) -> None:
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_DATA)
        if hard == resource.RLIM_INFINITY or megabytes * 10**6 < hard:
            resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6, hard))


def main() -> None:
    orders, reports = _private_pipes()
    inbox: queue.Queue[Any] = queue.Queue()
    threading.Thread(target=_listen, args=(orders, inbox), daemon=True).start()
    logging.basicConfig(format="[%(asctime)s] %(levelname)s %(message)s")
    settings = Settings.model_validate(inbox.get())

    from geoproj.service.execution import carry_out, without_paths

    for operation in OPERATIONS.values():
        importlib.import_module(operation.function.partition(":")[0])
    _limit_memory(settings.max_memory_mb)

    def send(**report: Any) -> None:
        try:
            reports.write(json.dumps(report).encode() + b"\n")
            reports.flush()
        except OSError:
            os._exit(0)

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
        task = inbox.get()
        work(Order.model_validate(task["order"]), Path(task["inputs"]), Path(task["results"]))


if __name__ == "__main__":
    main()
