"""What all scenario files share: the types of their values, and their reader."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    ValidationError,
    WrapValidator,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from geoproj.core.errors import InputError, nearest, quoted
from geoproj.core.population import FEMALE, MALE
from geoproj.core.source import Source
from geoproj.core.validation import refusal
from geoproj.demography.life_table import LAST_AGE
from geoproj.formats.cells import number_in
from geoproj.formats.yaml_documents import Document, read_documents
from geoproj.i18n import Message, _
from geoproj.i18n.messages import worded
from geoproj.i18n.text import normal
from geoproj.inputs.layout import words
from geoproj.models.scenarios.settings import BASELINE

FORMAT_VERSION = 2
_SHARED = ("regions", "from")  # by all of a file's scenarios
MOST_SCENARIOS, MOST_ITEMS = 50, 1000


def refused(cause: Message, fix: Message) -> InputError:
    """An error for a validator to raise. The reader adds where in the file it is."""
    return InputError("", cause, fix)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise refused(_("it is a list or has keys"), _("Give one value"))
    if not re.sub("[\u3000\u00a0\u200d]", " ", value).isprintable():
        raise refused(_("it holds a control character"), _("Write one line of text"))
    return value.strip()


def _year(value: Any) -> int:
    text = normal(_text(value)).removesuffix("度").removesuffix("年").removesuffix(".0")
    if re.fullmatch(r"(令和|R) ?[0-9]{1,2}", text):
        return words.years_in(f"{text}年")[0]
    if not re.fullmatch(r"(18|19|2[0-2])[0-9]{2}", text):
        fix = _("Write it as 2040, with a space after each colon")
        if "月" in text:
            fix = _("Write the year of the first count that has them, such as 2028")
        elif ":" not in text:
            fix = _("Write the Western year, such as 2020")
        raise refused(_("{value} is not a year", quoted(value)), fix)
    return int(text)


def _ages(value: Any, *, open_ended: bool = False) -> range:
    first, last = words.ages_of(normal(_text(value))) or words.UNKNOWN
    last = first if last == words.BARE else min(last, LAST_AGE) if open_ended else last
    if not 0 <= first <= last <= LAST_AGE:
        fix = _("Write one such as 30, or a range such as 25-39")
        raise refused(_("{value} is not an age", quoted(value)), fix)
    return range(first, last + 1)


def _sexes(value: Any) -> tuple[int, ...]:
    if (sex := words.sex_of(normal(_text(value)))) is None:
        fix = _("Write male or female, or leave it out for both")
        raise refused(_("{value} is not a sex", quoted(value)), fix)
    return (MALE, FEMALE) if sex == words.BOTH else (sex,)


def _several(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _codes(value: Any) -> list[str]:
    parts = (part.strip() for item in _several(value) for part in re.split("[,、，]", _text(item)))
    return list(filter(None, parts))


def _each_year_once(given: dict[str, Any], validate: Callable[[Any], Any]) -> Any:
    if len(path := validate(given)) != len(given) or not path:
        fix = _("Write it as {example}", "{2030: 1.8, 2040: 2.07}")
        raise refused(_("it has a year twice, or none"), fix)
    return path


Line = Annotated[str, BeforeValidator(_text)]
Year = Annotated[int, BeforeValidator(_year)]
Ages = Annotated[range, PlainValidator(_ages, json_schema_input_type=int | str)]
OpenAges = Annotated[
    range, PlainValidator(partial(_ages, open_ended=True), json_schema_input_type=int | str)
]
Sexes = Annotated[tuple[int, ...], PlainValidator(_sexes, json_schema_input_type=str)]
Codes = Annotated[tuple[str, ...], BeforeValidator(_codes, list[int | str] | int | str)]
Item = TypeVar("Item")
Several = Annotated[tuple[Item, ...], Field(max_length=MOST_ITEMS), BeforeValidator(_several)]
_TYPED = BeforeValidator(lambda value: normal(_text(value)).replace("−", "-"))


def number(low: float, high: float) -> Any:
    """The type of a number within these bounds, which may be typed in full width."""
    return Annotated[float, Field(ge=low, le=high, allow_inf_nan=False), _TYPED]


def _explained(fix: Message, given: Any, validate: Callable[[Any], float]) -> float:
    try:
        return validate(given)
    except ValidationError:
        raise refused(_("{value} is not allowed", quoted(given)), fix) from None


def schedule(low: float, high: float, fix: Message | None = None) -> Any:
    """The type of one such number, or of such numbers by year. ``fix`` explains a refusal."""
    value: Any = number(low, high)
    if fix is not None:
        value = Annotated[value, WrapValidator(partial(_explained, fix))]
    path = Annotated[dict[Year, value], WrapValidator(_each_year_once), Tag("[path]")]
    either = Discriminator(lambda given: "[path]" if isinstance(given, dict) else "[value]")
    return Annotated[Annotated[value, Tag("[value]")] | path, either]


def setting(title: Message, default: Any = None, **options: Any) -> Any:
    """A pydantic field whose ``title`` is translated when its schema is made, for forms."""
    return Field(
        default, json_schema_extra=lambda schema: schema.update(title=str(title)), **options
    )


class Part(BaseModel):
    """A section of a scenario. An unknown key is an error, and a key with no value is ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        known = {info.alias or name: info for name, info in cls.model_fields.items()}
        if not isinstance(given, dict):
            keys = tuple(key for key in known if key != "version")
            fix = _("Write any of {keys}, each followed by a colon and a space", keys)
            raise refused(_("it has no keys"), fix)
        for key in (key for key in given if key not in known):
            parts = {name: info.default for name, info in known.items()}
            homes = [
                name for name, p in parts.items() if key in getattr(type(p), "model_fields", ())
            ]
            fix = _("Indent it under {part}", homes[0]) if homes else nearest(key, known)
            if normal(key).isdecimal():  # what follows the comma in {per_year: 1,000}
                fix = _("Write numbers without commas")
            raise InputError(key, _("there is no key {key}", quoted(key)), fix)
        return {key: value for key, value in given.items() if value is not None}


