"""The credit that a data file asks for, which must follow it into a copy or to a server."""

from __future__ import annotations

import fnmatch
import re
from pathlib import Path

_FILE = "CREDITS.txt"


def credit_beside(path: Path) -> str:
    """A file's line in the credits beside it, as the engine reads them; else empty."""
    try:
        text = path.with_name(_FILE).read_text("utf-8-sig")
    except (OSError, ValueError):
        return ""
    for line in re.sub(r"(?m)^((?:\S ?)+)\n(?=  )", r"\1", text).splitlines():
        names, __, credit = line.partition("  ")
        if any(fnmatch.fnmatch(path.name, name) for name in (names, *names.split(", "))):
            return credit.strip()
    return ""


def leave_beside(copy: Path, credit: str) -> None:
    """Credit a ``copy`` that is alone in its folder."""
    if credit:
        copy.with_name(_FILE).write_text(f"*  {' '.join(credit.split())}\n", "utf-8")
