"""Another program, started clear of QGIS's libraries and read line by line."""

from __future__ import annotations

import os
import queue
import subprocess
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from .work import Watcher

# With these, another Python would load QGIS's own Python, PROJ and GDAL.
_QGIS_VARIABLES = (
    "PYTHON",
    "PROJ",
    "GDAL",
    "CPL",
    "GEOTIFF",
    "LD_LIBRARY_PATH",
    "DYLD_",
    "__PYVENV",
)


def _decoded(line: bytes) -> str:
    """Our Pythons write UTF-8, but launchers and their own children use Windows's code page."""
    try:
        return line.decode().rstrip()
    except UnicodeDecodeError:
        return line.decode("mbcs" if os.name == "nt" else "utf-8", "replace").rstrip()


class Child:
    """Leaving the ``with`` block ends the process. ``errors`` then holds its standard error.

    With ``merged``, the standard error comes among the ``lines`` instead.
    """

    def __init__(
        self,
        command: Sequence[str | Path],
        variables: Mapping[str, str] | None = None,
        merged: bool = False,
    ) -> None:
        environment = {
            k: v for k, v in os.environ.items() if not k.upper().startswith(_QGIS_VARIABLES)
        }
        self.errors = ""
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed on leaving)
        try:
            self._process = subprocess.Popen(
                list(map(str, command)),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT if merged else self._errors,
                env={**environment, **(variables or {})},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError:
            self._errors.close()
            raise
        self._lines: queue.Queue[bytes] = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as stream:
            for line in stream:
                self._lines.put(line)
        self._lines.put(b"")

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *error: object) -> None:
        assert self._process.stdin is not None
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            self._process.stdin.close()
        with self._errors as stream:
            stream.seek(0)
            self.errors = "\n".join(map(_decoded, stream)).strip()[-2000:]

    def send(self, line: str) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # its output will end too
            self._process.stdin.write(line.encode() + b"\n")
            self._process.stdin.flush()

    def lines(
        self, watcher: Watcher, meanwhile: Callable[[], None] = lambda: None
    ) -> Iterator[str]:
        """``meanwhile`` is called many times a second, also while the program is silent."""
        while True:
            watcher.check()
            meanwhile()
            with suppress(queue.Empty):
                if not (line := self._lines.get(timeout=0.03)):
                    return
                yield _decoded(line)

    def succeeded(self, watcher: Watcher) -> bool:
        while self._process.poll() is None:
            watcher.sleep(0.05)
        return self._process.returncode == 0
