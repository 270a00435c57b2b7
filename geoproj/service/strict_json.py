"""JSON without the leniencies that hide mistakes: NaN, infinity and repeated keys."""

import json
from typing import Any

from geoproj.core.errors import InputError, quoted


def loads(where: str, data: bytes | str) -> Any:
    def constant(word: str) -> None:
        raise InputError(where, f"{word} is not a JSON number", "Write a number, or null")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            seen: set[str] = set()
            twice = next(key for key, _ in pairs if key in seen or seen.add(key))  # type: ignore[func-returns-value]
            raise InputError(where, f"the key {quoted(twice)} is given twice", "Give it once")
        return members

    try:
        return json.loads(data, parse_constant=constant, object_pairs_hook=unique)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        cause = f"it is not JSON ({error.msg}, line {error.lineno}, column {error.colno})"
    except UnicodeError:
        cause = "it is not UTF-8"
    except (ValueError, RecursionError):
        cause = "it holds too long a number, or is nested too deeply"
    raise InputError(where, cause, "Send valid JSON in UTF-8")


def dumps(document: Any) -> bytes:
    text = json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return text.encode(errors="backslashreplace")  # which is JSON's own escape for a surrogate
