"""Scenario files: YAML or JSON, of format version 1.

The document is read as a tree of texts, and each key says what its text means. YAML's own
guesses would turn the code 01202 into an octal number, and let a repeated key replace the first.
"""

import json
import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import yaml

from geoproj.demography.life_table import LAST_AGE
from geoproj.errors import InputError, nearest, quoted
from geoproj.io.csv import decoded
from geoproj.io.intake import words
from geoproj.models.scenario import Addition, Scenario, Schedule
from geoproj.population import FEMALE, MALE
from geoproj.source import Source

FORMAT_VERSION = 1
BASELINE = "baseline"  # the name of the run without a scenario
TFR_RANGE = (0, 10)
_MOST_CHARACTERS, _MOST_SCENARIOS, _MOST_ADDITIONS = 1_000_000, 50, 1000
_PARTS = {
    "fertility": ("tfr", "tfr_per_cwr"),
    "migration": ("scale", "zero_by", "add"),
    "survival": ("life_expectancy_shift",),
}
_SCENARIO = ("name", "regions", *_PARTS)
_ADDITION = ("per_year", "age", "sex", "from", "until")


@dataclass(frozen=True)
class _Value:
    """A node, and the key under which messages speak of it. Only a file has lines."""

    node: yaml.Node
    key: str
    source: Source

    def error(self, cause: str, fix: str) -> InputError:
        line = f", line {self.node.start_mark.line + 1}" if self.source.path else ""
        return InputError(self.source.name + line, cause, fix)

    def _child(self, node: yaml.Node, key: str) -> "_Value":
        return _Value(node, key, self.source)

    @property
    def is_empty(self) -> bool:
        return self.node.tag.endswith(":null")

    def pairs(self) -> list[tuple["_Value", "_Value"]]:
        keys = [self._child(key, f"a key of {self.key}") for key, _ in self.node.value]
        return [
            (key, self._child(node, key.text()))
            for key, (_, node) in zip(keys, self.node.value, strict=True)
        ]

    def members(self, known: Collection[str]) -> dict[str, "_Value"]:
        """Those that are not empty."""
        if not isinstance(self.node, yaml.MappingNode):
            fix = f"Write any of {', '.join(known)}, each followed by a colon and a space"
            raise self.error(f"{self.key} has no keys", fix)
        found: dict[str, _Value] = {}
        for key, value in self.pairs():
            if value.key not in known:
                homes = [part for part, keys in _PARTS.items() if value.key in keys]
                fix = f"Indent it under {homes[0]}" if homes else nearest(value.key, known)
                raise key.error(f"{self.key} has no key {quoted(value.key)}", fix)
            if value.key in found:
                raise key.error(f"{value.key} is given twice", "Keep one, or join them")
            found[value.key] = value
        return {name: value for name, value in found.items() if not value.is_empty}

    def items(self, most: int = _MOST_CHARACTERS) -> list["_Value"]:
        """A list's items, or a lone value as the only one."""
        if not isinstance(self.node, yaml.SequenceNode):
            return [self]
        if len(self.node.value) > most:
            raise self.error(f"{self.key} has over {most:,} items", "Give fewer")
        return [self._child(node, self.key) for node in self.node.value]

    def text(self) -> str:
        if not isinstance(self.node, yaml.ScalarNode):
            raise self.error(f"{self.key} is a list or has keys", "Give one value")
        if not self.node.value.replace("\u3000", " ").isprintable():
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


def read_scenarios(source: Source) -> list[Scenario]:
    """The one scenario of a file or mapping, or those listed under ``scenarios``."""
    scenarios: list[Scenario] = []
    for document in _documents(source):
        members = document.members(("version", "scenarios", *_SCENARIO))
        if "version" in members or not scenarios:
            _check_version(document, members.pop("version", None))
        if "scenarios" not in members:
            entries = [(document, members)]
        elif stray := sorted(members.keys() - {"scenarios", "regions"}):
            fix = "Move it into one of them: only regions may be shared"
            raise members[stray[0]].error(f"{stray[0]} stands beside scenarios", fix)
        else:
            items = members.pop("scenarios").items(_MOST_SCENARIOS)
            entries = [(item, members | item.members(_SCENARIO)) for item in items]
        for entry, parts in entries:
            scenario = _scenario(parts, source, len(scenarios) + 1)
            if scenario.name in (BASELINE, *(other.name for other in scenarios)):
                cause = f"the name {quoted(scenario.name)} is taken"
                raise entry.error(cause, "Give each scenario a name of its own")
            scenarios.append(scenario)
        if len(scenarios) > _MOST_SCENARIOS:
            raise document.error(f"there are over {_MOST_SCENARIOS} scenarios", "Give fewer")
    if not scenarios:
        raise InputError(source.name, "it holds no scenario", "Start it with the line version: 1")
    return scenarios


