"""What planners read from a population: totals, age structure and components of change."""

from collections.abc import Mapping

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import BROAD_AGES, FEMALE, MALE, aged, cohorts, in_groups
from geoproj.core.profile import LifeTables
from geoproj.demography.life_table import life_expectancy
from geoproj.demography.migration import net_migrants
from geoproj.demography.splitting import children_by_age

_GROUPS = BROAD_AGES | {"age_85_plus": (85, None)}


def indicators(counts: Floats, width: int, singles: Floats | None = None) -> dict[str, Floats]:
    """(year, region, sex, age) -> each indicator (year, region). Change is from the first year.

    ``singles`` are the same people by single age, if they are known. A share or change of nobody
    is missing. Age groups that the open group hides are left out.
    """
    people = counts[..., MALE, :] + counts[..., FEMALE, :]
    total, groups = people.sum(axis=-1), in_groups(people, width, _GROUPS)
    values = {"population": total, "change_pct": change_pct(total)}
    values["population_index"] = 100 * ratio(total, total[0])
    values |= groups | {f"{name}_pct": 100 * ratio(part, total) for name, part in groups.items()}
    if "age_65_plus" in groups:
        young, working, old = (groups[f"age_{name}"] for name in ("0_14", "15_64", "65_plus"))
        values["young_dependency"] = 100 * ratio(young, working)
        values["old_dependency"] = 100 * ratio(old, working)
        values["dependency"] = 100 * ratio(young + old, working)
    women = young_women(counts, width)
    children = (children_by_age(counts, width) if singles is None else singles[..., :15]).sum(
        axis=-2
    )
    return values | {
        "median_age": width * _median_group(people),
        "women_20_39": women,
        "women_20_39_change_pct": change_pct(women),
        **({"age_0_5": children[..., :6].sum(axis=-1)} if width == 1 else {}),
        "age_6_11": children[..., 6:12].sum(axis=-1),
        "age_12_14": children[..., 12:15].sum(axis=-1),
    }


def young_women(counts: Floats, width: int) -> Floats:
    return aged(counts[..., FEMALE, :], width, 20, 39)


def change_pct(values: Floats) -> Floats:
    return 100 * (ratio(values, values[0]) - 1)


def _median_group(people: Floats) -> Floats:
    """The median age in groups, linear within its own; missing if that is the open one."""
    half = people.sum(axis=-1, keepdims=True) / 2
    below = np.cumsum(people, axis=-1) - people
    passed = np.clip(ratio(half - below, people, below < half), 0, 1)
    known = (half[..., 0] > 0) & (passed[..., -1] == 0)
    return np.where(known, passed.sum(axis=-1), np.nan)


def life_expectancies(survival: Floats, tables: LifeTables) -> dict[str, Floats]:
    """(..., sex, cohort) -> each sex's (...), at birth."""
    infancy = tables.years_in_first_group(survival[..., 0])
    years = life_expectancy(survival, infancy)
    return {"life_expectancy_male": years[..., MALE], "life_expectancy_female": years[..., FEMALE]}


def components_of_change(counts: Floats, survival: Floats) -> dict[str, Floats]:
    """Births, deaths and net migration (period, region), which add up to each period's change.

    Births are the first age group at the period's end, so they are net of those children's
    deaths and moves. Deaths are those of the people present at its start.
    """
    start = cohorts(counts[:-1])
    moved = net_migrants(counts, survival).sum(axis=(-2, -1))
    return {
        "births": counts[1:, ..., 0].sum(axis=-1),
        "deaths": (start * (1 - survival)).sum(axis=(-2, -1)),
        "net_migration": np.where(np.abs(moved) < 1e-7, 0.0, moved),  # rounding is not a move
    }


def natural_and_social_change(parts: Mapping[str, Floats]) -> dict[str, Floats]:
    """From the components: each (year, region), in the period up to it; missing in the first."""
    changes = {
        "natural_change": parts["births"] - parts["deaths"],
        "social_change": parts["net_migration"],
    }
    return {name: np.insert(values, 0, np.nan, axis=0) for name, values in changes.items()}
