"""The Pythons of this computer on which the engine could be built."""

from __future__ import annotations

import json
import os
import shutil
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .child import Child
from .manifest import FOLDER
from .work import Failure, Watcher

_MINORS = (13, 12, 11)  # those that geoproj is tested on come first


@dataclass(frozen=True)
class Launch:
    """How to start a Python. ``home`` is the PYTHONHOME of one that cannot start without it."""

    words: tuple[str, ...]
    home: str = ""

    def command(self, *arguments: str | Path) -> list[str | Path]:
        isolation = ["-s", "-P"] if self.home else ["-I"]  # -I would ignore PYTHONHOME
        return [*self.words, *isolation, "-X", "utf8", *arguments]

    @property
    def variables(self) -> dict[str, str]:
        return {"PYTHONHOME": self.home} if self.home else {}


@dataclass(frozen=True)
class Python:
    """A Python that will do, as ``probe.py`` describes it."""

    launch: Launch
    version: str
    platform: str
    prefix: str
    library_folders: list[str]


def candidates() -> Iterator[Launch]:
    """What may start a Python. QGIS's own is last, as an upgrade would remove it."""
    names = [*(f"python3.{minor}" for minor in _MINORS), "python3", "python"]
    found: list[str | Path | None] = []
    if os.name == "nt":
        if launcher := shutil.which("py"):
            yield from (Launch((launcher, f"-3.{minor}")) for minor in _MINORS)
        for root in (
            Path(os.environ.get("LOCALAPPDATA", ""), "Programs/Python"),
            Path(os.environ.get("PROGRAMFILES", "")),
        ):
            found += sorted(root.glob("Python3*/python.exe"), reverse=True)
        found += [Path(sys.base_prefix, "python.exe")]
    else:
        # A program started from the macOS Finder has almost nothing on its PATH.
        folders = [os.environ.get("PATH", ""), "/opt/homebrew/bin", "/usr/local/bin"]
        folders.append("/Library/Frameworks/Python.framework/Versions/Current/bin")
        found += [shutil.which(name, path=os.pathsep.join(folders)) for name in names]
        found += [Path(sys.base_prefix, "bin/python3")]
    for path in dict.fromkeys(str(path) for path in found if path and Path(path).is_file()):
        yield Launch((path,))
    yield from _in_macos_bundle()


def _in_macos_bundle() -> Iterator[Launch]:
    """QGIS.app has the program in Contents/MacOS, and its library in Contents/Frameworks.

    The script ``python`` beside the program fails if the application's name has a space.
    """
    for contents in dict.fromkeys(
        [Path(sys.base_prefix).parent, Path(sys.executable or "").parent.parent]
    ):
        if contents.name == "Contents":
            for program in sorted(contents.glob("MacOS/python3.*[0-9]")):
                yield Launch((str(program),), str(contents / "Frameworks"))


def probe(launch: Launch, watcher: Watcher) -> Python:
    """Fails with what the Python or the system said, untranslated."""
    try:
        with Child(launch.command(FOLDER / "probe.py"), launch.variables) as child:
            lines = list(child.lines(watcher))
            if child.succeeded(watcher) and lines:
                return Python(launch, **json.loads(lines[-1]))
    except (OSError, ValueError) as error:
        raise Failure(str(error)) from None
    raise Failure(child.errors)


def suitable(watcher: Watcher) -> Iterator[Python]:
    """The best first. The log says what each is, or why it was passed over."""
    for launch in candidates():
        name = " ".join(launch.words)
        try:
            python = probe(launch, watcher)
        except Failure as failure:
            watcher.note(f"{name}: " + str(failure).rpartition("\n")[2])
        else:
            watcher.note(f"{name}: Python {python.version}, {python.platform}")
            yield python
