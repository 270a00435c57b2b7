"""Each parent's own change: losses as rates, and gains as numbers of people."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, Ints, ratio
from geoproj.core.population import cohorts
from geoproj.models.engine import Cohorts
from geoproj.models.methods.annual import departures, trends
from geoproj.models.methods.annual.ages import mobility, total
from geoproj.models.methods.annual.constants import Constants
from geoproj.models.methods.annual.record import Record

_YEARS_FOR_A_ROUTINE = 3
_OLD_AGES = (60, 85)  # between these, a parent's losses come to be nearly all deaths
_PLAUSIBLE_TREND = 0.02  # in death rates, a year


@dataclass(frozen=True, eq=False)
class ParentChange:
    """Next = cohort x (``staying`` + ``longer_life``) + ``gains``, by (parent, sex, cohort).

    ``longer_life`` (period, ...) is the rise in survival since the years observed. The rest
    describes those years: their ``survival``, their ordinary cohort-change ``ratios``, and the
    ``usual`` size of a cohort.
    """

    staying: Floats
    gains: Floats
    longer_life: Floats
    survival: Floats
    ratios: Floats
    usual: Floats

    def only(self, places: Ints) -> "ParentChange":
        """The change of the parents at these ``places``."""
        return ParentChange(**{name: v.take(places, axis=-3) for name, v in vars(self).items()})

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        staying = np.clip(self.staying + self.longer_life[len(states) - 1], 0, 1)
        return Cohorts(cohorts(states[-1]) * staying + self.gains, staying - survival)


def parent_change(
    record: Record, past: Floats, future: Floats, constants: Constants
) -> ParentChange:
    """From the parents' survival in the ``past`` and ``future`` (period, parent, sex, cohort)."""
    start, end = record.ordinary_sums
    everyone = cohorts(record.parent_counts[:-1])
    weights = record.recency * record.parent_ordinary * (total(everyone) > 0)
    shares = ratio(weights + 1e-12, (weights + 1e-12).sum(axis=0))
    survival = np.einsum("tp,tpsa->psa", shares, past)
    usual = np.einsum("tp,tpsa->psa", shares * _growth_by_jumps(record), everyone)

    scatter = departures.scatter_of(end - start * past, start, weights, survival)
    evidence = departures.evidence_of(scatter)
    evidence = evidence.without(_doubtful(record, evidence))
    spikes = departures.spikes(evidence, constants.spike_errors)
    rates = departures.rates_by_age(evidence.without(spikes), constants)
    ratios = np.maximum(survival + rates + ratio(np.minimum(spikes, 0), evidence.people, 0.0), 0)

    moves = mobility(usual.shape[-1])
    building = constants.building_kept * _routine_building(record)
    change = ratios + ratio(building, total(usual * moves), 0.0)[:, None, None] * moves
    staying = np.minimum(change, staying_at_most(survival))
    gains = (change - staying) * usual + departures.yearly_gains(spikes, evidence, usual)
    gains[total(record.parent_counts[-1]) == 0] = 0

    longer_life = future - survival + _fewer_deaths(record, past, staying, len(future), constants)
    ratios = ratios + ratio(np.maximum(spikes, 0), evidence.people, 0.0)
    return ParentChange(staying, gains, longer_life, survival, ratios, usual)


def staying_at_most(survival: Floats) -> Floats:
    """The highest ratio that is a rate. Beyond it people are arrivals, who do not multiply.

    It leaves room for a life table that is too harsh for these people.
    """
    return (1 + survival) / 2


def _doubtful(record: Record, evidence: departures.Evidence) -> Floats:
    """(parent, sex, cohort): the net moves that say nothing of the future.

    That is all of them if every year was a jump, and in a village the part that chance explains.
    """
    ordinary = ratio(total(record.ordinary_sums[0]), total(record.parent_counts[:-1]), 0.0)
    only_jumps = np.prod(1 - ordinary * record.parent_ordinary, axis=0)[:, None, None]
    net, variance = total(evidence.excess), total(evidence.variance)
    by_chance = net * ratio(variance, variance + net**2, 0.0)
    moving = evidence.people * mobility(evidence.people.shape[-1])
    spread = ratio(by_chance, total(moving), 0.0)[:, None, None] * moving
    return only_jumps * evidence.excess + (1 - only_jumps) * spread


def _routine_building(record: Record) -> Floats:
    """(parent): the people whom jumps bring in a typical year, apart from that year's largest.

    Somewhere in a city an estate opens every year. In a small town it is one event, and adds nil.
    """
    largest = np.zeros(record.parent_ordinary.shape)
    np.maximum.at(largest.T, record.parents.index, record.unusual.T)
    others = _jumps_of_parents(record) - largest
    unseen = np.zeros((max(_YEARS_FOR_A_ROUTINE - len(others), 0), others.shape[1]))
    return np.maximum(np.median(np.concatenate([others, unseen]), axis=0), 0)


def _jumps_of_parents(record: Record) -> Floats:
    """(change, parent): the people whom its regions' jumps brought, net."""
    return record.parents.sum(record.unusual[..., None, None])[..., 0, 0]


def _growth_by_jumps(record: Record) -> Floats:
    """(change, parent): the factor by which jumps have changed its size since that year's start."""
    people = total(record.parent_counts[:-1])
    growth = np.maximum(1 + ratio(_jumps_of_parents(record), people, 0.0), 0)
    return np.multiply.accumulate(growth[::-1], axis=0)[::-1]


def _fewer_deaths(
    record: Record, past: Floats, staying: Floats, periods: int, constants: Constants
) -> Floats:
    """(period, parent, sex, cohort): the trend in old people's losses, where ``past`` has none.

    Life tables that change over the years observed know the trend better than the counts do.
    """
    if (past != past[-1]).any():
        return np.zeros((periods, *staying.shape))
    start, end = record.ordinary_sums
    # The ages count more by degrees. With a sharp edge, a large cohort that was split from
    # five-year groups a little wrongly would pass for a trend as it crossed it.
    old = np.interp(np.arange(staying.shape[-1]), _OLD_AGES, (0, 1))
    lost = total(old * (start - end)).sum(axis=1)
    expected = total(old * start * (1 - past)).sum(axis=1)
    trend = trends.slope(lost, expected, constants.memory, _PLAUSIBLE_TREND)

    years_ago = np.average(np.arange(len(start))[::-1], weights=record.recency[:, 0])
    years = years_ago + trends.damped_years(periods, constants.trend_damping)
    reached = np.clip((np.arange(len(old)) - _OLD_AGES[0]) / 10, 0, 1)
    deaths = reached * np.minimum(1 - staying, 1 - past[-1])
    return -np.expm1(trend * years)[:, None, None, None] * deaths
