"""The layout of a result: a projection's arrays as named tables."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoproj.arrays import Column, Flags
from geoproj.demography.indicators import components_of_change, indicators
from geoproj.io.tidy import long_frame
from geoproj.models.engine import Projection
from geoproj.population import SEXES, STEP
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
    wide = {"name": regions.names, "parent": regions.parents.labels[regions.parents.index]}
    for name, values in (measures | changes).items():
        skipped = int("change" in name)  # the base year's is zero by definition
        wide |= {
            f"{name}_{y}": v
            for y, v in zip(years[-len(values) :][skipped:], values[skipped:], strict=True)
        }
    wide |= workings.by_region
    tables = {"regions": pd.DataFrame(code | {name: v[selected] for name, v in wide.items()})}
    if boundaries is not None:
        parts, owner = shapely.get_parts(boundaries.shapes[selected], return_index=True)
        shapes = shapely.multipolygons(parts, indices=owner)
        tables["regions"] = gpd.GeoDataFrame(tables["regions"], geometry=shapes, crs=boundaries.crs)
        tables["links"] = boundaries.lines(neighbours.pairs[selected[neighbours.pairs].any(axis=1)])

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
    tables["cwr"] = by_year(
        years[1:], {}, cwr=projection.child_woman_ratio, sex_ratio=projection.sex_ratio
    )
    if workings.by_cohort:
        arrays = {name: values[selected] for name, values in workings.by_cohort.items()}
        tables["migration"] = long_frame(code | sex_cohort, arrays)
    return tables
