"""A child process's link to the program that started it: one line of JSON a message."""

import json
import os
import queue
import threading
from typing import Any, NoReturn


class Parent:
    """The link to the parent. This process exits when its input closes, as when the parent dies."""

    def __init__(self) -> None:
        # Use private copies of stdin and stdout, which libraries cannot print to. On Windows a
        # thread that waits on stdin itself would also block the loading of extension modules.
        self._input, self._output = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._inbox: queue.Queue[Any] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        try:
            for line in self._input:
                self._inbox.put(json.loads(line))
        finally:
            self.leave()

    def receive(self) -> Any:
        return self._inbox.get()

    def send(self, **message: Any) -> None:
        try:
            self._output.write(json.dumps(message).encode() + b"\n")
            self._output.flush()
        except OSError:
            self.leave()

    @staticmethod
    def leave() -> NoReturn:
        os._exit(0)
