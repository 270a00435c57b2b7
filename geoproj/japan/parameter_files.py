"""The fitted and published parameters that ship with the package."""

from functools import cache

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.package_data import shipped_rows
from geoproj.core.population import SEXES

AREAS = 48  # the nation, then the prefectures by number


@cache
def read_parameters(name: str, year_column: str = "year") -> tuple[Ints, Floats]:
    """A table's years, and its values (year, area, sex, column).

    Without a prefecture, rows are the nation's; without a sex, they go for both.
    """
    rows = shipped_rows("geoproj.japan", f"parameters/{name}")
    years = sorted({int(row[year_column]) for row in rows})
    columns = [column for column in rows[0] if column not in (year_column, "prefecture", "sex")]
    values = np.zeros((len(years), AREAS, len(SEXES), len(columns)))
    for row in rows:
        sex = SEXES.index(row["sex"]) if "sex" in row else slice(None)
        at = years.index(int(row[year_column])), int(row.get("prefecture", 0)), sex
        values[at] = [float(row[column]) for column in columns]
    return np.array(years), values


@cache
def read_by_age(name: str) -> tuple[Ints, Floats]:
    """The years of a table that is sorted by year and age, and its values (year, age, column)."""
    rows = shipped_rows("geoproj.japan", f"parameters/{name}")
    table = np.array([list(row.values()) for row in rows], dtype=float)
    years = np.unique(table[:, 0]).astype(int)
    return years, table[:, 2:].reshape(len(years), -1, table.shape[1] - 2)
