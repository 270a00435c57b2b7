"""Arrays by region as the tables and map layers that every output is made of."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoproj.core.arrays import Column, Flags
from geoproj.core.regions import Regions
from geoproj.formats.long_table import Block, long_frame
from geoproj.spatial.boundaries import Boundaries


def block_by_year(
    codes: Column, years: Column, inner: Mapping[str, Column], values: Mapping[str, Column]
) -> Block:
    """Arrays (year, region, ...) as rows, a region at a time."""
    arrays = {name: array.swapaxes(0, 1) for name, array in values.items()}
    return Block({"code": codes, "year": np.array(years), **inner}, arrays)


def by_year(
    codes: Column, years: Column, inner: Mapping[str, Column], values: Mapping[str, Column]
) -> pd.DataFrame:
    return long_frame(*block_by_year(codes, years, inner, values))


def wide(years: tuple[int, ...], values: Mapping[str, Column], base: int) -> dict[str, Column]:
    """Arrays (year or period, region) as fields ``NAME_YEAR``. A change has none for the base."""
    return {
        f"{name}_{year}": row
        for name, rows in values.items()
        for year, row in zip(years[-len(rows) :], rows, strict=True)
        if year != base or not ("change" in name or name.endswith("index"))
    }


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
