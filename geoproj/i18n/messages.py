"""Messages, and the voice that puts them into words."""

import gettext
import locale
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Literal, TypeAlias

Language = Literal["en", "ja"]
LANGUAGES: tuple[Language, ...] = ("en", "ja")
DOMAIN, CATALOGUES = "geoproj", Path(__file__).parent
_VARIABLES = ("GEOPROJ_LANG", "LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG")
_NUMBER_FORMAT = re.compile(r"\+?,?(\.\d)?[fg%]?")  # a stored message may come from anyone


@dataclass(frozen=True)
class Message:
    """A translatable text: an English template (``id``) and its ``arguments``.

    An argument is text, a number, another message, or a tuple of those, which is listed.
    ``singular`` is the English for a count of one; ``context`` tells apart two meanings of one id.
    """

    id: str
    arguments: Mapping[str, Any] = field(default_factory=dict, hash=False)
    singular: str = ""
    context: str = ""

    def __str__(self) -> str:
        return worded(self)


@dataclass(frozen=True)
class Doubt(Message):
    """A warning: a message that makes figures doubtful.

    ``regions`` maps the code of each region concerned to its entry in the field ``{codes}``.
    With no regions it concerns the whole result.
    """

    regions: Mapping[str, "Words"] = field(default_factory=dict, hash=False)


Words: TypeAlias = Message | str  # a name may be a user's own text, or a message


def fields_of(template: str) -> list[str]:
    """Each field once, in order. Those that name options start with ``--`` or ``@``."""
    return list(dict.fromkeys(part[1] for part in Formatter().parse(template) if part[1]))


def _(template: str, *values: object, context: str = "") -> Message:
    names = [name for name in fields_of(template) if name[0] not in "-@"] if values else []
    return Message(template, dict(zip(names, map(_plain, values), strict=True)), "", context)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    value = value.item() if hasattr(value, "item") else value  # NumPy's scalars
    return value if isinstance(value, Message | str | int | float) else str(value)


def option(name: str) -> Message:
    """The option ``base_year``, or ``no_smoothing``, as the front end will name it."""
    return Message("{--" + name.replace("_", "-") + "}")


def _as_keyword(job: str, name: str) -> Words:
    keyword = f"{name[3:]}=False" if name.startswith("no_") else name
    if job:
        return f"`geoproj.{job}({keyword}=...)`" if name else f"`geoproj.{job}`"
    return f"`{keyword}`"


def as_flag(job: str, name: str) -> str:
    flag = f"--{name.replace('_', '-')}" if name else ""
    return f"geoproj {job} {flag}".strip() if job else flag


def system_language() -> Language:
    """The language of the environment's variables, or else of the locale (``Japanese_Japan``)."""
    name = next(filter(None, map(os.environ.get, _VARIABLES)), None) or locale.getlocale()[0]
    return "ja" if str(name).lower().startswith("ja") else "en"


@dataclass(frozen=True)
class Voice:
    """A language, and how a front end names an option of this job (``""``) or of another."""

    language: Language = field(default_factory=system_language)
    naming: Callable[[str, str], Words] = _as_keyword


_voice: ContextVar[Voice | None] = ContextVar("voice", default=None)


def current_voice() -> Voice:
    return _voice.get() or Voice()


@contextmanager
def speaking(
    language: Language | None, naming: Callable[[str, str], Words] | None = None
) -> Iterator[None]:
    """Set the language and option naming of this thread's messages. None keeps the current one."""
    outer = current_voice()
    token = _voice.set(Voice(language or outer.language, naming or outer.naming))
    try:
        yield
    finally:
        _voice.reset(token)


@cache
def _catalogue(language: Language) -> gettext.NullTranslations:
    return gettext.translation(DOMAIN, CATALOGUES, [language], fallback=language == "en")


def worded(words: Words, language: Language | None = None) -> str:
    """The words as text in ``language``, or else in the current one."""
    voice = current_voice()
    return _worded(words, replace(voice, language=language or voice.language))


def _worded(value: Any, voice: Voice, form: str = "") -> str:
    if isinstance(value, tuple):
        return _worded(_(", ", context="in a list"), voice).join(_worded(v, voice) for v in value)
    if not isinstance(value, Message):
        is_number = isinstance(value, int | float) and _NUMBER_FORMAT.fullmatch(form)
        return format(value, form) if is_number else str(value)
    catalogue, text = _catalogue(voice.language), ""
    if value.singular:
        template = catalogue.ngettext(value.singular, value.id, value.arguments["count"])
    else:
        template = catalogue.gettext(value.id) if value.id else ""
        template = catalogue.pgettext(value.context, value.id) if value.context else template
    for literal, name, own_form, _conversion in Formatter().parse(template):
        text += literal
        if name and name[0] in "-@":
            job, _dashes, flag = name.partition("--")
            text += _worded(voice.naming(job.strip("@ "), flag.replace("-", "_")), voice)
        elif name:
            text += _worded(value.arguments.get(name, ""), voice, own_form or "")
    return text.replace(" 「", "「").replace("」 ", "」") if "「" in text else text


def mapped(value: Any, change: Callable[[Words], Words]) -> Any:
    """Apply ``change`` to every text and message within ``value``, as to hide a folder's name."""
    if isinstance(value, tuple):
        return tuple(mapped(item, change) for item in value)
    if isinstance(value, Message):
        arguments = {name: mapped(item, change) for name, item in value.arguments.items()}
        value = replace(value, arguments=arguments)
    return change(value) if isinstance(value, Message | str) else value


def to_json(value: Any) -> Any:
    """Words as JSON values: text as it is, and a message as an object."""
    if isinstance(value, tuple):
        return list(map(to_json, value))
    if isinstance(value, Mapping):
        return {name: to_json(item) for name, item in value.items()}
    if not isinstance(value, Message):
        return value
    return to_json({key: part for key, part in vars(value).items() if part or key == "regions"})


def from_json(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(from_json, value))
    if not isinstance(value, dict):
        return value
    nested: dict[str, Any] = {
        key: {name: from_json(item) for name, item in value[key].items()}
        for key in value.keys() & {"arguments", "regions"}
    }
    return (Doubt if "regions" in value else Message)(**{**value, **nested})
