"""Every error that a user can cause, and the parts that messages share."""

import difflib
import errno
from collections.abc import Collection, Iterable
from functools import reduce

from geoproj.i18n import Message, Words, _

_REASONS = {
    errno.ENOENT: _("there is no such file or folder"),
    errno.EACCES: _("permission is denied"),
    errno.EEXIST: _("a file of that name is there"),
    errno.EISDIR: _("it is a folder"),
    errno.ENOTDIR: _("a part of its path is not a folder"),
    errno.ENOSPC: _("the disk is full"),
    errno.EROFS: _("the disk is read-only"),
    errno.ENAMETOOLONG: _("the name is too long"),
    errno.EADDRINUSE: _("it is in use"),
}


class InputError(ValueError):
    """Input that cannot be used: ``where`` it is, the ``cause``, and the ``fix``.

    Those three are text, in the language of the call that failed.
    """

    def __init__(self, where: Words, cause: Message, fix: Message) -> None:
        self.parts = where, cause, fix
        self.message = _("{where}: {cause}. {fix}.", where, cause, fix)
        self.where, self.cause, self.fix, self._text = map(str, (*self.parts, self.message))
        super().__init__(self.where, self.cause, self.fix)

    def __str__(self) -> str:
        return self._text


def reason(error: BaseException) -> Words:
    """Why the system or a library failed. Only the commonest system errors are translated."""
    said = getattr(error, "strerror", None) or str(error)
    return _REASONS.get(getattr(error, "errno", 0), said)


def at_row(name: Words, row: object) -> Message:
    return _("{name}, row {row}", name, row)


def with_code(where: Words, code: str) -> Message:
    return _("{where} (code {code})", where, code)


def listed(items: Iterable[object], most: int = 8) -> Words:
    """The first few items for a message, and how many more there are. Empty text for none."""
    every = tuple(items)
    if len(every) > most:
        return _("{items} and {more:,} more", every[:most], len(every) - most)
    return _("{items}", every) if every else ""


def in_turn(parts: Iterable[Words]) -> Words:
    """Clauses joined by semicolons."""
    return reduce(lambda first, second: _("{first}; {second}", first, second), parts)


def nearest(name: object, known: Collection[str]) -> Message:
    """Advice for an unknown name: the closest of the ``known`` ones, or else a list of them."""
    near = difflib.get_close_matches(str(name)[:100], known, n=1)
    return _("Use {name}", near[0]) if near else _("Use any of {names}", listed(known, 40))


def counted(number: int, noun: str, plural: str | None = None) -> Message:
    """``1 region`` or ``1,741 regions``. Write the nouns out, so that the catalogue finds them."""
    start = "{count:,} "
    return Message(start + (plural or noun + "s"), {"count": int(number)}, start + noun)


def quoted(value: object) -> str:
    """A user's value for a message: short, with control characters made visible."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")
