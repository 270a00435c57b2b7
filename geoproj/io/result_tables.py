"""The layout of a result: a projection's arrays as the tables of docs/results.md."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoproj.arrays import Column, Flags, Floats, interpolated, ratio
from geoproj.demography import fertility, splitting
from geoproj.demography.indicators import components_of_change, indicators, life_expectancies
from geoproj.io.tidy import long_frame
from geoproj.models.engine import Projection
from geoproj.models.summary import Summary
from geoproj.population import SEXES, STEP, Population, cohorts
from geoproj.regions import WHOLE, Grouping, Regions
from geoproj.spatial.boundaries import Boundaries
from geoproj.spatial.neighbours import Neighbours

_HISTORY = ("population", "age_0_14", "age_15_64", "age_65_plus")


def by_year(
    codes: Column, years: Column, inner: Mapping[str, Column], values: Mapping[str, Column]
) -> pd.DataFrame:
    """Arrays (year, region, ...) as a table, a region at a time."""
    arrays = {name: array.swapaxes(0, 1) for name, array in values.items()}
    return long_frame({"code": codes, "year": np.array(years), **inner}, arrays)


def wide(years: tuple[int, ...], values: Mapping[str, Column], base: int) -> dict[str, Column]:
    """Arrays (year or period, region) as fields ``NAME_YEAR``. A change has none for the base."""
    return {
        f"{name}_{year}": row
        for name, rows in values.items()
        for year, row in zip(years[-len(rows) :], rows, strict=True)
        if year != base or not ("change" in name or name.endswith("index"))
    }


def result_tables(
    projection: Projection,
    selected: Flags,
    boundaries: Boundaries | None,
    neighbours: Neighbours,
    bands: Mapping[str, Floats],
) -> dict[str, pd.DataFrame]:
    """The tables for the ``selected`` regions. ``bands`` (year, region) are the intervals'."""
    population, workings = projection.population, projection.workings
    regions, years = population.regions, np.array(population.years)
    sex_age = {"sex": np.array(SEXES), "age": population.ages}
    sex_cohort = sex_age | {"age": population.ages[:-1]}

    def table(labels: Column, inner: dict[str, Column], **values: Column) -> pd.DataFrame:
        chosen = {name: array[:, selected] for name, array in values.items()}
        return by_year(regions.codes[selected], labels, inner, chosen)

    summary, survival = Summary(projection), projection.assumptions.survival
    changes = components_of_change(population.counts, survival)
    fields = wide(population.years, summary.by_year | changes, years[0]) | summary.by_region
    fields |= wide(population.years, {name: values[1:] for name, values in bands.items()}, years[0])
    tables = {
        "regions": region_layer(regions, fields | dict(workings.by_region), selected, boundaries)
    }
    if boundaries is not None:
        tables["links"] = boundaries.lines(neighbours.touching(selected).pairs)

    totals = summary.by_year["population"]
    tables["summary"] = table(years, {}, **_beside(summary.columns, bands))
    tables["population"] = table(years, sex_age, population=population.counts)
    tables["components"] = table(
        years[:-1], {}, start_population=totals[:-1], **changes, end_population=totals[1:]
    ).rename(columns={"year": "start_year"})
    tables["components"].insert(2, "end_year", tables["components"].start_year + STEP)
    tables["rates"] = table(
        years[:-1],
        sex_cohort,
        survival=survival,
        net_migration=projection.net_migration,
        assumed_net_migration=projection.assumed_net_migration,
    )
    if projection.arrivals[:, selected].any():
        tables["rates"]["arrivals"] = projection.arrivals[:, selected].swapaxes(0, 1).ravel()
    women = projection.assumptions.women
    tables["cwr"] = table(
        years[1:], {}, cwr=projection.child_woman_ratio, sex_ratio=projection.sex_ratio
    ).assign(women=f"{women[0]}-{women[1]}")
    tables["cwr"]["tfr_per_cwr"] = projection.tfr_per_cwr[:, selected].T.ravel()

    tables["vital"] = table(years[:-1], {}, **_vital(projection, None))
    tables["parent_vital"] = _parent_vital(projection, selected)
    if workings.by_cohort:
        arrays = {name: values[selected] for name, values in workings.by_cohort.items()}
        tables["migration"] = long_frame({"code": regions.codes[selected]} | sex_cohort, arrays)
    if by_period := {**workings.by_period, **projection.step_workings}:
        tables["pool"] = table(years[:-1], sex_cohort, **by_period)
    return tables


def _beside(columns: Mapping[str, Column], bands: Mapping[str, Floats]) -> dict[str, Column]:
    """The total's bounds straight after it, and the other bands last."""
    first = {"population": columns["population"]} | {
        n: bands[n] for n in ("lower", "upper") if bands
    }
    return {**first, **columns, **bands}


