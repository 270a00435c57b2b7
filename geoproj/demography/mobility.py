"""Gross migration, estimated when the census's tables of moves are not given."""

import numpy as np

from geoproj.core.arrays import Floats, ratio


def _age_schedule(groups: int, step: int) -> Floats:
    """(cohort): yearly migration by Rogers and Castro's (1981) schedule, averaged over a period."""
    age = np.arange(0.25, step * (groups + 1), 0.5)
    work = -0.1 * (age - 20) - np.exp(-0.4 * (age - 20))
    yearly = 0.02 * np.exp(-0.1 * age) + 0.06 * np.exp(work) + 0.003
    # A group lives through two groups' ages in a period, most of all the middle ones.
    middles = step * np.arange(1, groups + 1)[:, None]
    weights = np.maximum(1 - np.abs(age - middles) / step, 0)
    return weights @ yearly / weights.sum(axis=1)


def mean_of_schedule(people: Floats, step: int) -> Floats:
    """(region): the yearly rate of ``people`` (region, sex, cohort) under the standard."""
    schedule = _age_schedule(people.shape[-1], step)
    return ratio(people.sum(axis=1) @ schedule, people.sum(axis=(1, 2)), schedule.mean())


def turnover(yearly_moves: Floats, people: Floats, step: int) -> Floats:
    """(region, 1, cohort): the share that would leave in a period if gains equalled losses.

    ``yearly_moves`` (region) are per resident, and ``people`` (region, sex, cohort) share them
    out by the age schedule. Several moves of one person count once.
    """
    level = yearly_moves / mean_of_schedule(people, step)
    return -np.expm1(-step * level[:, None, None] * _age_schedule(people.shape[-1], step))


def out_rates(net_rates: Floats, turnover: Floats) -> Floats:
    """The out-rate e with in-rate e + n, such that their geometric mean is the turnover.

    Neither is ever negative, so the estimate keeps every cohort's observed net migration.
    """
    return (np.sqrt(net_rates**2 + 4 * turnover**2) - net_rates) / 2
