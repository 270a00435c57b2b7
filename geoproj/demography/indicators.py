"""What planners read from a population: totals, broad age groups and components of change."""

import numpy as np

from geoproj.arrays import Floats, ratio
from geoproj.demography.fertility import Ages, total_fertility_rate
from geoproj.demography.life_table import life_expectancy
from geoproj.demography.migration import net_migrants
from geoproj.demography.model_life_table import ModelLifeTable
from geoproj.population import FEMALE, MALE, Population, aged, cohorts
from geoproj.regions import Grouping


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


def vital_indicators(
    population: Population, survival: Floats, women: Ages, areas: Grouping | None = None
) -> dict[str, Floats]:
    """Life expectancy and the total fertility rate (period, region), or (period, area).

    An area's survival is the mean of its regions', weighted by their cohorts.
    """
    counts = population.counts[1:]
    whole = counts.sum(axis=-3, keepdims=True)
    if areas is not None:
        survival, counts = areas.mean(survival, cohorts(population.counts[:-1])), areas.sum(counts)
    infancy = ModelLifeTable(population.years[0]).years_before_five(survival[..., 0])
    years = life_expectancy(survival, infancy)
    return {
        "life_expectancy_male": years[..., MALE],
        "life_expectancy_female": years[..., FEMALE],
        "tfr": total_fertility_rate(counts, whole, women),
    }


def _change(values: Floats) -> Floats:
    return 100 * (ratio(values, values[0]) - 1)


def components_of_change(counts: Floats, survival: Floats) -> dict[str, Floats]:
    """Births, deaths and net migration (period, region), which add up to each period's change.

    Births are the children aged 0-4 at the period's end, so they are net of those children's
    deaths and moves. Deaths are those of the people present at its start.
    """
    start = cohorts(counts[:-1])
    moved = net_migrants(counts, survival).sum(axis=(-2, -1))
    return {
        "births": counts[1:, ..., 0].sum(axis=-1),
        "deaths": (start * (1 - survival)).sum(axis=(-2, -1)),
        "net_migration": np.where(np.abs(moved) < 1e-7, 0.0, moved),  # rounding is not a move
    }
