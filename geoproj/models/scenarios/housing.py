"""A scenario's housing, laid over a finished run. docs/guide/housing.md has the method."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, Ints, ratio
from geoproj.core.errors import InputError, counted, listed, quoted
from geoproj.core.population import SEXES, Population
from geoproj.core.regions import WHOLE, Regions, sum_of_all
from geoproj.core.selection import selected
from geoproj.i18n import _
from geoproj.models.engine import Estate, Projection
from geoproj.models.groups import with_counts
from geoproj.models.scenarios import estates
from geoproj.models.scenarios.settings import Project, Scenario


def sites_of(projects: Sequence[Project], regions: Regions, named: Flags) -> Ints:
    """Each project's region. One that states none is in the only ``named`` region."""

    def site(project: Project) -> int:
        found = selected(regions, [project.region], project.where) if project.region else named
        if found.sum() == 1:
            return int(found.argmax())
        cause = _("it does not say where")
        if project.region:
            several = counted(int(found.sum()), "region")
            cause = _("{region} stands for {regions}", quoted(project.region), several)
        fix = _("Give one region, such as {code}", regions.codes[found.argmax()])
        raise InputError(project.where, cause, fix)

    return np.array([site(project) for project in projects], dtype=np.intp)


def placed(scenario: Scenario, regions: Regions, named: Flags) -> Scenario:
    """The scenario with each project's region as its code, and with that region's name."""
    sites = sites_of(scenario.housing, regions, named)
    projects = (
        replace(project, region=regions.codes[site], place=regions.names[site])
        for project, site in zip(scenario.housing, sites, strict=True)
    )
    return replace(scenario, housing=tuple(projects))


def reach_of(scenario: Scenario, regions: Regions, named: Flags) -> Flags:
    """The regions that a scenario may change: those it names, its sites and where people leave."""
    sites, parents = sites_of(scenario.housing, regions, named), regions.parents.index
    drawing = sites[[project.from_within > 0 for project in scenario.housing]]
    built = np.isin(np.arange(len(regions)), sites) | np.isin(parents, parents[drawing])
    only_housing = scenario.housing and replace(scenario, housing=()).is_empty
    return built if only_housing else built | named


def housed(scenario: Scenario, run: Projection, named: Flags) -> Projection:
    """The ``run`` with the scenario's housing."""
    if not scenario.housing:
        return run
    people = run.population
    rates, counts = cache(lambda site: estates.local_rates(run, site)), people.counts.copy()
    sites = sites_of(scenario.housing, people.regions, named)
    drawn = []
    for project, site in zip(scenario.housing, sites.tolist(), strict=True):
        if not len(when := _years_ahead(project, scenario, people.years)):
            continue
        a_year = project.people / len(project.years)
        so_far = a_year * (np.arange(people.years[-1] - people.years[0] + 1) >= when[:, None]).sum(
            0
        )
        if a_year < 0 and not project.residents:
            gain = _share_lost(people, site, a_year, when) * people.counts[:, site]
        elif project.kind.renewed:
            gain = estates.in_steps(so_far[:, None, None] * _shares(project), people)
        else:
            boom = project.kind.baby_boom(len(so_far)) if a_year > 0 else np.ones(len(so_far))
            own = estates.followed(a_year * _shares(project), when, rates(site), boom)
            gain = estates.in_steps(own, people)
        counts[:, site] += gain
        if project.point and a_year > 0:
            drawn.append(Estate(project.name, site, project.point, gain))
        if project.from_within:
            _take_from_others(counts, project.from_within * gain, people, site)
    if (short := np.minimum(counts, 0).sum(axis=(2, 3)).min(axis=0) < -0.5).any():
        journal.warn(
            "{where}: at some ages it takes more people than {codes} has, so those ages are left "
            "empty.",
            scenario.where,
            listed(people.regions.codes[short]),
            regions=people.regions.codes[short],
        )
    people = with_counts(people, np.maximum(counts, 0, out=counts))
    return replace(run, population=people, estates=tuple(drawn))


def _years_ahead(project: Project, scenario: Scenario, years: Sequence[int]) -> Ints:
    """The project's years that the projection covers, counted from the base year."""
    ahead = [year for year in project.years if years[0] < year <= years[-1]]
    if ahead and ahead[0] < (first := scenario.first_year or 0):
        cause = _("it fills in {year}, and nothing may differ before {first}", ahead[0], first)
        raise InputError(project.where, cause, _("Start the scenario earlier"))
    if project.years[0] <= years[0]:
        journal.note(
            "{where}: the count of {year} already has those who moved in by then, so only later "
            "years are added.",
            project.where,
            years[0],
        )
    if project.years[0] > years[-1]:
        journal.note("{where}: it is after the last year, {year}.", project.where, years[-1])
    return np.array(ahead, dtype=np.intp) - years[0]


def _shares(project: Project) -> Floats:
    """(sex, single age): the shares of those who move in."""
    if not project.residents:
        return project.kind.shares
    people = np.zeros((len(SEXES), estates.AGES))
    for own in project.residents:
        people[np.ix_(own.sexes, own.ages)] += own.per_dwelling / len(own.sexes) / len(own.ages)
    return people / people.sum()


def _share_lost(people: Population, site: int, a_year: float, when: Ints) -> Floats:
    """(year, 1, 1): the part of a region that demolition has taken, as a negative number.

    Those who lose their homes are like the rest, and nobody comes after them.
    """
    steps = np.array(people.years) - people.years[0]
    then = np.interp(when, steps, people.counts[:, site].sum(axis=(1, 2)))
    return ((steps[:, None] >= when) @ ratio(a_year, then, -1.0))[:, None, None]


def _take_from_others(counts: Floats, movers: Floats, people: Population, site: int) -> None:
    """Take the ``movers`` (year, sex, age) from the parent's other regions, as those have such."""
    parents = people.regions.parents
    others = parents.index == parents.index[site]
    others[site] = False
    if others.any():
        there = people.counts[:, others]
        evenly = 1 / others.sum()
        counts[:, others] -= movers[:, None] * ratio(there, sum_of_all(there), evenly)
    elif (parent := parents.values[site]) == WHOLE:
        counts[:, site] -= movers
    else:
        journal.note(
            "{code} is the only region of {parent} here, so those who come from elsewhere in "
            "{parent} leave no region of the result.",
            people.regions.codes[site],
            parent,
        )