def _documents(source: Source) -> list[_Value]:
    if source.path is not None:
        text = decoded(source)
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
    values = (_Value(node, "the scenario", source) for node in nodes)
    return [value for value in values if not value.is_empty]


def _plain(value: Any) -> Any:
    """Python's and NumPy's values as JSON's."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, str) or value is None:
        return value
    return list(map(_plain, value)) if hasattr(value, "__iter__") else str(value)


def _check_version(document: _Value, version: _Value | None) -> None:
    if version is None:
        raise document.error("it states no version", "Start it with the line version: 1")
    if (stated := version.number(1, 1000)) != FORMAT_VERSION:
        cause = f"it has format version {stated:g}, and this geoproj reads {FORMAT_VERSION}"
        raise version.error(cause, "Write version: 1, or upgrade geoproj")


def _scenario(members: Mapping[str, _Value], source: Source, number: int) -> Scenario:
    name = (members["name"].text() if "name" in members else "") or f"Scenario {number}"
    given = {
        key: value
        for part, keys in _PARTS.items()
        if part in members
        for key, value in members[part].members(keys).items()
    }

    def schedule(key: str, low: float, high: float) -> Schedule | None:
        return given[key].schedule(low, high) if key in given else None

    if "tfr_per_cwr" in given and "tfr" not in given:
        raise given["tfr_per_cwr"].error("tfr_per_cwr has no effect without tfr", "Add tfr")
    regions = None
    if "regions" in members:
        lists = (re.split("[,、，]", item.text()) for item in members["regions"].items())
        regions = tuple(word.strip() for part in lists for word in part if word.strip())
    additions = given["add"].items(_MOST_ADDITIONS) if "add" in given else []
    return Scenario(
        name,
        f"{source.name} ({name})",
        regions,
        tfr=schedule("tfr", *TFR_RANGE),
        tfr_per_cwr=schedule("tfr_per_cwr", 1, 20),
        scale=schedule("scale", 0, 5),
        zero_by=given["zero_by"].year() if "zero_by" in given else None,
        additions=tuple(map(_addition, additions)),
        life_expectancy_shift=schedule("life_expectancy_shift", -15, 15),
    )


def _addition(entry: _Value) -> Addition:
    given = entry.members(_ADDITION)
    if absent := [key for key in _ADDITION[:2] if key not in given]:
        fix = "Write it as {sex: female, age: 30, per_year: 10}"
        raise entry.error(f"an addition has no {absent[0]}", fix)
    first, last = words.ages_of(words.normal(given["age"].text())) or words.UNKNOWN
    last = first if last == words.BARE else last
    if not 0 <= first <= last <= LAST_AGE:
        cause = f"age: {quoted(given['age'].text())} is not an age"
        raise given["age"].error(cause, "Write one such as 30, or a range such as 25-39")
    sex = words.sex_of(words.normal(given["sex"].text())) if "sex" in given else words.BOTH
    if sex is None:
        cause = f"sex: {quoted(given['sex'].text())} is not a sex"
        raise given["sex"].error(cause, "Write male or female, or leave it out for half of each")
    start = given["from"].year() if "from" in given else 0
    end = given["until"].year() if "until" in given else 9998
    if end < start:
        raise given["until"].error(f"until is {end}, before from", "Give the later year as until")
    return Addition(
        given["per_year"].number(-1_000_000, 1_000_000),
        range(first, last + 1),
        (MALE, FEMALE) if sex == words.BOTH else (sex,),
        range(start, end + 1),
    )
