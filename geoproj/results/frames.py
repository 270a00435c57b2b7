"""Arrays by year and region as long or wide tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoproj.core.arrays import Column
from geoproj.formats.long_table import Block, long_frame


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
    """Arrays (year or period, region) as fields ``NAME_YEAR``. Changes skip the ``base`` year."""
    return {
        f"{name}_{year}": row
        for name, rows in values.items()
        for year, row in zip(years[-len(rows) :], rows, strict=True)
        if year != base or not ("change" in name or name.endswith("index"))
    }
