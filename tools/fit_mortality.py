"""Fit the default mortality's parameters to Japan's official life tables.

    python tools/fit_mortality.py VITAL_FOLDER [OUTPUT_FOLDER]

The folder holds ``national_life_tables.csv`` (year, sex, age, qx) and
``prefecture_life_expectancy.csv`` (code, year, sex, age, life_expectancy). Each output row is
fitted to tables of its own year or earlier.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import theilslopes

from geoproj.demography.life_table import person_years_from_qx
from geoproj.japan.model_life_table import IPSS_2018_BASE, KNOTS, age_basis

FIRST_YEAR = 1955  # earlier tables show the war's aftermath
PARAMETERS = Path(__file__).parents[1] / "geoproj" / "japan" / "parameters"


def fit_knots(tables: pd.DataFrame) -> pd.DataFrame:
    """Least squares on log mortality, one table at a time."""
    rows = []
    for (year, sex), table in tables[tables.age <= KNOTS[-1]].groupby(["year", "sex"]):
        table = table[table.qx < 1]
        design = age_basis()[:, table.age].T
        fitted = np.linalg.lstsq(design, np.log(-np.log1p(-table.qx)))[0]
        rows.append([year, sex, *fitted])
    return pd.DataFrame(rows, columns=["year", "sex", *(f"age_{knot}" for knot in KNOTS)])


def fit_gaps(tables: pd.DataFrame, prefectures: pd.DataFrame) -> pd.DataFrame:
    """For each year, a line through each prefecture's gaps to the nation up to that year.

    The Theil-Sen line ignores a year of disaster, such as Hyogo's 1995.
    """
    national = {
        key: person_years_from_qx(np.arange(len(qx) + 1), qx.to_numpy(), 5).sum()
        for key, qx in tables[tables.qx < 1].groupby(["year", "sex"]).qx
    }
    at_birth = prefectures[(prefectures.age == 0) & (prefectures.year < IPSS_2018_BASE)]
    rows = []
    for (code, sex), series in at_birth.sort_values("year").groupby(["code", "sex"]):
        years = series.year.to_numpy()
        gaps = series.life_expectancy.to_numpy() - [national[year, sex] for year in years]
        for known, year in enumerate(years, start=1):
            slope, gap = 0.0, gaps[:known].mean()
            if known >= 3:
                slope, gap, *_ = theilslopes(gaps[:known], years[:known] - year, method="joint")
            rows.append([year, code[:2], sex, gap, slope])
    return pd.DataFrame(sorted(rows), columns=["year", "prefecture", "sex", "gap", "slope"])


def main(vital: Path, output: Path = PARAMETERS) -> None:
    tables = pd.read_csv(vital / "national_life_tables.csv").query(f"year >= {FIRST_YEAR}")
    prefectures = pd.read_csv(vital / "prefecture_life_expectancy.csv", dtype={"code": str})
    for name, fitted in {
        "model_life_table.csv": fit_knots(tables),
        "prefecture_gaps.csv": fit_gaps(tables, prefectures),
    }.items():
        fitted.to_csv(output / name, index=False, float_format="%.4f", lineterminator="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
