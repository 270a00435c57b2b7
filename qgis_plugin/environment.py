"""The engine's virtual environment, made to work without QGIS's own start-up scripts."""

from __future__ import annotations

import os
import re
import shutil
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .child import Child
from .language import _
from .pythons import Launch, Python, probe
from .work import Failure, Watcher

_BYTES_NEEDED = 1.2e9  # the downloads and the installed packages, side by side
_LONGEST_NAME = 110  # of a file of the engine's packages, below site-packages
_WINDOWS_PATH_LIMIT = 259


@dataclass(frozen=True)
class Environment:
    folder: Path

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    @property
    def launch(self) -> Launch:
        return Launch((str(self.python),))

    @property
    def packages(self) -> Path:
        if os.name == "nt":
            return self.folder / "Lib" / "site-packages"
        return next(self.folder.glob("lib/python*/site-packages"))

    @property
    def scratch(self) -> Path:
        """The temporary folder of the installation, so that a stopped one leaves nothing."""
        return self.folder / "scratch"

    @property
    def variables(self) -> dict[str, str]:
        return dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(self.scratch))

    def require_room(self) -> None:
        parent = self.folder.parent
        if (free := shutil.disk_usage(parent).free) < _BYTES_NEEDED:
            raise Failure(
                _(
                    "The engine needs {needed:.1f} GB, and the disk of {folder} has {free:.1f} GB "
                    "free. Make room, and try again.",
                    _BYTES_NEEDED / 1e9,
                    str(parent),
                    free / 1e9,
                )
            )
        if _limits_paths() and len(str(self.packages)) + _LONGEST_NAME >= _WINDOWS_PATH_LIMIT:
            raise Failure(
                _(
                    "The path of {folder} is too long for Windows to hold the engine. Use a QGIS "
                    "profile with a shorter path, or have long paths enabled in Windows.",
                    str(parent),
                )
            )

    def create(self, base: Python, watcher: Watcher) -> None:
        """Make it, with pip, and probe it. It fails with what Python said, untranslated."""
        self.scratch.mkdir(parents=True)
        making = base.launch.command("-m", "venv", "--without-pip", self.folder)
        run(making, {**self.variables, **base.launch.variables}, watcher)
        self._add_library_folders(base.library_folders)
        if base.launch.home:
            self._set_home(base.prefix)
        probe(self.launch, watcher)
        run(self.launch.command("-m", "ensurepip"), self.variables, watcher)

    def _add_library_folders(self, folders: list[str]) -> None:
        """OSGeo4W keeps sqlite3.dll and OpenSSL in its bin, which a venv would not search."""
        if folders:  # in ASCII, since Python 3.11 reads this file in the code page
            adding = f"[os.add_dll_directory(f) for f in {folders!a} if os.path.isdir(f)]"
            (self.packages / "geoproj-libraries.pth").write_text(f"import os; {adding}\n", "ascii")

    def _set_home(self, prefix: str) -> None:
        """Python looks for its library at or above ``home``, and then needs no PYTHONHOME."""
        file = self.folder / "pyvenv.cfg"
        others = re.sub(r"(?m)^home *=.*\n", "", file.read_text("utf-8"))
        file.write_text(f"home = {prefix}\n{others}", "utf-8")

    def remove(self) -> None:
        """On Windows a stopped Python, or a virus scanner, holds files for a moment longer."""
        for __ in range(10):
            shutil.rmtree(self.folder, ignore_errors=True)
            if not self.folder.exists():
                return
            time.sleep(0.3)


def _limits_paths() -> bool:
    if sys.platform != "win32":
        return False
    import winreg

    place = r"SYSTEM\CurrentControlSet\Control\FileSystem"
    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, place) as key:
        return not winreg.QueryValueEx(key, "LongPathsEnabled")[0]
    return True


def run(command: list[str | Path], variables: Mapping[str, str], watcher: Watcher) -> None:
    """Run a short step. It fails with what the program or the system said."""
    try:
        with Child(command, variables) as child:
            if child.succeeded(watcher):
                return
    except OSError as error:
        raise Failure(str(error)) from None
    raise Failure(child.errors)
