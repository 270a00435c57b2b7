"""Files of scenarios, whatever their settings: YAML or JSON, of format version 1.

The document is read as a tree of texts, and each key says what its text means. YAML's own
guesses would turn the code 01202 into an octal number, and let a repeated key replace the first.
"""

import json
import math
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from geoproj.core.errors import InputError, nearest, quoted
from geoproj.core.population import FEMALE, MALE
from geoproj.core.source import Source
from geoproj.demography.life_table import LAST_AGE
from geoproj.formats.encodings import read_text
from geoproj.i18n.text import normal
from geoproj.inputs.layout import words
from geoproj.models.scenarios.scenario import BASELINE
from geoproj.models.scenarios.schedule import Schedule

FORMAT_VERSION = 1
_MOST_CHARACTERS, _MOST_SCENARIOS, _MOST_ITEMS = 1_000_000, 50, 1000
# A scenario's parts, each with its keys. A part without keys is a setting itself.
Parts = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Value:
    """A node, and the key under which messages speak of it. Only a file has lines."""

    node: yaml.Node
    key: str
    source: Source
    parts: Parts

    def error(self, cause: str, fix: str) -> InputError:
        line = f", line {self.node.start_mark.line + 1}" if self.source.path else ""
        return InputError(self.source.name + line, cause, fix)

    def _child(self, node: yaml.Node, key: str) -> "Value":
        return Value(node, key, self.source, self.parts)

    @property
    def is_empty(self) -> bool:
        return self.node.tag.endswith(":null")

    def pairs(self) -> list[tuple["Value", "Value"]]:
        keys = [self._child(key, f"a key of {self.key}") for key, _ in self.node.value]
        return [
            (key, self._child(node, key.text()))
            for key, (_, node) in zip(keys, self.node.value, strict=True)
        ]

    def members(self, known: Collection[str]) -> dict[str, "Value"]:
        """Those that are not empty."""
        if not isinstance(self.node, yaml.MappingNode):
            fix = f"Write any of {', '.join(known)}, each followed by a colon and a space"
            raise self.error(f"{self.key} has no keys", fix)
        found: dict[str, Value] = {}
        for key, value in self.pairs():
            if value.key not in known:
                homes = [part for part, keys in self.parts.items() if value.key in keys]
                fix = f"Indent it under {homes[0]}" if homes else nearest(value.key, known)
                raise key.error(f"{self.key} has no key {quoted(value.key)}", fix)
            if value.key in found:
                raise key.error(f"{value.key} is given twice", "Keep one, or join them")
            found[value.key] = value
        return {name: value for name, value in found.items() if not value.is_empty}

    def items(self, most: int = _MOST_CHARACTERS) -> list["Value"]:
        """A list's items, or a lone value as the only one."""
        if not isinstance(self.node, yaml.SequenceNode):
            return [self]
        if len(self.node.value) > most:
            raise self.error(f"{self.key} has over {most:,} items", "Give fewer")
        return [self._child(node, self.key) for node in self.node.value]

    def text(self) -> str:
        if not isinstance(self.node, yaml.ScalarNode):
            raise self.error(f"{self.key} is a list or has keys", "Give one value")
        if not re.sub("[\u3000\u00a0\u200d]", " ", self.node.value).isprintable():
            raise self.error(f"{self.key} holds a control character", "Write one line of text")
        return self.node.value.strip()

    def number(self, low: float, high: float, what: str = "a number") -> float:
        text = unicodedata.normalize("NFKC", self.text()).replace("−", "-")
        plain = re.fullmatch(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?", text)
        number = float(text) if plain else math.nan
        if not low <= number <= high:
            cause = f"{self.key}: {quoted(self.text())} is not {what} from {low:,} to {high:,}"
            raise self.error(cause, "Write plain digits, with a point for decimals")
        return number

    def year(self) -> int:
        text = unicodedata.normalize("NFKC", self.text()).removesuffix("年")
        if not re.fullmatch(r"(18|19|2[0-2])[0-9]{2}", text):
            cause = f"{self.key}: {quoted(self.text())} is not a year"
            raise self.error(cause, "Write it as 2040, with a space after each colon")
        return int(text)

    def schedule(self, low: float, high: float) -> Schedule:
        if not isinstance(self.node, yaml.MappingNode):
            return self.number(low, high)
        path = {key.year(): value.number(low, high) for key, value in self.pairs()}
        if len(path) != len(self.node.value) or not path:
            cause = f"{self.key} has a year twice, or none"
            raise self.error(cause, "Write it as {2030: 1.8, 2040: 2.07}")
        return path

    def ages(self, *, open_ended: bool = False) -> range:
        first, last = words.ages_of(normal(self.text())) or words.UNKNOWN
        last = first if last == words.BARE else min(last, LAST_AGE) if open_ended else last
        if not 0 <= first <= last <= LAST_AGE:
            cause = f"{self.key}: {quoted(self.text())} is not an age"
            raise self.error(cause, "Write one such as 30, or a range such as 25-39")
        return range(first, last + 1)

    def sexes(self) -> tuple[int, ...]:
        if (sex := words.sex_of(normal(self.text()))) is None:
            cause = f"{self.key}: {quoted(self.text())} is not a sex"
            raise self.error(cause, "Write male or female, or leave it out for both")
        return (MALE, FEMALE) if sex == words.BOTH else (sex,)

    def codes(self) -> tuple[str, ...]:
        lists = (re.split("[,、，]", item.text()) for item in self.items())
        return tuple(word.strip() for part in lists for word in part if word.strip())

    def having(self, known: Sequence[str], needed: int, example: str) -> dict[str, "Value"]:
        """Its members, of which the first ``needed`` of the ``known`` must be there."""
        given = self.members(known)
        if absent := [key for key in known[:needed] if key not in given]:
            raise self.error(f"an item of {self.key} has no {absent[0]}", f"Write it as {example}")
        return given


@dataclass(frozen=True)
class Entry:
    """One scenario: its settings by key, whichever part each stands under."""

    name: str
    where: str
    regions: tuple[str, ...] | None
    given: Mapping[str, Value]

    def schedule(self, key: str, low: float, high: float) -> Schedule | None:
        return self.given[key].schedule(low, high) if key in self.given else None

    def items(self, key: str) -> list[Value]:
        return self.given[key].items(_MOST_ITEMS) if key in self.given else []


def read_entries(source: Source, parts: Parts) -> list[Entry]:
    """The one scenario of a file or mapping, or those listed under ``scenarios``."""
    scenarios: list[Entry] = []
    keys = ("name", "regions", *parts)
    for document in _documents(source, parts):
        members = document.members(("version", "scenarios", *keys))
        if "version" in members or not scenarios:
            _check_version(document, members.pop("version", None))
        if "scenarios" not in members:
            entries = [(document, members)]
        elif stray := sorted(members.keys() - {"scenarios", "regions"}):
            fix = "Move it into one of them: only regions may be shared"
            raise members[stray[0]].error(f"{stray[0]} stands beside scenarios", fix)
        else:
            items = members.pop("scenarios").items(_MOST_SCENARIOS)
            entries = [(item, members | item.members(keys)) for item in items]
        for entry, own in entries:
            scenario = _entry(own, source, parts, len(scenarios) + 1)
            if scenario.name in (BASELINE, *(other.name for other in scenarios)):
                cause = f"the name {quoted(scenario.name)} is taken"
                raise entry.error(cause, "Give each scenario a name of its own")
            scenarios.append(scenario)
        if len(scenarios) > _MOST_SCENARIOS:
            raise document.error(f"there are over {_MOST_SCENARIOS} scenarios", "Give fewer")
    if not scenarios:
        raise InputError(source.name, "it holds no scenario", "Start it with the line version: 1")
    return scenarios


def _documents(source: Source, parts: Parts) -> list[Value]:
    if source.path is not None:
        text = read_text(source)
    elif isinstance(source.value, Mapping):
        text = json.dumps(_plain(source.value), ensure_ascii=False)
    else:
        cause = f"a {type(source.value).__name__} is not a scenario"
        raise InputError(source.name, cause, "Give a dict or the path of a YAML file")
    if len(text) > _MOST_CHARACTERS:
        raise InputError(source.name, "it is too long for a scenario", "Give the YAML file")
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs
        text = text.replace("\t", " ")
    for number, line in enumerate(text.splitlines(), start=1):
        if re.match(r"[ -]*([\t\u3000]\s*[^\s#]|\w+：)", line):
            cause = "it has a tab, or a full-width space or colon, where YAML allows none"
            fix = "Indent with plain spaces, and write a plain colon and a space after each key"
            raise InputError(f"{source.name}, line {number}", cause, fix)
    try:
        nodes = list(yaml.compose_all(text, yaml.SafeLoader))
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            source.name + (f", line {mark.line + 1}" if mark else ""),
            f"it is not valid YAML ({getattr(error, 'problem', 'it cannot be parsed')})",
            "Check the indents, colons and brackets, and put quotes round text with : or #",
        ) from None
    values = (Value(node, "the scenario", source, parts) for node in nodes)
    return [value for value in values if not value.is_empty]


def _plain(value: Any) -> Any:
    """Python's and NumPy's values as JSON's."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, str) or value is None:
        return value
    return list(map(_plain, value)) if hasattr(value, "__iter__") else str(value)


def _check_version(document: Value, version: Value | None) -> None:
    if version is None:
        raise document.error("it states no version", "Start it with the line version: 1")
    if (stated := version.number(1, 1000)) != FORMAT_VERSION:
        cause = f"it has format version {stated:g}, and this geoproj reads {FORMAT_VERSION}"
        raise version.error(cause, "Write version: 1, or upgrade geoproj")


def _entry(members: Mapping[str, Value], source: Source, parts: Parts, number: int) -> Entry:
    name = (members["name"].text() if "name" in members else "") or f"Scenario {number}"
    given: dict[str, Value] = {}
    for part in (part for part in parts if part in members):
        given |= members[part].members(parts[part]) if parts[part] else {part: members[part]}
    regions = members["regions"].codes() if "regions" in members else None
    return Entry(name, f"{source.name} ({name})", regions, given)
