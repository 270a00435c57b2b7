"""The layout of a result: a projection's arrays as the tables of docs/reference/results.md.

They are worked out for a batch of regions at a time, and the long ones only as they are
written or asked for: those of all Japan's small areas have 160 million rows.
"""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from geoproj.core.arrays import Column, Flags, Floats, interpolated
from geoproj.core.batches import batches
from geoproj.core.population import Population
from geoproj.demography import splitting
from geoproj.demography.indicators import indicators
from geoproj.formats.long_table import Block, LongTable, Rows
from geoproj.formats.vector import region_layer
from geoproj.models.engine import Projection, Workings
from geoproj.models.in_parts import Run
from geoproj.models.summary import BY_REGION, Summary
from geoproj.results.batches import in_batches, sex_and
from geoproj.results.frames import block_by_year, by_year, wide
from geoproj.results.vital import parent_vital, region_vital
from geoproj.results.yearly_tables import (
    SURVIVAL_SCHEDULE,
    group_tables,
    survival_schedules,
    within_limit,
)
from geoproj.spatial.boundaries import Boundaries
from geoproj.spatial.neighbours import Neighbours

_HISTORY = ("population", "age_0_14", "age_15_64", "age_65_plus")
_MOST_RERUNS = 16  # each batch of workings reruns the steps for all regions


def _people(population: Population) -> Block:
    codes, years = population.regions.codes, np.array(population.years)
    return block_by_year(codes, years, sex_and(population.ages), {"population": population.counts})


def result_tables(
    projection: Run,
    selected: Flags,
    boundaries: Boundaries | None,
    neighbours: Neighbours,
    bands: Mapping[str, Floats],
    *,
    lean: bool = False,
) -> dict[str, Rows]:
    """The tables for the ``selected`` regions. ``bands`` (year, region) are the intervals'."""
    population, workings = projection.base, Workings() if lean else projection.workings
    codes, years = population.regions.codes, np.array(projection.overview.years)
    starts, sex_cohort = years[:-1], sex_and(population.ages[:-1])

    def summary(part: Flags) -> Block:
        own = {name: values[:, part] for name, values in bands.items()}
        repeated = {name: np.tile(v[part], (len(years), 1)) for name, v in classes.items()}
        columns = _beside(Summary(projection.only(part)).by_year | repeated, own)
        return block_by_year(codes[part], years, {}, columns)

    def components(part: Flags) -> Block:
        own = projection.only(part)
        totals = own.population.counts.sum(axis=-2).sum(axis=-1)
        values = {
            "end_year": np.broadcast_to(years[1:, None], totals[1:].shape),
            "start_population": totals[:-1],
            **own.components,
            "end_population": totals[1:],
        }
        return Block({"code": codes[part], "start_year": starts}, {n: values[n].T for n in values})

    def cwr(part: Flags) -> Block:
        own = projection.only(part)
        values: dict[str, Column] = {
            "cwr": own.child_woman_ratio,
            "sex_ratio": own.sex_ratio,
            "women": np.full(own.sex_ratio.shape, f"{own.women[0]}-{own.women[1]}"),
            "tfr_per_cwr": own.tfr_per_cwr,
        }
        return block_by_year(codes[part], years[1:], {}, values)

    def base_ages(part: Flags) -> Block:
        people = splitting.by_single_age(population.only(part))
        ages = sex_and(np.arange(people.shape[-1]))
        return block_by_year(codes[part], years[:1], ages, {"population": people})

    def vital(part: Flags) -> Block:
        return block_by_year(codes[part], starts, {}, region_vital(projection.only(part)))

    def migration(part: Flags) -> Block:
        values = {name: each[part] for name, each in workings.by_cohort.items()}
        return Block({"code": codes[part]} | sex_cohort, values)

    def pool(part: Flags) -> Block:
        assert workings.by_period is not None
        return block_by_year(codes[part], starts, sex_cohort, workings.by_period(part))

    fields = {**_region_fields(projection, selected, bands), **workings.by_region}
    classes = {name: fields[name] for name in BY_REGION if name in fields}  # dear to work out
    if population.yearly and not lean:
        fields[SURVIVAL_SCHEDULE], schedules = survival_schedules(projection, selected)
    tables = {"regions": region_layer(population.regions, fields, selected, boundaries)}
    del fields
    if boundaries is not None and not lean:
        tables["links"] = boundaries.lines(neighbours.touching(selected).pairs)
    tables["summary"] = in_batches(selected, summary)
    tables["population"] = in_batches(
        selected, lambda part: _people(projection.only(part).population)
    )
    if not lean:
        tables["components"] = in_batches(selected, components)
        if population.yearly:
            tables["survival"] = schedules
        else:
            tables["rates"] = rates_table(projection, selected)
        tables["cwr"] = in_batches(selected, cwr)
        tables["vital"] = in_batches(selected, vital)
        tables["parent_vital"] = parent_vital(projection, selected)
    if population.groups:
        tables |= group_tables(projection.overview, selected)
    if years[0] in population.singles:
        tables["base_ages"] = in_batches(selected, base_ages)
    if workings.by_cohort:
        tables["ratios" if population.yearly else "migration"] = in_batches(selected, migration)
    if workings.by_period:
        tables["pool"] = in_batches(selected, pool, _MOST_RERUNS)
    return tables


