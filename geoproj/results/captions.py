"""What every deliverable says of itself: its method, its data, and that it is not official."""

import fnmatch
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from geoproj.core import journal
from geoproj.core.errors import counted, listed
from geoproj.core.regions import Regions
from geoproj.i18n import Doubt, Message, Words, _
from geoproj.i18n.messages import Language, current_voice, mapped, worded
from geoproj.i18n.text import has_japanese
from geoproj.i18n.titles import METHOD_TITLES, SHARED_BY, day_label, scenario_label
from geoproj.models.methods import ALL_PATHWAYS, PATHWAYS
from geoproj.models.scenarios.settings import BASELINE

CREDITS_FILE = "CREDITS.txt"
_SYNTHETIC = _("SYNTHETIC data.")
_MODIFIED = "を加工して作成"  # said once, after all the sources
_NOT_DATA = ("scenario", "housing", "zones", "links", "merge", "overrides")
_Inputs = Iterable[Mapping[str, Mapping[str, Any]]]


@dataclass(frozen=True)
class Caption:
    """``method`` is one or more sentences, ``credit`` names the data, and ``doubts`` warn of it."""

    language: Language
    method: Sequence[Message]
    credit: Words
    synthetic: bool
    doubts: Sequence[Doubt] = ()

    def say(self, words: Words) -> str:
        return worded(words, self.language)

    @property
    def synthetic_mark(self) -> str:
        return self.say(_SYNTHETIC) if self.synthetic else ""

    @property
    def lines(self) -> list[str]:
        sentences = [_SYNTHETIC, *self.method] if self.synthetic else self.method
        method = reduce(lambda first, second: _("{first} {second}", first, second), sentences)
        last = _("Computed with geoproj. Not official.")
        credit = self.credit
        if self.language == "ja" and isinstance(credit, Message):  # not the user's own words
            credit = mapped(credit, _without_english)
        return list(map(self.say, (method, _("Data: {credit}", credit), last)))

    @property
    def warnings(self) -> list[str]:
        return [self.say(journal.marked(doubt)) for doubt in self.doubts]

    @property
    def doubted(self) -> set[str]:
        """The codes of the regions that have a warning of their own."""
        return {code for doubt in self.doubts for code in doubt.regions}

    def __str__(self) -> str:
        return " ".join(self.lines)


def _without_english(credit: Words) -> Words:
    """A Japanese publisher's credit without the English gloss that follows its title."""
    if not isinstance(credit, str):
        return credit
    credit = re.sub(r"(?<=[」）]) \([A-Za-z][ -(*-~]*\)", "", credit)
    credit = re.sub(r"(?<=[」）]), (\d{4})-(\d{4})$", r"（\1～\2年）", credit)
    return re.sub(r"(?<=[」）]), [a-z][a-z ]*$", "", credit)


def usual_language(names: Collection[str], japanese_codes: bool) -> Language:
    in_japanese = sum(has_japanese(str(name)) for name in names)
    return "ja" if japanese_codes or 2 * in_japanese > len(names) else current_voice().language


def credit_beside(path: Path) -> str | None:
    """A file's line in the ``CREDITS.txt`` beside it: names or patterns, spaces, the credit.

    Names are separated by commas, and the credit may be indented on the next line.
    """
    try:
        text = path.with_name(CREDITS_FILE).read_text("utf-8-sig")
    except (OSError, ValueError):
        return None
    for line in re.sub(r"(?m)^((?:\S ?)+)\n(?=  )", r"\1", text).splitlines():
        names, __, credit = line.partition("  ")
        if any(fnmatch.fnmatch(path.name, name) for name in (names, *names.split(", "))):
            return credit.strip()
    return None


def data_among(inputs: _Inputs) -> list[Mapping[str, Any]]:
    """The recorded inputs that are credited. An earlier result stands for what it was made from."""
    given = [entry for each in inputs for name, entry in each.items() if name not in _NOT_DATA]
    return [own for entry in given for own in entry.get("made_from") or [entry]]


def all_credited(inputs: _Inputs) -> bool:
    return all(entry.get("credit") for entry in data_among(inputs))


def publisher_of(entry: Mapping[str, Any]) -> str:
    """A recorded input's own credit, or empty text."""
    return str(entry.get("credit") or "").removesuffix(_MODIFIED)


def credits_of(inputs: _Inputs) -> Message:
    """The data credit for recorded ``inputs``: each one's own credit, or else its file name."""
    given = (publisher_of(entry) or entry["file"] for entry in data_among(inputs))
    names = list(dict.fromkeys(filter(None, given)))
    if not names:
        return _("the user's own tables")
    joined = reduce(lambda one, other: _("{one}; {other}", one, other, context="sources"), names)
    return _("{sources} (modified)", joined)


def method_of(about: Mapping[str, Any]) -> list[Message]:
    """Sentences that describe a result's method, from its provenance."""
    name, first, last = about["method"], about["base_year"], about["until"]
    title = METHOD_TITLES.get(ALL_PATHWAYS if name in PATHWAYS else name, name)
    if name == "closed" and "control" in about["inputs"]:
        title = _("each area's own ages, scaled to a larger area's projection with its migration")
    if since := about.get("published_from"):
        title = _("a published projection from {year}, as it is", since)
        if about.get("rebased"):
            title = _(
                "the rates of a published projection from {year}, run from a later count", since
            )
    sentences = [_("Method ({name}): {title}, {first}–{last}.", name, title, first, last)]
    if day := about.get("date"):
        sentences.append(_("Figures are for {day} of each year.", day_label(day)))
    if name == "annual_ccr":
        sentences.append(_customary_settings(about["parameters"]))
    if fixed := about["parameters"].get("fixed"):
        sentences.append(_("{regions} keep the ages of the base year.", listed(fixed, 40)))
    if (scenario := about.get("scenario", BASELINE)) != BASELINE:
        sentences.append(_("Scenario: {scenario}.", scenario_label(scenario)))
    if zones := about.get("zones"):
        way = SHARED_BY[zones["shared_by"]]
        sentences.append(_("Summed over zones; a region that they cut is shared {way}.", way))
        if metres := [f"{each:g}" for each in zones["within"]]:
            sentences.append(_("Zones reach {metres} m in a straight line.", listed(metres)))
    sentences += pathway_details(about)
    if held := about.get("held_from"):
        sentences.append(
            _(
                "From {held} on, the rates of {other_held}–{held} are held.",
                held,
                held - about["step"],
            )
        )
    return sentences


def pathway_details(about: Mapping[str, Any]) -> Iterator[Message]:
    if about["parameters"].get("fixed_migration"):
        yield _("Migration is SSP2's.")
    if year := about.get("calibrated_from"):
        yield _("From {year} on, national totals are calibrated to that paper's table 7.", year)


def _customary_settings(given: Mapping[str, Any]) -> Message:
    ways = {"pooled": _("the ratio of their sums"), "mean": _("the mean of their ratios")}
    years: Words = _("the last {years}", counted(given["ratio_years"], "year"))
    if given["skip_years"]:
        years = _("{years} without {skipped}", years, given["skip_years"])
    return _(
        "Ratios are of {years}, as {way}, and babies follow women aged {women}.",
        years,
        ways[given["average"]],
        given["women"],
    )


def labelled(description: Message, regions: Regions, language: Language) -> str:
    """A file's description. One of made-up regions starts with SYNTHETIC, in either language."""
    marked = _("{first} {second}", _SYNTHETIC, description) if regions.synthetic else description
    return worded(marked, language)
