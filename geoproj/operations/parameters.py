"""The flat model of an operation's parameters, and the kinds of field that it may have."""

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, InstanceOf, model_validator

from geoproj.core.errors import InputError, quoted
from geoproj.core.source import Source
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import Language, current_voice, option

Kind = Literal[
    "table",
    "layer",
    "features",  # a table, or a layer of any shapes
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
DATA_KINDS = ("table", "layer", "features", "document", "result", "raster", "workbook")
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
Codes = Annotated[tuple[str, ...] | None, Separated]


def field(
    kind: Kind,
    title: Message,
    description: Message,
    *,
    default: Any = ...,
    unit: Words | None = None,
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
    extra: dict[str, Any] = {"kind": kind, "title": title, "description": description, "unit": unit}
    extra |= {"minimum": minimum, "maximum": maximum, "advanced": advanced}
    extra |= {"columns": columns, "many": many}
    return Field(default, ge=minimum, le=maximum, json_schema_extra=extra)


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

    lang: Language | None = field(
        "choice",
        _("Language"),
        _("en: English. ja: Japanese. For messages, and for the legends and headings of outputs."),
        default=None,
        advanced=True,
    )

    excel: bool = field(
        "boolean",
        _("CSV for Excel"),
        _("Start a CSV file with a byte-order mark, without which Japanese Excel garbles it."),
        default=False,
        advanced=True,
    )

    @property
    def language(self) -> Language:
        """That of a layer's legend and description."""
        return self.lang or current_voice().language

    def by_name(self) -> dict[str, Any]:
        return {public_name(name): value for name, value in self}

    def sources(self) -> dict[str, Source]:
        """The data inputs by name. Several files of one input are ``files_1``, ``files_2``, ..."""
        found: dict[str, Any] = {}
        for name, value in self.by_name().items():
            found |= numbered(name, value) if isinstance(value, tuple) else {name: value}
        return {name: value for name, value in found.items() if isinstance(value, Source)}

    def changed(self, names: Collection[str]) -> dict[str, Any]:
        """Those of these options that do not have their default, with their values."""
        return {
            public_name(name): value
            for name, info in type(self).model_fields.items()
            if public_name(name) in names and (value := getattr(self, name)) != info.default
        }

    def check_outputs(self, names: Collection[str]) -> None:
        """Refuse, before any work, outputs that these parameters rule out."""

    def refuse_changed(
        self, names: Collection[str], condition: Message, fix: Message | None = None
    ) -> None:
        """Refuse any of these options that is set, since under that condition it does nothing."""
        for name, value in self.changed(names).items():
            spelt = option(f"no_{name}" if value is False else name)
            cause = _("it has no effect {condition}", condition)
            raise InputError(spelt, cause, fix or _("Leave it out"))


class TextInputs(Parameters):
    """For the jobs that read text files."""

    encoding: str | None = field(
        "text",
        _("Encoding"),
        _("The encoding of text files and shapefiles, such as cp932. By default it is detected."),
        default=None,
        advanced=True,
    )

    @model_validator(mode="after")
    def _sources_have_the_encoding(self) -> Self:
        def told(value: Any) -> Any:
            if isinstance(value, tuple):
                return tuple(map(told, value))
            return replace(value, encoding=codec) if isinstance(value, Source) else value

        if self.encoding is not None:
            from geoproj.formats.encodings import codec_named  # which --help does without

            try:
                codec = codec_named(self.encoding)
            except (LookupError, ValueError):
                cause = _("{name} is not an encoding", quoted(self.encoding))
                raise InputError(option("encoding"), cause, _("Give one such as cp932")) from None
            vars(self).update({name: told(value) for name, value in self})
        return self


def rising_numbers(text: str, where: Words, example: Words) -> tuple[float, ...]:
    parts = re.split("[,、]", unicodedata.normalize("NFKC", text).replace("−", "-"))
    plain = all(re.fullmatch(r"[+-]?[0-9]{1,12}(\.[0-9]+)?", part.strip()) for part in parts)
    numbers = tuple(map(float, parts)) if plain else ()
    if not numbers or any(low >= high for low, high in pairwise(numbers)):
        cause = _("{text} is not a list of rising numbers", quoted(text))
        fix = _("Write it as {example}, without thousands separators", example)
        raise InputError(where, cause, fix)
    return numbers
