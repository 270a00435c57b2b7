"""Make a statutory plan's tables from a result and last year's counts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError, counted, listed, nearest, quoted
from geoproj.core.regions import WHOLE
from geoproj.core.selection import selected
from geoproj.formats.csv import write_csv
from geoproj.formats.files import format_of
from geoproj.i18n import Doubt, Message, Words, _
from geoproj.i18n.messages import option
from geoproj.i18n.titles import scenario_label
from geoproj.inputs.count_dates import given_day
from geoproj.inputs.service_counts.for_plans import Placing, read_figures
from geoproj.inputs.service_counts.labels import COUNT
from geoproj.inputs.service_counts.totals import of_one_year
from geoproj.japan import plans
from geoproj.models.scenarios.settings import BASELINE
from geoproj.operations.operation import Outcome
from geoproj.operations.plan import need
from geoproj.operations.plan.definition import OPERATION, PlanParameters
from geoproj.operations.plan.model import Plan, Years
from geoproj.operations.plan.people import LAYERS, PlanPeople
from geoproj.operations.plan.tables import plan_tables
from geoproj.operations.plan.workbook import write_plan
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.results.stored import Stored, open_result

MOST_ZONES, _MOST_YEARS, _PAST_YEARS = 100, 30, 5
_LEAST_OPEN_AGE = {"children": 18, "schools": 16, "care": 75}
_NEARLY_ALL = 0.9995
_TOO_MANY = 1.2  # users for each of the whole's people, since some come from other towns


@journal.once()
def run(parameters: PlanParameters) -> Outcome:
    p = parameters
    whole = open_result(p.result, LAYERS)
    chosen = selected(whole.regions, p.select)
    stored = whole.only(chosen)
    _check(p, stored)
    people = PlanPeople(stored, _kind(p, stored), _day(p, stored), p.by_zone)
    with journal.recording() as said:
        plan = _plan(p, whole, chosen, people)
        _check_counts(plan)
    for note in plan.notes:
        journal.note(note)
    if (unknown := np.isnan(need.need(plan))).all():
        journal.note(
            "There are no counts, so the need is empty. Type them into the workbook's yellow "
            "cells, or give {--counts}."
        )
    elif unknown.any():
        journal.note("Some rows have no counts, so their need is empty and marked.")
    about = {**stored.about, "date": None, "scenario": plan.chosen}  # the plan has its own day
    caption = caption_for(p, stored.regions, [about])
    own = [note for note in said if isinstance(note, Doubt)]
    caption = replace(caption, doubts=(*caption.doubts, *dict.fromkeys(own)))
    tables = plan_tables(plan, list(map(caption.say, plan.names)))

    def write(path: Path) -> None:
        if format_of(path, OPERATION.outputs[0].formats) == ".csv":
            write_csv(tables["need"], path)
        else:
            write_plan(path, plan, caption, p.title)

    return deliverable_outcome(p, tables, caption, write, ["need"])


def _check(p: PlanParameters, stored: Stored) -> None:
    population, zones = stored.population, len(stored.regions)
    if p.kind != "care" and not population.yearly:
        cause = _("it has five-year steps and age groups, and this plan needs every year and age")
        fix = _(
            "Run {@project} on the resident register by single age, two or more years of it "
            "({@project --method} annual), and give that result"
        )
        raise InputError(stored.name, cause, fix)
    if population.open_age < (least := _LEAST_OPEN_AGE[p.kind]):
        cause = _(
            "its last age group is {open_age}+, and this plan needs {least}+",
            population.open_age,
            least,
        )
        raise InputError(stored.name, cause, _("Project with more age groups"))
    if zones > 1 and stored.about.get("zones", {}).get("overlap"):
        cause = _("its zones overlap, so their sum would count some people twice")
        fix = _("Run {@zones} with zones that do not overlap, or choose one with {--select}")
        raise InputError(stored.name, cause, fix)
    if p.by_zone and zones > MOST_ZONES:
        cause = _("it has {count:,} regions, and a plan takes {most} zones", zones, MOST_ZONES)
        fix = _(
            "Choose your town with {--select}, sum districts into zones with {@zones}, or give "
            "{--no-by-zone}"
        )
        raise InputError(stored.name, cause, fix)


def _kind(p: PlanParameters, stored: Stored) -> plans.Kind:
    if p.kind == "schools":
        return plans.schools(list(plans.STAGES) if p.school == "both" else [p.school])
    return plans.children() if p.kind == "children" else plans.care(stored.population.open_age)


def _day(p: PlanParameters, stored: Stored) -> str | None:
    own = stored.population.date
    if p.date and own and given_day(p.date) != own:
        cause = _("the result's figures are of {day}", own)
        raise InputError(option("date"), cause, _("Leave it out"))
    return given_day(p.date) if p.date else own


def _plan(p: PlanParameters, whole: Stored, chosen: Flags, people: PlanPeople) -> Plan:
    kind, stored = people.kind, people.stored
    figures = read_figures(p.counts, kind, whole.regions) if p.counts else []
    counts = [figure for figure in figures if figure.said.measure == COUNT]
    name = p.counts.name if p.counts else option("counts_year")
    stated, counts = of_one_year(name, counts, p.counts_year)
    years = _years(p, people, stated, name)
    year = stated or (stored.years[0] if stored.population.yearly else years.before[-1])
    if counts and not stated:
        journal.note(
            "{name} states no year, so its counts are taken as of {year}. Give {--counts-year} if "
            "they are not.",
            name,
            year,
        )
    scenario = p.scenario_name or people.chosen
    if scenario not in people.runs:
        cause = _("{name} has no scenario {chosen}", stored.name, quoted(scenario))
        raise InputError(option("scenario_name"), cause, nearest(scenario, people.runs))
    journal.progress(0.4, _("Rounding to whole people"))
    runs = people.whole_people(years.shown)
    placing = Placing(kind, whole.regions, chosen, runs[scenario][years.shown.index(year)])
    others = [figure for figure in figures if figure.said.measure != COUNT]
    given = placing.given([*counts, *others], year, years.ahead)

    regions = stored.regions
    codes: list[str] = regions.codes.tolist()
    names: list[Words] = regions.names.tolist()
    if len(set(names)) < len(names):
        names = [f"{code} {name}" for code, name in zip(codes, names, strict=True)]
    if len(regions) > 1:
        kept = len(regions) if p.by_zone else 0
        codes, names = [WHOLE, *codes[:kept]], [_("Whole", context="of zones"), *names[:kept]]
    bounds = people.bounds(years.shown, runs[scenario]) if scenario == people.chosen else {}
    level = stored.about["parameters"].get("intervals")
    notes = [*people.notes(years.shown), *_coverage(stored.about, chosen, regions.names.tolist())]
    if p.kind == "schools" and len(codes) > 1 and "zones" not in stored.about:
        notes.append(
            _(
                "Each of the {count} regions is taken as one school's zone, with classes of its "
                "own. If they are not, first sum them into school zones with {@zones}.",
                len(regions),
            )
        )
    if p.kind == "schools" and len(codes) > 1 and p.school == "both":
        notes.append(
            _(
                "Each zone counts as one primary and one junior high school. If the junior high "
                "schools have other zones, their classes here are too many: make their plan apart, "
                "with {--school}."
            )
        )
    if scenario != BASELINE:
        notes.append(_("Scenario: {scenario}.", scenario_label(scenario)))
    if not kind.zoned and (beyond := [y for y in plans.CARE_OUTLOOK if y > stored.years[-1]]):
        notes.append(_("The result ends before {year}, so the outlook stops short.", beyond[0]))
    return Plan(kind, years, codes, names, runs, scenario, given, bounds, level, notes)


def _years(p: PlanParameters, people: PlanPeople, of_counts: int | None, name: Words) -> Years:
    kind, stored = people.kind, people.stored
    base, end = stored.years[0], stored.years[-1]
    earliest = (stored.past or stored.population).years[0]
    if of_counts and not earliest <= of_counts < end:
        cause = _(
            "its counts are of {year}, and the result has {first}–{last}", of_counts, earliest, end
        )
        raise InputError(name, cause, _("Give the counts of one of those years"))
    soonest = max(base, of_counts or base) + 1
    first = p.from_year or soonest
    if not kind.zoned and not p.from_year:
        first = max(plans.CARE_PERIOD, soonest + (plans.CARE_PERIOD - soonest) % kind.years)
    last = p.until or first + kind.years - 1
    if first < soonest:
        cause = _("a plan starts after the base year and the year of the counts")
        raise InputError(option("from_year"), cause, _("Give {year} or later", soonest))
    if not first <= last < soonest + _MOST_YEARS:
        cause = _("the plan would run from {first} to {last}", first, last)
        fix = _("Give a year from {first} to {last}", first, soonest + _MOST_YEARS - 1)
        raise InputError(option("until"), cause, fix)
    if last > end:
        cause = _("it ends in {end}, and the plan runs from {first} to {last}", end, first, last)
        fix = _("Project further with {@project --until}, or give {--from-year} and {--until}")
        raise InputError(stored.name, cause, fix)
    shown = {*people.counted_years[-_PAST_YEARS:], *range(first, last + 1), of_counts or base}
    if kind.zoned:
        shown |= set(range(base, first))
    else:  # the plan before it, and the outlook
        shown |= set(range(max(first - kind.years, base), first))
        shown |= {year for year in plans.CARE_OUTLOOK if last < year <= end}
    return Years(tuple(sorted(shown)), people.last_counted, first, last)


def _coverage(about: Mapping[str, Any], chosen: Flags, names: Sequence[str]) -> Iterator[Message]:
    """What the whole is, unless it is simply everyone."""
    if not chosen.all() and len(names) > 1:
        yield _(
            "The whole is the sum of {zones}: {names}.",
            counted(len(names), "region"),
            listed(names),
        )
    if (covered := about.get("zones", {}).get("covered", 1)) < _NEARLY_ALL:
        yield _(
            "The zones hold {share:.1%} of the people in the base year. Those outside them are in "
            "no table, not even the whole's.",
            covered,
        )


def _check_counts(plan: Plan) -> None:
    counts, people = plan.given.counts, plan.behind_counts
    if (need.counted_rates(plan, plan.kind.rated)[0] > _TOO_MANY).any():
        journal.warn(
            "Some counts are well above the people of their age. Check that they are of the same "
            "area as the result."
        )
    if (lost := ((counts > 0) & (people == 0)).any(axis=1)).any():
        journal.warn(
            "{zones}: some counts are of ages at which nobody lives there, so they give no rate.",
            listed(name for name, own in zip(plan.names, lost, strict=True) if own),
        )
