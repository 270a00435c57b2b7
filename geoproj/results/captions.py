"""What every deliverable says of itself: its method, its data, and that it is not official."""

import fnmatch
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoproj.core.population import FEMALE, MALE
from geoproj.core.regions import Regions
from geoproj.i18n.text import Language, Text
from geoproj.i18n.titles import METHOD_TITLES
from geoproj.models.methods import ALL_PATHWAYS, PATHWAYS
from geoproj.models.scenarios.scenario import BASELINE, Scenario
from geoproj.models.scenarios.schedule import Schedule

CREDITS_FILE = "CREDITS.txt"
_NOT_DATA = ("scenario", "links", "merge", "overrides")
_Inputs = Iterable[Mapping[str, Mapping[str, Any]]]


@dataclass(frozen=True)
class Caption:
    """``method`` is one or more sentences, and ``credit`` names the data."""

    language: Language
    method: tuple[str, ...]
    credit: str
    synthetic: bool

    def say(self, english: str, japanese: str) -> str:
        return Text(english, japanese).of(self.language)

    @property
    def warning(self) -> str:
        return self.say("SYNTHETIC data.", "SYNTHETIC（架空のデータ）。") * self.synthetic

    @property
    def lines(self) -> list[str]:
        space = self.say(" ", "")
        return [
            space.join([self.warning] * self.synthetic + list(self.method)),
            self.say(f"Data: {self.credit}", f"出典: {self.credit}"),
            self.say(
                "Computed with geoproj. Not official.",
                "geoproj による計算結果であり、公式の推計ではありません。",
            ),
        ]

    def __str__(self) -> str:
        return " ".join(self.lines)


def usual_language(names: Collection[str], japanese_codes: bool) -> Language:
    in_japanese = sum(bool(re.search("[ぁ-ヶ一-龠]", str(name))) for name in names)
    return "ja" if japanese_codes or 2 * in_japanese > len(names) else "en"


def credit_beside(path: Path) -> str | None:
    """A file's line in the ``CREDITS.txt`` beside it: a name or pattern, spaces, the credit."""
    try:
        lines = path.with_name(CREDITS_FILE).read_text("utf-8-sig").splitlines()
    except (OSError, ValueError):
        return None
    pairs = (line.partition("  ") for line in lines)
    return next((text.strip() for name, _, text in pairs if fnmatch.fnmatch(path.name, name)), None)


def _data(inputs: _Inputs) -> list[Mapping[str, Any]]:
    return [entry for each in inputs for name, entry in each.items() if name not in _NOT_DATA]


def all_credited(inputs: _Inputs) -> bool:
    return all(entry.get("credit") for entry in _data(inputs))


def credits_of(inputs: _Inputs, language: Language) -> str:
    """Of the ``inputs`` that provenance records: their credits, or else their files' names."""
    names = (entry.get("credit") or entry["file"] for entry in _data(inputs))
    joined = Text("; ", "、").of(language).join(dict.fromkeys(filter(None, names)))
    return (
        Text(f"{joined} (modified)", f"{joined} を加工して作成").of(language)
        if joined
        else Text("the user's own tables", "利用者のデータ").of(language)
    )


def method_of(about: Mapping[str, Any], language: Language) -> tuple[str, ...]:
    """The sentences for a result's provenance."""
    name, first, last = about["method"], about["base_year"], about["until"]
    title = METHOD_TITLES.get(ALL_PATHWAYS if name in PATHWAYS else name, Text(name, name))
    sentences = [
        Text(
            f"Method ({name}): {title.en}, {first}–{last}.",
            f"推計方法: {title.ja}（{name}）、{first}～{last}年。",
        )
    ]
    if (scenario := about.get("scenario", BASELINE)) != BASELINE:
        sentences.append(Text(f"Scenario: {scenario}.", f"シナリオ: {scenario}。"))
    if about["parameters"].get("fixed_migration"):
        sentences.append(Text("Migration is SSP2's.", "移動率は SSP2 に固定しています。"))
    if year := about.get("calibrated_from"):
        sentences.append(
            Text(
                f"From {year} on, national totals are calibrated to that paper's table 7.",
                f"{year}年以降の全国の人口は、同論文の表7に合わせて調整した値です。",
            )
        )
    if held := about.get("held_from"):
        sentences.append(
            Text(
                f"From {held} on, the rates of {held - about['step']}–{held} are held.",
                f"{held}年以降は {held - about['step']}→{held}年の仮定値を固定しています。",
            )
        )
    return tuple(sentence.of(language) for sentence in sentences)


def settings_of(scenario: Scenario, width: int) -> list[Text]:
    """A scenario in words."""

    def path(schedule: Schedule, form: str = "g") -> Text:
        if not isinstance(schedule, Mapping):
            return Text(f"{schedule:{form}}", f"{schedule:{form}}")
        points = sorted(schedule.items())
        return Text(
            ", ".join(f"{value:{form}} by {year}" for year, value in points),
            "、".join(f"{year}年に {value:{form}}" for year, value in points),
        )

    said = []
    for schedule, form, label in (
        (scenario.tfr, "g", Text("Total fertility rate", "合計特殊出生率")),
        (scenario.tfr_per_cwr, "g", Text("TFR per child-woman ratio", "出生率への換算率")),
        (scenario.life_expectancy_shift, "+g", Text("Years of life expectancy", "平均寿命（年）")),
        (
            None if scenario.scale in (0, 1) else scenario.scale,
            "g",
            Text("Factor on net migration rates", "純移動率の倍率"),
        ),
    ):
        if schedule is not None:
            values = path(schedule, form)
            said.append(Text(f"{label.en}: {values.en}", f"{label.ja}: {values.ja}"))
    if scenario.scale == 0:
        said.append(Text("No net migration", "純移動をゼロとする（移動均衡）"))
    if year := scenario.zero_by:
        said.append(Text(f"Net migration fades to zero by {year}", f"純移動は{year}年までにゼロ"))
    sexes: dict[tuple[int, ...], Text] = {
        (MALE,): Text("men", "男"),
        (FEMALE,): Text("women", "女"),
    }
    for added in scenario.additions:
        who = sexes.get(added.sexes, Text("people", "男女計"))
        first, last = added.ages[0], added.ages[-1]
        if first == last:
            first, last = first // width * width, first // width * width + width - 1
        start, end = (str(y) if 0 < y < 9998 else "" for y in (added.years[0], added.years[-1]))
        dated = bool(start or end)
        said.append(
            Text(
                f"{added.per_year:+,g} {who.en} aged {first}–{last} a year"
                + f" ({start}–{end})" * dated,
                f"{first}～{last}歳の{who.ja} 毎年 {added.per_year:+,g}人"
                + f"（{start}～{end}年）" * dated,
            )
        )
    return said


def labelled(description: str, regions: Regions) -> str:
    return "SYNTHETIC data. " * regions.synthetic + description
