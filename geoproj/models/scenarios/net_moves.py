"""A path of net migration in persons a year, as the additions that make a scenario follow it.

Whatever the scenario's own rates give too few or too many is made up by adding or taking away men
and women aged 20-39, the ages at which most people move.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.demography.migration import net_migrants
from geoproj.models import replay
from geoproj.models.engine import Projection, simulate
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.schedule import by_period
from geoproj.models.scenarios.settings import Addition, Scenario

MOVING_AGES = range(20, 40)
_MOST_ROUNDS = 8
_NEAR = 0.02  # persons a year


def along(path: Mapping[int, float], scenario: Scenario, own: Projection) -> Floats:
    """(span): the yearly net migration that a path asks for, in each of the scenario's spans.

    Like a path of fertility, it leaves the baseline in the year before the scenario starts, is
    linear between its years, and stays after the last. But before its first year and after its
    last it stays on that year's side of the baseline, so that raising it never loses people.
    """
    years, usual, spans = np.array(own.population.years), _net_moves(own), spans_of(scenario, own)
    before, ends = spans[0].start - 1, years[1:]
    start = usual[max(int(np.searchsorted(years, before)) - 1, 0)]
    wanted = by_period(path, years, start, before)[:, 0]
    for year, beyond in ((min(path), ends < min(path)), (max(path), ends > max(path))):
        side = np.maximum if path[year] >= np.interp(year, ends, usual) else np.minimum
        wanted = np.where(beyond, side(wanted, usual), wanted)
    return wanted[-len(spans) :]


def additions_for(
    path: Mapping[int, float], scenario: Scenario, baseline: Projection, named: Flags
) -> tuple[Addition, ...]:
    """One addition a period, with which the ``named`` regions together follow the path.

    The scenario's other additions, and its housing, come on top of it.
    """
    if not (spans := spans_of(scenario, own := baseline.only(named))):
        return ()
    wanted = along(path, scenario, own)
    run = _run_with((), scenario, own)
    effects, numbers = _effects(run, spans), np.zeros(len(spans))
    for __ in range(_MOST_ROUNDS):  # one is enough, unless the regions differ or an age runs out
        numbers += np.linalg.solve(effects, wanted - _net_moves(run)[-len(spans) :])
        additions = tuple(
            Addition(round(number, 4), MOVING_AGES, (MALE, FEMALE), span)
            for number, span in zip(numbers.tolist(), spans, strict=True)
        )
        run = _run_with(additions, scenario, own)
        if np.abs(wanted - _net_moves(run)[-len(spans) :]).max() < _NEAR:
            break
    return additions


def _effects(run: Projection, spans: Sequence[range]) -> Floats:
    """(period, span): the yearly net migration from adding one a year to each region in a span.

    Those who are added count in their own period, and against later ones as they and their
    children leave. They are followed in one region that has the mean of the regions' rates.
    """
    people, periods = run.population, len(run.survival)
    survival, losses, children, sex_ratio = (
        values.mean(axis=1, keepdims=True)
        for values in (
            run.survival,
            np.minimum(run.net_migration, 0),
            run.assumed_child_woman_ratio,
            run.assumed_sex_ratio,
        )
    )
    ages = np.bincount(np.array(MOVING_AGES) // people.age_width, minlength=len(people.ages))
    years = np.eye(periods)[:, -len(spans) :] * list(map(len, spans))
    arrivals = years[..., None, None, None] * ages[1:] / ages.sum() / len(SEXES)
    rates = replay.GivenRates(survival, losses, arrivals, children, sex_ratio, run.women)
    nobody = np.zeros((len(spans), 1, len(SEXES), len(ages)))
    counts = simulate(nobody, replay.assumptions_of(rates, people.age_width))[0]
    moved = net_migrants(counts, survival[:, None]).sum(axis=(2, 3, 4))
    return moved[-len(spans) :] * len(people.regions) / people.step


def spans_of(scenario: Scenario, own: Projection) -> list[range]:
    """The years of each period in which the scenario may differ from the baseline."""
    first, periods = scenario.first_year or 0, pairwise(own.population.years)
    return [range(max(start + 1, first), end + 1) for start, end in periods if end >= first]


def net_moves_with(additions: tuple[Addition, ...], scenario: Scenario, own: Projection) -> Floats:
    """(period): ``own``'s yearly net migration, with the scenario's rates and only these added."""
    return _net_moves(_run_with(additions, scenario, own))


def _run_with(additions: tuple[Addition, ...], scenario: Scenario, own: Projection) -> Projection:
    only_these = replace(scenario, additions=additions, settlers=(), target=None, housing=())
    everyone = np.ones(len(own.population.regions), dtype=bool)
    with journal.silenced():
        return apply(only_these, own, everyone)


def _net_moves(run: Projection) -> Floats:
    return yearly_net_moves(run.population.counts, run.survival, run.population.step)


def yearly_net_moves(counts: Floats, survival: Floats, step: int) -> Floats:
    """(year, region, sex, age) -> (period): the regions' net migration, in persons a year."""
    return net_migrants(counts, survival).sum(axis=(1, 2, 3)) / step
