"""Why pydantic refused a value, as a message."""

import re
from collections.abc import Mapping
from typing import Any

from geoproj.core.errors import InputError, quoted
from geoproj.i18n import Words, _

_WANTED = {
    "int": _("Give a whole number"),
    "float": _("Give a number"),
    "finite": _("Give a number"),
    "bool": _("Give true or false"),
    "string": _("Give one text"),
    "too": _("Give at least one"),
    "path": _("Give one text"),
    **dict.fromkeys(("tuple", "list"), _("Give a list")),
    **dict.fromkeys(("dict", "model"), _("Give keys, each with a colon and its value")),
}


def refusal(where: Words, problem: Mapping[str, Any]) -> InputError:
    """Turn one of pydantic's ``errors()`` into an InputError. A validator's own keeps its text."""
    context, kind = problem.get("ctx", {}), problem["type"]
    if isinstance(own := context.get("error"), InputError):
        return InputError(own.parts[0] or where, *own.parts[1:])
    if kind == "missing":
        return InputError(where, _("it is required"), _("Give it"))
    if kind == "literal_error":
        fix = _("Use any of {names}", tuple(re.findall("'(.*?)'", context["expected"])))
    elif "ge" in context:
        fix = _("Give {least} or more", _as_typed(context["ge"]))
    elif "gt" in context:
        fix = _("Give more than {bound}", _as_typed(context["gt"]))
    elif "le" in context:
        fix = _("Give at most {most}", _as_typed(context["le"]))
    elif "max_length" in context:
        fix = _("Shorten it to a length of {most:,}", context["max_length"])
    else:
        fix = _WANTED.get(kind.partition("_")[0], _("Correct it"))
    return InputError(where, _("{value} is not allowed", quoted(problem["input"])), fix)


def _as_typed(bound: float) -> str:
    return f"{bound:.12g}"
