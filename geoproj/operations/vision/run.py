"""Make the vision of a town, or of a sum of regions, from a result or from published rates."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.regions import Regions
from geoproj.formats.csv import write_csv
from geoproj.formats.files import format_of
from geoproj.formats.long_table import Tables
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import option, to_json
from geoproj.inputs.given_rates import read_rate_tables
from geoproj.inputs.labels import are_single, read_ages, read_years
from geoproj.models import replay
from geoproj.models.engine import Projection
from geoproj.models.evaluation.outcome_checks import check_outcome
from geoproj.models.scenarios.settings import BASELINE, Scenario
from geoproj.models.scenarios.targets import MOST_TFR
from geoproj.operations.operation import Outcome
from geoproj.operations.parameters import rising_numbers
from geoproj.operations.shared.deliverables import (
    caption_for,
    deliverable_outcome,
    published_totals,
)
from geoproj.operations.shared.given_rates import rated_base, rates_source, replayed, with_rates
from geoproj.operations.shared.preparation import count_periods
from geoproj.operations.shared.provenance import provenance
from geoproj.operations.shared.scenario_runs import scenarios_of
from geoproj.operations.vision import simulations, subject
from geoproj.operations.vision.definition import OPERATION, VisionParameters
from geoproj.operations.vision.past import past_of
from geoproj.operations.vision.workbook import write_vision
from geoproj.results.doubts import doubts_of
from geoproj.results.stored import open_result
from geoproj.results.tables import scenario_tables
from geoproj.spatial.boundaries import Boundaries

_INFLUENCE_AFTER = 30  # years


class _Start(NamedTuple):
    """The ``baseline`` and ``history`` are those of the ``town``: one or more of ``regions``.

    ``sizes`` (region) are all the regions' people in the base year.
    """

    regions: Regions
    town: Flags
    baseline: Projection
    about: Mapping[str, Any]
    history: pd.DataFrame | None
    sizes: Floats
    boundaries: Boundaries | None


@journal.once()  # the caption repeats the warnings of a run from rates
def run(parameters: VisionParameters) -> Outcome:
    p = parameters
    tfr = _path(p.tfr)
    natural, social = (
        _breaks(text, option(f"{name}_breaks"))
        for name, text in (("natural", p.natural_breaks), ("social", p.social_breaks))
    )
    start = _from_rates(p) if p.rates else _from_result(p)
    parts, years = start.baseline.population.regions, start.baseline.population.years
    year = p.year or min(years[0] + _INFLUENCE_AFTER, years[-1])
    if year not in years[1:]:
        cause = _("{year} is not projected", year)
        raise InputError(option("year"), cause, _("Give one of {years}", listed(years[1:], 20)))
    baseline = subject.as_one(start.baseline)
    with journal.recording() as notes:
        past = past_of(p, parts, baseline.population, start.history, start.about)

    journal.progress(0.5, _("Running the simulations"))
    runs = simulations.runs_of(baseline, tfr, _own_scenarios(p, start), p.from_year)
    made = simulations.Vision(
        name=subject.name_of(parts, start.baseline),
        parts=parts,
        about=start.about,
        runs=runs,
        year=year,
        natural_breaks=natural,
        social_breaks=social,
        slight_fall=p.slight_fall,
        past=past,
        published=published_totals(p.against, parts, years).sum(axis=1) if p.against else None,
    )
    caption = caption_for(p, parts, [_checked(start, notes)])
    by_name = {run.scenario.name: run.projection for run in runs}
    tables = dict(Tables(scenario_tables(by_name, np.array([True]))))
    tables["influence"] = pd.DataFrame(
        [
            {"change": name, "year": year, "pct": influence.pct, "class": influence.grade}
            for name, influence in zip(("natural", "social"), made.influences, strict=True)
        ]
    )

    def write(path: Path) -> None:
        if format_of(path, OPERATION.outputs[0].formats) == ".csv":
            write_csv(tables["scenarios"], path)
        else:
            write_vision(path, made, caption, p.title)

    return deliverable_outcome(p, tables, caption, write, ["scenarios"])


def _not_yearly(name: Words) -> InputError:
    cause = _("it is yearly, and a vision runs in five-year steps")
    fix = _(
        "Project the town's censuses, or the same table with a five-year {@project --method} such "
        "as ccr, which takes every fifth year. {@project --merge} joins districts into their town"
    )
    return InputError(name, cause, fix)


def _from_result(p: VisionParameters) -> _Start:
    whole = open_result(p.result, ("rates", "cwr", "history"))
    if whole.about["step"] == 1:
        raise _not_yearly(whole.name)
    scenario = whole.about.get("scenario", BASELINE)
    if scenario != BASELINE and "scenarios" in whole.about:
        cause = _(
            "it is the scenario {scenario}, and a vision starts from the baseline", quoted(scenario)
        )
        fix = _("Project without {--scenario}, and give the scenario file to this job")
        raise InputError(whole.name, cause, fix)
    town = subject.chosen(whole.regions, p.select)
    stored = whole.only(town)
    base = stored.population.up_to(stored.years[0])
    until = p.until
    if until == VisionParameters.model_fields["until"].default:  # a register's base is any year
        until -= (until - base.years[0]) % base.step
    baseline, held = replayed(base, stored.rates(), count_periods(base, until))
    counts = baseline.population.counts  # to the person, whatever the rates' rounding
    counts[: len(stored.years)] = stored.population.counts[: len(counts)]
    about = {**held, **stored.about, "until": until}
    if about.get("held_from", until) >= until:
        about.pop("held_from", None)
    return _Start(
        whole.regions,
        town,
        baseline,
        about,
        stored.tables.get("history"),
        whole.by_year("population")[0],
        whole.boundaries if p.housing else None,
    )


def _from_rates(p: VisionParameters) -> _Start:
    assert p.rates is not None
    assert p.cwr is not None
    with journal.recording() as notes:
        journal.progress(0.0, _("Reading {name} and the rates", p.result.name))
        tables = read_rate_tables(rates_source(p.rates), p.cwr)
        if are_single(read_ages(tables[0], 0)):
            raise _not_yearly(p.rates.name)
        base, tables = rated_base(p.result, None, int(read_years(tables[0]).min()), tables)
        town, periods = subject.chosen(base.regions, p.select), count_periods(base, p.until)
        notes.written = base.regions.only(town)
        base, rates = with_rates(base, p.result.name, tables, periods, p.women)
        whole, held = replayed(base, rates, periods)
    baseline = replay.project(base.only(town), replay.realised(whole).only(town))
    about = provenance(_("Population vision"), "replay", p, whole.population, notes) | held
    return _Start(base.regions, town, baseline, about, None, base.totals[0], None)


def _checked(start: _Start, notes: list[Message]) -> dict[str, Any]:
    """The provenance, with the warnings among ``notes``, and the outcome's redone for its years."""
    found: list[Message] = []
    with journal.listening(journal.Listener(found.append)):
        check_outcome(start.baseline.population)
    redone = {doubt.id for doubt in found}
    stored = doubts_of(start.about, start.regions.codes)
    doubts = [doubt for doubt in stored if doubt.id not in redone] + found
    doubts += journal.concerning(None, notes)
    return {**start.about, "messages": list(map(to_json, doubts))}


