"""A small disk for child processes to fill."""

import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

_MOUNT = 'mount -t tmpfs -o size="$1" none "$0" && echo mounted && exec cat'
_LIMIT = (
    "import os, resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, [int(sys.argv[1])] * 2); "
    "os.execv(sys.argv[2], sys.argv[2:])"
)


class Disk(NamedTuple):
    """A command that starts with ``prefix`` has the disk, whose files we see in ``seen``."""

    prefix: list[str]
    seen: Path
    mounted: bool


@contextmanager
def small_disk(folder, size):
    """A private tmpfs on ``folder``. Where none may be mounted, no file may exceed ``size``."""
    folder.mkdir()
    command = ["sh", "-c", 'exec unshare -rm sh -c "$@"', "sh", _MOUNT, str(folder), str(size)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if holder.stdout.readline():
            prefix = ["nsenter", "-t", str(holder.pid), "-U", "-m", "--preserve-credentials"]
            yield Disk(prefix, Path(f"/proc/{holder.pid}/root{folder}"), True)
        else:
            yield Disk([sys.executable, "-c", _LIMIT, str(size)], folder, False)
