"""The people of a housing estate, year by year: they move in, grow older, have children and leave.

They are followed by single year and age whatever the projection's step, so that an estate's year
and its school wave do not depend on where a five-year period happens to end.
"""

from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Floats, Ints, interpolated, ratio
from geoproj.core.population import FEMALE, MALE, Population, cohorts, fold_ages
from geoproj.core.regions import sum_of_all
from geoproj.demography.life_table import LAST_AGE
from geoproj.models.engine import Projection
from geoproj.models.methods.annual.births import likely_mothers

AGES = LAST_AGE + 1
_BOYS = 105 / 205
_GROWN_UP, _LEAVING_HOME = 18, 0.08  # the age from which children leave home, and the part a year
# A region's own rates count by half with so many people of one sex and age, or likely mothers.
_COHORT_PRIOR, _MOTHERS_PRIOR = 100.0, 500.0


class LocalRates(NamedTuple):
    """By year: the part ``staying`` alive and in place (year, sex, age), and ``fertility`` (year).

    That is babies per likely mother, as in ``annual``.
    """

    staying: Floats
    fertility: Floats


def local_rates(run: Projection, region: int) -> LocalRates:
    """A region's realised rates, drawn towards its parent's as far as it is small or empty.

    Net gains are left out, since an estate has no room for more people.
    """
    people, parents = run.population, run.population.regions.parents
    step, kin = people.step, parents.index == parents.index[region]
    own, around = people.counts[:, region], sum_of_all(people.counts[:, kin])[:, 0]
    survival = run.survival[:, region]

    def blended(new: Floats, old: Floats, usual: Floats, prior: float) -> Floats:
        return (new + prior * usual) / (old + prior)

    usual = ratio(around[1:, :, 1:], cohorts(around[:-1]), survival)
    change = blended(own[1:, :, 1:], cohorts(own[:-1]), usual, step * _COHORT_PRIOR)
    yearly = np.minimum(change, survival) ** (1 / step)
    middles = step * (np.arange(yearly.shape[-1]) + 1) - 1  # of the ages that a cohort passes
    staying = interpolated(np.arange(AGES), middles, yearly.transpose(2, 0, 1)).transpose(1, 2, 0)

    def babies_and_mothers(counts: Floats) -> tuple[Floats, Floats]:
        singles = np.repeat(counts[1:] / step, step, axis=-1)
        return singles[..., 0].sum(axis=-1), likely_mothers(singles)

    everywhere = ratio(*babies_and_mothers(sum_of_all(people.counts)[:, 0]), 0.0)
    usual = ratio(*babies_and_mothers(around), everywhere)
    fertility = blended(*babies_and_mothers(own), usual, _MOTHERS_PRIOR)
    return LocalRates(np.repeat(staying, step, axis=0), np.repeat(fertility, step))


def followed(arrivals: Floats, when: Ints, rates: LocalRates, boom: Floats) -> Floats:
    """(year, sex, age) from the base year: the ``arrivals`` (sex, age) of each year in ``when``.

    Years are counted from the base. ``boom`` multiplies their fertility, by years since they came.
    Their children leave home, and so have no babies in the estate.
    """
    years, ages = len(rates.fertility), np.arange(AGES)
    total, now = np.zeros((years + 1, *arrivals.shape)), np.zeros((len(when), *arrivals.shape))
    for year in range(int(when[0]), years + 1):
        stay = np.maximum(year - when, 0)[:, None, None]
        children = ages < _GROWN_UP + stay
        at_home = np.where(children & (ages >= _GROWN_UP), 1 - _LEAVING_HOME, 1)
        staying = np.minimum(rates.staying[year - 1], at_home)
        now[..., 1:] = cohorts(now * staying)
        babies = likely_mothers(now * ~children) * rates.fertility[year - 1]
        babies *= boom[np.maximum(stay[:, 0, 0] - 1, 0)]
        now[:, MALE, 0], now[:, FEMALE, 0] = _BOYS * babies, (1 - _BOYS) * babies
        now[when == year] = arrivals
        total[year] = now.sum(axis=0)
    return total


def in_steps(people: Floats, like: Population) -> Floats:
    """(year, sex, age) by single year and age, in the years and age groups of a population."""
    groups = np.add.reduceat(people[:: like.step], np.arange(0, AGES, like.age_width), axis=-1)
    return fold_ages(groups, len(like.ages))
