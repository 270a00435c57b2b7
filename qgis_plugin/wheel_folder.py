"""A folder of the engine's packages, which ``geoproj qgis-plugin --wheels`` gathered."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from .language import _
from .pythons import Python
from .work import Failure

# NumPy is built for each platform and Python, so its files say which the folder is for.
_NUMPY = re.compile(r"numpy-[^-]+-cp3(\d+)-[^-]+-(.+)\.whl")
_PLATFORMS = {
    "windows": "win_amd64",
    "macos": "macosx.*arm64",
    "macos-intel": "macosx.*x86_64",
    "linux": "manylinux.*x86_64",
}


class WheelFolder:
    def __init__(self, chosen: Path) -> None:
        """``chosen`` is the folder, or the one that holds it."""
        files = [*chosen.glob("numpy-*.whl")] or sorted(chosen.glob("*/numpy-*.whl"))
        self.path = files[0].parent if files else chosen
        names = (_NUMPY.fullmatch(file.name) for file in files if file.parent == self.path)
        self._targets = {
            (platform, f"3.{name[1]}")
            for name in names
            for platform, tag in _PLATFORMS.items()
            if name and re.match(tag, name[2])
        }
        if not self._targets:
            raise Failure(
                _(
                    "{folder} does not hold the engine's packages. Choose the folder of .whl "
                    "files that geoproj qgis-plugin --wheels wrote.",
                    str(chosen),
                )
            )

    def suits(self, python: Python) -> bool:
        return (python.platform, python.version) in self._targets

    def mismatch(self, pythons: Sequence[Python]) -> Failure:
        """The failure for a folder that suits none of this computer's ``pythons``."""
        return Failure(
            _(
                "The folder is for {targets}, and this computer has {own}. On a connected "
                "computer, gather it again with: {command}",
                [f"Python {version} ({platform})" for platform, version in sorted(self._targets)],
                sorted({f"Python {each.version} ({each.platform})" for each in pythons}),
                f"geoproj qgis-plugin --wheels wheels --platform {pythons[0].platform} "
                f"--python {pythons[0].version}",
            )
        )
