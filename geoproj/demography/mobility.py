"""Gross migration, estimated for want of the census's tables of moves."""

from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import STEP, cohorts
from geoproj.core.regions import Regions
from geoproj.japan.model_life_table import IPSS_2018_BASE
from geoproj.japan.parameter_files import read_parameters

SIZES = (300, 3_000, 30_000, 300_000)
# The weight of yearly moves in a five-year rate, since many are undone by a return. Chosen by the
# overall agreement of runs with IPSS (2018), so earlier base years, which cannot know that, use 1.
_LASTING = 0.5
_ASSUMED_MOVES, _ASSUMED_INSIDE_SHARE = 0.04, 0.5


@dataclass(frozen=True, eq=False)
class Mobility:
    """By region: yearly moves per resident, and the two terms of the model of origins.

    ``year`` is that of the register behind them; before the first, they are assumed.
    """

    year: int | None
    moves: Floats
    inside_share: Floats
    outside_factor: Floats


def predictors(counts: Floats) -> Floats:
    """(region, term) for log moves: a line between ``SIZES``, and how mobile the ages are."""
    size = np.log(np.maximum(counts.sum(axis=(1, 2)), 1))
    by_size = [np.interp(size, np.log(SIZES), unit) for unit in np.eye(len(SIZES))]
    return np.column_stack([*by_size, np.log(100 * _mean_of_schedule(cohorts(counts)))])


def estimate(regions: Regions, counts: Floats, base_year: int) -> Mobility:
    """From ``counts`` (region, sex, age), by the latest fit to the register up to ``base_year``."""
    years, general = read_parameters("mobility.csv")
    known = int((years <= base_year).sum())
    if not known:
        every = np.ones(len(regions))
        return Mobility(None, _ASSUMED_MOVES * every, _ASSUMED_INSIDE_SHARE * every, every)
    areas = [int(prefecture[:2]) for prefecture in regions.prefectures]
    level, inside, outside = read_parameters("prefecture_mobility.csv")[1][known - 1, areas, 0].T
    moves = np.exp(predictors(counts) @ general[known - 1, 0, 0] + level)
    return Mobility(int(years[known - 1]), moves, inside, outside)


def _age_schedule(groups: int) -> Floats:
    """(cohort): the mean over a cohort's five years of Rogers and Castro's (1981) standard."""
    age = np.arange(0.25, STEP * (groups + 1), 0.5)
    work = -0.1 * (age - 20) - np.exp(-0.4 * (age - 20))
    yearly = 0.02 * np.exp(-0.1 * age) + 0.06 * np.exp(work) + 0.003
    # A five-year group lives through ten years of age, most of all the middle ones.
    middles = STEP * np.arange(1, groups + 1)[:, None]
    weights = np.maximum(1 - np.abs(age - middles) / STEP, 0)
    return weights @ yearly / weights.sum(axis=1)


def _mean_of_schedule(people: Floats) -> Floats:
    schedule = _age_schedule(people.shape[-1])
    return ratio(people.sum(axis=1) @ schedule, people.sum(axis=(1, 2)), schedule.mean())


def turnover(yearly_moves: Floats, people: Floats, base_year: int) -> Floats:
    """(region, 1, cohort): the share that would leave in five years if gains equalled losses.

    ``yearly_moves`` (region) are per resident, and ``people`` (region, sex, cohort) share them
    out by the age schedule. Several moves of one person count once.
    """
    lasting = _LASTING if base_year >= IPSS_2018_BASE else 1.0
    level = lasting * yearly_moves / _mean_of_schedule(people)
    return -np.expm1(-STEP * level[:, None, None] * _age_schedule(people.shape[-1]))


def out_rates(net_rates: Floats, turnover: Floats) -> Floats:
    """The out-rate e with in-rate e + n, such that their geometric mean is the turnover.

    Neither is ever negative, so the estimate keeps every cohort's observed net migration.
    """
    return (np.sqrt(net_rates**2 + 4 * turnover**2) - net_rates) / 2
