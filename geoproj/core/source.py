"""A data input: a file that a front end vouches for, or an object in memory."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoproj.i18n import Words


def user_path(name: str | os.PathLike[str]) -> Path:
    """The path with ``~`` expanded. Path.expanduser would raise for a name like ``~$book.xlsx``."""
    return Path(os.path.expanduser(name))  # noqa: PTH111


def shown_name(name: str | os.PathLike[str]) -> str:
    """A path as text that can be stored. Bytes that are not UTF-8, as a zip may leave, become ?."""
    return os.fspath(name).encode(errors="replace").decode()


@dataclass(frozen=True, eq=False)
class Source:
    """``name`` is what messages call it. Exactly one of ``path`` and ``value`` is set.

    Operations accept only this type, never text, so that a request from outside cannot name a
    file: only a front end that acts for the machine's own user turns text into a path.
    """

    name: Words
    path: Path | None = None
    value: Any = None
    encoding: str | None = None  # of a text file, if the user states it

    @classmethod
    def of(cls, data: object, name: Words) -> "Source":
        """A path, or else an object in memory that messages will call ``name``."""
        if isinstance(data, Source):
            return data
        if isinstance(data, str | os.PathLike):
            return cls(shown_name(data), path=user_path(data))
        return cls(name, value=data)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower() if self.path else ""