def rates_table(projection: Run, selected: Flags) -> Rows:
    """The realised rates, which reproduce the projection."""
    population = projection.base
    codes, starts = population.regions.codes, np.array(projection.overview.years[:-1])
    arriving = any(projection.only(part).arrivals.any() for part in batches(selected))

    def rates(part: Flags) -> Block:
        own = projection.only(part)
        values = {
            "survival": own.survival,
            "net_migration": own.net_migration,
            "assumed_net_migration": own.assumed_net_migration,
        } | ({"arrivals": own.arrivals} if arriving else {})
        return block_by_year(codes[part], starts, sex_and(population.ages[:-1]), values)

    return in_batches(selected, rates)


def _region_fields(
    projection: Run, selected: Flags, bands: Mapping[str, Floats]
) -> dict[str, Column]:
    """The map layer's fields, each (region). Only the ``selected`` regions' are filled in."""
    years, fields = projection.overview.years, {}
    for part in batches(selected):
        summary = Summary(own := projection.only(part))
        found = wide(years, summary.by_year | own.components, years[0]) | summary.by_region
        for name, values in found.items():
            if name not in fields:
                fields[name] = np.empty(len(selected), values.dtype)
            fields[name][part] = values
    bounds = wide(years, {name: values[1:] for name, values in bands.items()}, years[0])
    return within_limit({**fields, **bounds}, years)


def _beside(columns: Mapping[str, Column], bands: Mapping[str, Floats]) -> dict[str, Column]:
    """Merge the intervals into the columns: the total's bounds right after it, the others last."""
    bounds = {name: bands[name] for name in ("lower", "upper") if bands}
    return {"population": columns["population"], **bounds, **columns, **bands}


def history_tables(history: Population, selected: Flags) -> dict[str, Rows]:
    """The counts before the base year: all in three age groups, and the latest by sex and age."""
    if len(history.years) == 1:
        return {}
    recent = history.up_to(history.years[-2]).latest(5 if history.yearly else 2)

    def table(part: Flags) -> pd.DataFrame:
        values = indicators(history.counts[:-1, part], history.age_width)
        kept = {name: values[name] for name in _HISTORY if name in values}
        return by_year(history.regions.codes[part], np.array(history.years[:-1]), {}, kept)

    return {
        "history": pd.concat(map(table, batches(selected)), ignore_index=True),
        "history_population": in_batches(selected, lambda part: _people(recent.only(part))),
    }


def scenario_tables(runs: Mapping[str, Run], selected: Flags) -> dict[str, Rows]:
    """Every run side by side, for the ``selected`` regions."""

    def under(name: str, block: Block) -> Block:
        return Block({"scenario": np.array([name], dtype=object), **block.axes}, block.values)

    def summary(own: Projection) -> Block:
        people = own.population
        parts = own.components
        vital = {key: np.insert(parts[key], 0, np.nan, axis=0) for key in ("births", "deaths")}
        years = np.array(people.years)
        return block_by_year(people.regions.codes, years, {}, Summary(own).columns | vital)

    def table(block: Callable[[Projection], Block]) -> LongTable:
        return LongTable(
            lambda: (
                under(name, block(run.only(part)))
                for name, run in runs.items()
                for part in batches(selected)
            )
        )

    return {
        "scenarios": table(summary),
        "scenario_population": table(lambda own: _people(own.population)),
    }


def detail_tables(
    projection: Projection,
    selected: Flags,
    bands: Mapping[str, Floats],
    *,
    yearly: bool,
    single_ages: bool,
) -> dict[str, Rows]:
    """``population_detail``, and if ``yearly`` also ``summary_yearly``."""
    population, projected = projection.population, projection.population.years
    step, width = population.step, population.age_width
    codes, years = population.regions.codes, np.array(projected)
    if yearly:
        years = np.arange(years[0], years[-1] + 1)

    def split(part: Flags) -> tuple[Floats, Floats]:
        """The people in groups, and by single age."""
        counts = population.counts[:, part]
        singles = splitting.by_single_age(population.only(part))
        if not yearly:
            return counts, singles
        grouped = splitting.grouped(singles := splitting.every_year(singles, step), width)
        grouped[::step] = counts
        return grouped, singles

    def summary(part: Flags) -> Block:
        grouped, singles = split(part)
        values = indicators(grouped, width, singles) | Summary(projection.only(part)).yearly()
        between = {name: interpolated(years, projected, v[:, part]) for name, v in bands.items()}
        return block_by_year(codes[part], years, {}, _beside(values, between))

    def people(part: Flags) -> Block:
        counts = split(part)[single_ages]
        ages = np.arange(counts.shape[-1]) if single_ages else population.ages
        return block_by_year(codes[part], years, sex_and(ages), {"population": counts})

    tables = {"summary_yearly": in_batches(selected, summary)} if yearly else {}
    return {**tables, "population_detail": in_batches(selected, people)}
