"""Five-year out-migration rates, estimated for want of the census's table of moves."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from geoproj.arrays import Floats, filled, ratio
from geoproj.population import STEP

SIZES = (300, 3_000, 30_000, 300_000)


class Mobility(NamedTuple):
    """Yearly moves per resident at each of ``SIZES``, and how much a parent's border cuts moves.

    ``year`` is that of the resident register that they were fitted to.
    """

    year: int | None
    moves_by_size: tuple[float, ...]
    border_factor: float


_UNFITTED = Mobility(None, (0.04,) * len(SIZES), 0.1)


@cache
def mobility_known_in(base_year: int) -> Mobility:
    """The latest fit up to ``base_year``; round assumed values before the first."""
    text = files("geoproj.demography").joinpath("parameters", "mobility.csv").read_text("utf-8")
    fits = [
        Mobility(
            int(row["year"]),
            tuple(float(row[f"moves_at_{size}"]) for size in SIZES),
            float(row["border_factor"]),
        )
        for row in csv.DictReader(text.splitlines())
    ]
    return [_UNFITTED, *(fit for fit in fits if fit.year and fit.year <= base_year)][-1]


def moves_for_size(totals: Floats, mobility: Mobility) -> Floats:
    """(region): yearly moves per resident, log-linear in size between the fitted sizes."""
    log_moves = np.log(mobility.moves_by_size)
    return np.exp(np.interp(np.log(np.maximum(totals, 1)), np.log(SIZES), log_moves))


def _age_schedule(cohorts: int) -> Floats:
    """(cohort): the mean over a cohort's five years of Rogers and Castro's (1981) standard."""
    age = np.arange(0.25, STEP * (cohorts + 1), 0.5)
    work = -0.1 * (age - 20) - np.exp(-0.4 * (age - 20))
    yearly = 0.02 * np.exp(-0.1 * age) + 0.06 * np.exp(work) + 0.003
    # A five-year group lives through ten years of age, most of all the middle ones.
    middles = STEP * np.arange(1, cohorts + 1)[:, None]
    weights = np.maximum(1 - np.abs(age - middles) / STEP, 0)
    return weights @ yearly / weights.sum(axis=1)


def turnover(yearly_moves: Floats, people: Floats) -> Floats:
    """(region, 1, cohort): the share that would leave in five years if gains equalled losses.

    ``yearly_moves`` (region) are per resident, and ``people`` (region, sex, cohort) share them
    out by the age schedule. Several moves of one person count once.
    """
    schedule = _age_schedule(people.shape[-1])
    mean = ratio(people.sum(axis=1) @ schedule, people.sum(axis=(1, 2)), schedule.mean())
    return -np.expm1(-STEP * (yearly_moves / mean)[:, None, None] * schedule)


def out_rates(net_rates: Floats, turnover: Floats) -> Floats:
    """The out-rate e with in-rate e + n, such that their geometric mean is the turnover.

    Neither is ever negative, so the estimate keeps every cohort's observed net migration.
    """
    net = filled(net_rates, 0.0)
    return (np.sqrt(net**2 + 4 * turnover**2) - net) / 2