def history_table(history: Population, selected: Flags) -> pd.DataFrame:
    """The censuses before the base year, in totals and three age groups."""
    values = indicators(history.counts[:-1, selected])
    kept = {name: values[name] for name in _HISTORY if name in values}
    return by_year(history.regions.codes[selected], np.array(history.years[:-1]), {}, kept)


def scenario_tables(runs: Mapping[str, Projection], selected: Flags) -> dict[str, pd.DataFrame]:
    """Every run side by side, for the ``selected`` regions."""
    summaries, populations = {}, {}
    for name, projection in runs.items():
        population = projection.population.only(selected)
        codes, years = population.regions.codes, np.array(population.years)
        parts = components_of_change(
            population.counts, projection.assumptions.survival[:, selected]
        )
        values = {key: each[:, selected] for key, each in Summary(projection).columns.items()}
        values |= {key: np.insert(parts[key], 0, np.nan, axis=0) for key in ("births", "deaths")}
        summaries[name] = by_year(codes, years, {}, values)
        sex_age = {"sex": np.array(SEXES), "age": population.ages}
        populations[name] = by_year(codes, years, sex_age, {"population": population.counts})
    return {
        name: pd.concat(frames, names=["scenario"]).reset_index(0).reset_index(drop=True)
        for name, frames in (("scenarios", summaries), ("scenario_population", populations))
    }


def detail_tables(
    projection: Projection,
    selected: Flags,
    bands: Mapping[str, Floats],
    *,
    yearly: bool,
    single_ages: bool,
) -> dict[str, pd.DataFrame]:
    """``population_detail``, and if ``yearly`` also ``summary_yearly``."""
    population = projection.population.only(selected)
    codes, years = population.regions.codes, np.array(population.years)
    singles, counts, tables = splitting.single_ages(population.counts), population.counts, {}
    if yearly:
        years, singles = np.arange(years[0], years[-1] + 1), splitting.every_year(singles)
        counts = splitting.grouped(singles)
        counts[::STEP] = population.counts
        values = {name: v[:, selected] for name, v in Summary(projection).yearly().items()}
        between = {
            n: interpolated(years, population.years, v[:, selected]) for n, v in bands.items()
        }
        tables["summary_yearly"] = by_year(
            codes, years, {}, _beside(indicators(counts, singles) | values, between)
        )
    ages = np.arange(singles.shape[-1]) if single_ages else population.ages
    people = {"population": singles if single_ages else counts}
    tables["population_detail"] = by_year(
        codes, years, {"sex": np.array(SEXES), "age": ages}, people
    )
    return tables


def region_layer(
    regions: Regions, columns: Mapping[str, Column], selected: Flags, boundaries: Boundaries | None
) -> pd.DataFrame:
    """One row a region: its labels, ``columns`` (region) and its shape if there are boundaries."""
    labels = {"code": regions.codes, "name": regions.names}
    labels["parent"] = regions.parents.values
    frame = pd.DataFrame({name: values[selected] for name, values in {**labels, **columns}.items()})
    if boundaries is None:
        return frame
    parts, owner = shapely.get_parts(boundaries.shapes[selected], return_index=True)
    shapes = shapely.multipolygons(parts, indices=owner)
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=boundaries.crs)


def _vital(projection: Projection, areas: Grouping | None) -> dict[str, Floats]:
    """Life expectancy and the total fertility rate (period, region), or (period, area).

    An area's are the means of its regions', weighted by their cohorts and their children.
    """
    counts, assumed = projection.population.counts, projection.assumptions
    survival, children = assumed.survival, counts[1:, ..., 0].sum(axis=-1)
    parts = np.stack(
        [children * projection.tfr_per_cwr, fertility.mothers(counts[1:], assumed.women)], -1
    )
    if areas is not None:
        survival = areas.mean(survival, cohorts(counts[:-1]))
        parts = areas.sum(parts[..., None])[..., 0]
    tfr = ratio(parts[..., 0], parts[..., 1])
    return life_expectancies(survival, projection.population.years[0]) | {"tfr": tfr}


def _parent_vital(projection: Projection, selected: Flags) -> pd.DataFrame:
    """For the whole, and for the parents of the selected regions."""
    parents, starts = projection.population.regions.parents, projection.population.years[:-1]
    levels = [(Grouping.whole(len(selected)), np.array([0]))]
    if parents.labels.tolist() != [WHOLE]:
        levels.append((parents, np.unique(parents.index[selected])))
    frames = []
    for areas, shown in levels:
        axes = {"parent": areas.labels[shown], "year": np.array(starts)}
        values = {name: each[:, shown].T for name, each in _vital(projection, areas).items()}
        frames.append(long_frame(axes, values))
    return pd.concat(frames, ignore_index=True)
