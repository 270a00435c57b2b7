"""What only a yearly result has: its groups, and survival in place of the long rates."""

from collections.abc import Mapping

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Ints
from geoproj.core.batches import batches
from geoproj.core.population import BROAD_AGES, Population, in_groups
from geoproj.formats.long_table import Block, LongTable, Rows
from geoproj.models.in_parts import Run
from geoproj.results.batches import in_batches, sex_and

SURVIVAL_SCHEDULE = "survival_schedule"
_MOST_FIELDS, _ALWAYS_MAPPED = 1900, 16  # SQLite takes 2,000 columns; years


def survival_schedules(projection: Run, selected: Flags) -> tuple[Ints, Rows]:
    """Each region's schedule of survival by number, and the distinct schedules.

    With the population they give all of a yearly result's rates, at a fraction of the size.
    """
    numbers, seen = np.zeros(len(selected), dtype=np.intp), dict[bytes, int]()
    for part in batches(selected):
        by_region = projection.only(part).survival.swapaxes(0, 1)
        numbers[part] = [seen.setdefault(own.tobytes(), len(seen) + 1) for own in by_region]
    axes = {"schedule": np.arange(len(seen)) + 1, "year": np.array(projection.overview.years[:-1])}
    values = {"survival": np.frombuffer(b"".join(seen)).reshape(-1, *by_region.shape[1:])}
    return numbers, LongTable(lambda: [Block(axes | sex_and(projection.base.ages[:-1]), values)])


def group_tables(population: Population, selected: Flags) -> dict[str, Rows]:
    """``group_population`` by sex and age, and ``groups`` in totals and broad age groups."""
    names, years = np.array(list(population.groups), dtype=object), np.array(population.years)

    def people(part: Flags) -> Floats:
        """(region, group, year, sex, age)."""
        return np.stack([own[:, part].swapaxes(0, 1) for own in population.groups.values()], axis=1)

    def block(part: Flags, inner: Mapping[str, Column], values: Mapping[str, Column]) -> Block:
        codes = population.regions.codes[part]
        return Block({"code": codes, "group": names, "year": years, **inner}, values)

    def by_age(part: Flags) -> Block:
        return block(part, sex_and(population.ages), {"population": people(part)})

    def totals(part: Flags) -> Block:
        bands = {"population": (0, None), **BROAD_AGES}
        return block(part, {}, in_groups(people(part).sum(axis=-2), population.age_width, bands))

    return {
        "groups": in_batches(selected, totals),
        "group_population": in_batches(selected, by_age),
    }


def within_limit(fields: dict[str, Column], years: tuple[int, ...]) -> dict[str, Column]:
    """Thin out the late years of a long yearly projection, until a GeoPackage takes the fields."""
    for step in (5, 10):
        if len(fields) > _MOST_FIELDS:
            dropped = tuple(f"_{year}" for year in years[_ALWAYS_MAPPED:-1] if year % step)
            fields = {name: v for name, v in fields.items() if not name.endswith(dropped)}
    return fields
