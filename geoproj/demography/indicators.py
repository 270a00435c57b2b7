"""What planners read from a population: totals, broad age groups and components of change."""

import numpy as np

from geoproj.arrays import Floats, ratio
from geoproj.population import FEMALE, Population, aged, cohorts


def indicators(population: Population) -> dict[str, Floats]:
    """Each indicator (year, region). Change is in per cent of the first year.

    A share or change of nobody is missing. Age groups that the open group hides are left out.
    """
    people = population.counts.sum(axis=-2)
    total = people.sum(axis=-1)
    women = aged(population.counts[..., FEMALE, :], 20, 39)
    values = {"population": total, "change_pct": _change(total), "age_0_14": aged(people, 0, 14)}
    if population.open_age >= 65:
        values["age_15_64"] = aged(people, 15, 64)
        values["age_65_plus"] = aged(people, 65)
    if population.open_age >= 75:
        values["age_75_plus"] = aged(people, 75)
    if population.open_age >= 65:
        values["age_65_plus_pct"] = 100 * ratio(values["age_65_plus"], total)
    return values | {"women_20_39": women, "women_20_39_change_pct": _change(women)}


def _change(values: Floats) -> Floats:
    return 100 * (ratio(values, values[0]) - 1)


def components_of_change(counts: Floats, survival: Floats) -> dict[str, Floats]:
    """Births, deaths and net migration (period, region), which add up to each period's change.

    Births are the children aged 0-4 at the period's end, so they are net of those children's
    deaths and moves. Deaths are those of the people present at its start.
    """
    start = cohorts(counts[:-1])
    moved = (counts[1:, ..., 1:] - start * survival).sum(axis=(-2, -1))
    return {
        "births": counts[1:, ..., 0].sum(axis=-1),
        "deaths": (start * (1 - survival)).sum(axis=(-2, -1)),
        "net_migration": np.where(np.abs(moved) < 1e-7, 0.0, moved),  # rounding is not a move
    }
