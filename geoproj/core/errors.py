"""Every error that a user can cause."""

import difflib
from collections.abc import Collection, Iterable


class InputError(ValueError):
    """Input that cannot be used: where it is, what is wrong with it and how to mend it."""

    def __init__(self, where: str, cause: str, fix: str) -> None:
        super().__init__(where, cause, fix)
        self.where = where
        self.cause = cause
        self.fix = fix

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}. {self.fix}."


def listed(items: Iterable[object], most: int = 8) -> str:
    """The first few items for a message, and how many more there are."""
    names = [str(item) for item in items]
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def nearest(name: object, known: Collection[str]) -> str:
    """The fix for a name that is not ``known``."""
    near = difflib.get_close_matches(str(name)[:100], known, n=1)
    return f"Use {near[0]}" if near else f"Use any of {listed(known, 40)}"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """``1 region`` or ``1,741 regions``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def quoted(value: object) -> str:
    """A user's value for a message: short, with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
