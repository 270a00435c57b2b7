"""The flat model of an operation's parameters, and the kinds of field that it may have."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    InstanceOf,
)

from geoproj.core.errors import InputError, quoted
from geoproj.core.source import Source
from geoproj.i18n.text import Text

Kind = Literal[
    "table",
    "layer",
    "document",
    "result",
    "raster",
    "workbook",
    "integer",
    "number",
    "boolean",
    "choice",
    "choices",
    "text",
    "codes",
    "field",
    "crs",
]
DATA_KINDS = ("table", "layer", "document", "result", "raster", "workbook")
LIST_KINDS = ("codes", "choices")


def _split(value: Any) -> Any:
    """``"34, 35"``, ``34`` or a list of them, as a tuple of single items."""
    if value is None:
        return None
    items = [value] if isinstance(value, str) or not hasattr(value, "__iter__") else value
    texts = (str(item).replace("、", ",").replace("，", ",") for item in items)
    return tuple(part.strip() for text in texts for part in text.split(",") if part.strip())


def _joined(value: Any) -> Any:
    return value if isinstance(value, str) else ",".join(_split(value) or ())


Data = InstanceOf[Source]
Numbers = Annotated[str, BeforeValidator(_joined)]  # as typed, or from Python one or a list
Separated = BeforeValidator(_split)


def field(
    kind: Kind,
    title: Text,
    en: str,
    ja: str,
    *,
    default: Any = ...,
    unit: str | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    advanced: bool = False,
    columns: tuple[str, ...] = (),
    many: bool = False,
) -> Any:
    """A parameter. One without a default is required; an ``advanced`` one may be folded away.

    A ``field`` is the name of a field of the operation's layer. ``columns`` are those by which a
    front end may recognise the table to offer. A data input with ``many`` takes several.
    """
    extra: dict[str, Any] = {"kind": kind, "ja": ja, "unit": unit, "advanced": advanced}
    extra |= {
        "title": title,
        "minimum": minimum,
        "maximum": maximum,
        "columns": columns,
        "many": many,
    }
    return Field(default, description=en, ge=minimum, le=maximum, json_schema_extra=extra)


def public_name(name: str) -> str:
    return name.rstrip("_")


def numbered(name: str, items: Iterable[Any]) -> dict[str, Any]:
    return {f"{name}_{number}": item for number, item in enumerate(items, start=1)}


class Parameters(BaseModel):
    """The base of every operation's flat parameter model.

    A field whose name pydantic uses itself (``register``) ends in an underscore that users omit.
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        defer_build=True,
        allow_inf_nan=False,
        alias_generator=public_name,
    )

    def by_name(self) -> dict[str, Any]:
        return {public_name(name): value for name, value in self}

    def sources(self) -> dict[str, Source]:
        """Several of one input are called ``files_1``, ``files_2`` and so on."""
        found: dict[str, Any] = {}
        for name, value in self.by_name().items():
            found |= numbered(name, value) if isinstance(value, tuple) else {name: value}
        return {name: value for name, value in found.items() if isinstance(value, Source)}

    def refuse_changed(self, names: Collection[str], condition: str) -> None:
        """An option that would change nothing is a mistake worth hearing of."""
        for name, info in type(self).model_fields.items():
            if public_name(name) in names and (value := getattr(self, name)) != info.default:
                spelt = flag("no_" * (value is False) + public_name(name))
                raise InputError(spelt, f"it has no effect {condition}", "Leave it out")


def flag(name: str) -> str:
    """How messages and the command line spell a parameter."""
    return "--" + name.replace("_", "-")


def rising_numbers(text: str, option: str, example: str) -> tuple[float, ...]:
    parts = re.split("[,、]", unicodedata.normalize("NFKC", text).replace("−", "-"))
    plain = all(re.fullmatch(r"[+-]?[0-9]{1,12}(\.[0-9]+)?", part.strip()) for part in parts)
    numbers = tuple(map(float, parts)) if plain else ()
    if not numbers or any(low >= high for low, high in pairwise(numbers)):
        cause = f"{quoted(text)} is not a list of rising numbers"
        raise InputError(option, cause, f"Write it as {example}, without thousands separators")
    return numbers