class Settings(Part):
    """What every kind of scenario has."""

    version: SkipJsonSchema[int] = 1  # the file's
    name: Line = setting(_("Name of the scenario"), "")
    regions: Codes | None = setting(_("Regions"))


Model = TypeVar("Model", bound=Settings)
AnyPart = TypeVar("AnyPart", bound=Part)


def read_settings(
    source: Source, model: type[Model], documents: Sequence[Document] | None = None
) -> list[tuple[Model, Message]]:
    """Read a file's one scenario, or those under ``scenarios``, each with its name for messages.

    The file is YAML, unless its ``documents`` were read from another format.
    """
    found: list[Model] = []
    version = None
    for document in read_documents(source) if documents is None else documents:
        version = _version(document, version)
        for path, given in _entries(document):
            given = given | {"version": version} if isinstance(given, dict) else given
            own = validated(model, given, document, path)
            # A program that uses format 1 may choose a scenario by its English name.
            unnamed = worded(_("Scenario {number}", len(found) + 1), "en" if version == 1 else None)
            own = own.model_copy(update={"name": own.name or unnamed})
            if own.name in (BASELINE, *(other.name for other in found)):
                cause = _("the name {name} is taken", quoted(own.name))
                fix = _("Give each scenario a name of its own")
                raise InputError(document.where(path), cause, fix)
            if len(found := [*found, own]) > MOST_SCENARIOS:
                cause = _("there are over {most} scenarios", MOST_SCENARIOS)
                raise InputError(source.name, cause, _("Give fewer"))
    if not found:
        raise InputError(source.name, _("it holds no scenario"), _("Start it with version: 2"))
    return [(own, _("{name} ({scenario})", source.name, own.name)) for own in found]


def _version(document: Document, earlier: int | None) -> int | None:
    """The format that a document states, or else that of the ``earlier`` one in its file."""
    if not isinstance(document.data, dict):
        return earlier
    if (version := document.data.get("version") or earlier) is None:
        raise InputError(document.where(), _("it states no version"), _("Start it with version: 2"))
    if (known := number_in(normal(str(version)))) not in range(1, FORMAT_VERSION + 1):
        cause = _(
            "it has format version {version}, and this geoproj reads 1 and 2", quoted(version)
        )
        raise InputError(document.where(["version"]), cause, _("Write 2, or upgrade geoproj"))
    return int(known or 0)


def _entries(document: Document) -> list[tuple[tuple[str | int, ...], Any]]:
    """Each scenario's path in the document, and its settings with those that are shared."""
    if not isinstance(document.data, dict):
        return [((), document.data)]
    given = {
        key: value for key, value in document.data.items() if key not in ("version", "scenarios")
    }
    if (items := document.data.get("scenarios")) is None:
        return [((), given)]
    if stray := [key for key in given if key not in _SHARED and given[key] is not None]:
        fix = _("Move it into one of them: only regions and from may be shared")
        raise InputError(document.where(stray), _("{key} stands beside scenarios", stray[0]), fix)
    shared = {key: given[key] for key in _SHARED if given.get(key) is not None}

    def completed(item: Any) -> Any:
        if not isinstance(item, dict):
            return item
        return item | {key: value for key, value in shared.items() if item.get(key) is None}

    return [(("scenarios", place), completed(item)) for place, item in enumerate(_several(items))]


def validated(
    model: type[AnyPart],
    given: Any,
    document: Document,
    path: Sequence[str | int] = (),
    titles: Mapping[str, str] | None = None,
) -> AnyPart:
    """The ``given`` settings as that model. An error names their place in the ``document``.

    It calls a key by its entry in ``titles``, if it has one.
    """
    try:
        return model.model_validate(given)
    except ValidationError as invalid:
        problem = invalid.errors()[0]
    stray_key, cause, fix = refusal("", problem).parts
    keys = [key for key in problem["loc"] if isinstance(key, str) and not key.startswith("[")]
    keys = [(titles or {}).get(key, key) for key in keys]
    where = document.where([*path, *problem["loc"], str(stray_key)])
    raise InputError(_("{name} ({key})", where, ".".join(keys)) if keys else where, cause, fix)
