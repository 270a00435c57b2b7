"""JSON without the leniencies that hide mistakes: NaN, infinity and repeated keys."""

import json
from typing import Any

from geoproj.core.errors import InputError, quoted
from geoproj.i18n import Words, _
from geoproj.i18n.messages import worded


def loads(where: Words, data: bytes | str) -> Any:
    def constant(word: str) -> None:
        cause = _("{word} is not a JSON number", word)
        raise InputError(where, cause, _("Write a number, or null"))

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            seen: set[str] = set()
            twice = next(key for key, __ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            cause = _("the key {twice} is given twice", quoted(twice))
            raise InputError(where, cause, _("Give it once"))
        return members

    try:
        return json.loads(data, parse_constant=constant, object_pairs_hook=unique)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = _(
            "it is not JSON ({reason}, line {line}, column {column_number})",
            error.msg,
            error.lineno,
            error.colno,
        )
    except UnicodeError:
        cause = _("it is not UTF-8")
    except (ValueError, RecursionError):
        cause = _("it holds too long a number, or is nested too deeply")
    raise InputError(where, cause, _("Send valid JSON in UTF-8"))


def dumps(document: Any) -> bytes:
    """Compact JSON in UTF-8, with any Message in it written as text in the current language."""
    text = json.dumps(
        document, ensure_ascii=False, allow_nan=False, separators=(",", ":"), default=worded
    )
    return text.encode(errors="backslashreplace")  # which is JSON's own escape for a surrogate