def _own_scenarios(p: VisionParameters, start: _Start) -> list[Scenario]:
    """Those that name the whole subject."""
    if (source := p.scenario or p.housing) is None:
        return []
    own, code = [], listed(start.regions.codes[start.town], 4)
    for scenario, named in scenarios_of(p.scenario, p.housing, start.regions, start.boundaries):
        if scenario.name in simulations.STANDARD:
            raise InputError(scenario.where, _("a standard run has this name"), _("Choose another"))
        if named[start.town].all() or (p.scenario is None and named[start.town].any()):
            own.append(subject.with_its_housing(scenario, start.regions, start.town, start.sizes))
        elif named[start.town].any():
            cause = _("it names only some of the regions, and this vision is of their sum")
            fix = _("Leave its regions empty, or {--select} only those that it names")
            raise InputError(scenario.where, cause, fix)
        else:
            journal.note("{where} does not name {code}, and is left out.", scenario.where, code)
    if not own:
        fix = _("Add it to their regions, or remove that key")
        raise InputError(source.name, _("none of its scenarios names {code}", code), fix)
    return own


def _path(text: str) -> dict[int, float]:
    parts = re.split("[,、]", unicodedata.normalize("NFKC", text).replace(" ", ""))
    points = [re.fullmatch(r"([12][0-9]{3}):([0-9]+(\.[0-9]+)?)", part) for part in parts]
    path = {int(point[1]): float(point[2]) for point in points if point}
    if len(path) != len(parts) or max(path.values()) > MOST_TFR:
        cause = _("{text} is not a total fertility rate by year", quoted(text))
        raise InputError(option("tfr"), cause, _("Write it as 2030:2.1, or 2030:1.8,2040:2.07"))
    return path


def _breaks(text: str, where: Message) -> tuple[float, ...]:
    example = "100,105,110,115"
    if len(breaks := rising_numbers(text, where, example)) != 4:
        cause = _("five classes need four breaks")
        raise InputError(where, cause, _("Write it as {example}", example))
    return breaks
