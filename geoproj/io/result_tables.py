"""The layout of a result: a projection's arrays as named tables."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoproj.arrays import Column, Flags
from geoproj.demography.indicators import components_of_change, indicators, vital_indicators
from geoproj.io.tidy import long_frame
from geoproj.models.engine import Projection
from geoproj.population import SEXES, STEP
from geoproj.regions import WHOLE, Grouping, Regions
from geoproj.spatial.boundaries import Boundaries
from geoproj.spatial.neighbours import Neighbours


def result_tables(
    projection: Projection, selected: Flags, boundaries: Boundaries | None, neighbours: Neighbours
) -> dict[str, pd.DataFrame]:
    """The tables for the ``selected`` regions. docs/results.md describes each column."""
    population, workings = projection.population, projection.workings
    regions, years = population.regions, np.array(population.years)
    code = {"code": regions.codes[selected]}
    sex_age = {"sex": np.array(SEXES), "age": population.ages}
    sex_cohort = sex_age | {"age": population.ages[:-1]}

    def by_year(labels: Column, inner: dict[str, Column], **values: Column) -> pd.DataFrame:
        arrays = {name: array[:, selected].swapaxes(0, 1) for name, array in values.items()}
        return long_frame(code | {"year": labels} | inner, arrays)

    measures = indicators(population)
    changes = components_of_change(population.counts, projection.assumptions.survival)
    wide: dict[str, Column] = {}
    for name, values in (measures | changes).items():
        skipped = int("change" in name)  # the base year's is zero by definition
        wide |= {
            f"{name}_{y}": v
            for y, v in zip(years[-len(values) :][skipped:], values[skipped:], strict=True)
        }
    tables = {
        "regions": region_layer(regions, wide | dict(workings.by_region), selected, boundaries)
    }
    if boundaries is not None:
        tables["links"] = boundaries.lines(neighbours.touching(selected).pairs)

    totals = measures["population"]
    tables["summary"] = by_year(years, {}, **measures)
    tables["population"] = by_year(years, sex_age, population=population.counts)
    tables["components"] = by_year(
        years[:-1], {}, start_population=totals[:-1], **changes, end_population=totals[1:]
    ).rename(columns={"year": "start_year"})
    tables["components"].insert(2, "end_year", tables["components"].start_year + STEP)
    tables["rates"] = by_year(
        years[:-1],
        sex_cohort,
        survival=projection.assumptions.survival,
        net_migration=projection.net_migration,
        assumed_net_migration=projection.assumed_net_migration,
    )
    if projection.arrivals[:, selected].any():
        tables["rates"]["arrivals"] = projection.arrivals[:, selected].swapaxes(0, 1).ravel()
    women = projection.assumptions.women
    tables["cwr"] = by_year(
        years[1:], {}, cwr=projection.child_woman_ratio, sex_ratio=projection.sex_ratio
    ).assign(women=f"{women[0]}-{women[1]}")

    survival = projection.assumptions.survival
    tables["vital"] = by_year(years[:-1], {}, **vital_indicators(population, survival, women))
    tables["parent_vital"] = _parent_vital(projection, selected)
    if workings.by_cohort:
        arrays = {name: values[selected] for name, values in workings.by_cohort.items()}
        tables["migration"] = long_frame(code | sex_cohort, arrays)
    if by_period := {**workings.by_period, **projection.step_workings}:
        tables["pool"] = by_year(years[:-1], sex_cohort, **by_period)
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


def _parent_vital(projection: Projection, selected: Flags) -> pd.DataFrame:
    """For the whole, and for the parents of the selected regions."""
    population, assumed = projection.population, projection.assumptions
    parents, starts = population.regions.parents, np.array(population.years[:-1])
    levels = [(Grouping.whole(len(selected)), np.array([0]))]
    if parents.labels.tolist() != [WHOLE]:
        levels.append((parents, np.unique(parents.index[selected])))
    frames = []
    for areas, shown in levels:
        values = vital_indicators(population, assumed.survival, assumed.women, areas)
        axes = {"parent": areas.labels[shown], "year": starts}
        frames.append(long_frame(axes, {name: v[:, shown].T for name, v in values.items()}))
    return pd.concat(frames, ignore_index=True)
