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
from geoproj.core.population import FEMALE, MALE
from geoproj.demography.migration import net_migrants
from geoproj.models.engine import Projection
from geoproj.models.scenarios.scenario import change
from geoproj.models.scenarios.schedule import by_period
from geoproj.models.scenarios.settings import Addition, Scenario

MOVING_AGES = range(20, 40)
_MOST_ROUNDS = 15
_NEAR = 0.02  # persons a year


def additions_for(
    path: Mapping[int, float], scenario: Scenario, baseline: Projection, named: Flags
) -> tuple[Addition, ...]:
    """One addition a period, with which the ``named`` regions together have that net migration.

    Like a path of fertility, it leaves the baseline in the year before the scenario starts, is
    linear between its years, and stays after the last. Other additions come on top of it.
    """
    own, years = baseline.only(named), np.array(baseline.population.years)
    if not (spans := spans_of(scenario, own.population.years)):
        return ()
    before, start = starting_point(scenario, own)
    wanted = by_period(path, years, start, before)[-len(spans) :, 0]
    # What one person a year, in each region, adds to its own period's yearly mean.
    effect = np.array(list(map(len, spans))) * named.sum() / own.population.step
    numbers, additions = np.zeros(len(spans)), tuple[Addition, ...]()
    for __ in range(_MOST_ROUNDS):  # some of those who are added leave again in later periods
        additions = tuple(
            Addition(round(number, 4), MOVING_AGES, (MALE, FEMALE), span)
            for number, span in zip(numbers.tolist(), spans, strict=True)
        )
        gaps = wanted - net_moves_with(additions, scenario, own)[-len(spans) :]
        if np.abs(gaps).max() < _NEAR:
            break
        numbers += gaps / effect
    return additions


def starting_point(scenario: Scenario, own: Projection) -> tuple[int, float]:
    """The year before the scenario starts, and the baseline's yearly net migration then."""
    people = own.population
    before = max((scenario.first_year or 0) - 1, people.years[0])
    usual = yearly_net_moves(people.counts, own.survival, people.step)
    return before, float(usual[max(int(np.searchsorted(people.years, before)) - 1, 0)])


def spans_of(scenario: Scenario, years: Sequence[int]) -> list[range]:
    """The years of each period in which the scenario may differ from the baseline."""
    first = scenario.first_year or 0
    return [range(max(a + 1, first), b + 1) for a, b in pairwise(years) if b >= first]


def net_moves_with(additions: tuple[Addition, ...], scenario: Scenario, own: Projection) -> Floats:
    """(period): ``own``'s yearly net migration, with the scenario's rates and only these added."""
    rates = Scenario(
        scenario.name,
        scenario.where,
        tfr=scenario.tfr,
        tfr_per_cwr=scenario.tfr_per_cwr,
        scale=scenario.scale,
        zero_by=scenario.zero_by,
        life_expectancy_shift=scenario.life_expectancy_shift,
        version=scenario.version,
        first_year=scenario.first_year,
    )
    everyone = np.ones(len(own.population.regions), dtype=bool)
    with journal.silenced():
        changed = change(replace(rates, additions=additions), own, everyone)
    assert changed is not None
    return yearly_net_moves(changed.counts, changed.survival, own.population.step)


def yearly_net_moves(counts: Floats, survival: Floats, step: int) -> Floats:
    """(year, region, sex, age) -> (period): the regions' net migration, in persons a year."""
    return net_migrants(counts, survival).sum(axis=(1, 2, 3)) / step
