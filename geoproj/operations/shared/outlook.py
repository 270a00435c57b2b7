"""A place's past and future as series by year: one region's, or the sum of several."""

from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.population import BROAD_AGES, Population, in_groups
from geoproj.demography import fertility
from geoproj.demography.survival import Mortality
from geoproj.models.engine import Projection
from geoproj.models.scenarios.net_moves import yearly_net_moves


class Outlook(NamedTuple):
    """``people`` is (year, sex, age), and each of ``series`` (year).

    Fertility and moves are of the period that ends in a year, so moves are missing in the first.
    """

    years: tuple[int, ...]
    people: Floats
    series: dict[str, Floats]


def projected(run: Projection, place: Flags) -> Outlook:
    """Its fertility is as assumed, so without any children who are added."""
    people = run.population.only(place)
    women = fertility.mothers(people.counts[1:], run.women, people.age_width) + 1e-9
    rates = run.assumed_child_woman_ratio[:, place] * run.tfr_per_cwr[:, place]
    tfr = np.average(rates, axis=1, weights=women)
    return _outlook(people, run.survival[:, place], tfr)


def counted(past: Population, place: Flags, women: fertility.Ages, conversion: Floats) -> Outlook:
    """Fertility from the child-woman ratio and its ``conversion`` (period), as in a projection.

    Net migration is each count less the survivors of the one before, by the model life tables.
    """
    people = past.only(place)
    mortality = Mortality(people.latest(1).life_tables, len(people.ages))
    survival = mortality.of_regions(people.regions, people.years[:-1])
    whole = people.counts[1:].sum(axis=1)
    tfr = fertility.child_woman_ratio(whole, women, people.age_width) * conversion
    return _outlook(people, survival, tfr)


def _outlook(population: Population, survival: Floats, tfr: Floats) -> Outlook:
    people = population.counts.sum(axis=1)
    by_age = people.sum(axis=1)
    series = {"population": by_age.sum(axis=1)}
    series |= in_groups(by_age, population.age_width, BROAD_AGES)
    if "age_65_plus" in series:
        series["age_65_plus_pct"] = 100 * ratio(series["age_65_plus"], series["population"])
    moves = yearly_net_moves(population.counts, survival, population.step)
    series |= {"tfr": np.insert(tfr, 0, np.nan), "moves": np.insert(moves, 0, np.nan)}
    return Outlook(population.years, people, series)
