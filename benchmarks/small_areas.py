"""The figures of docs/guide/small-areas.md: ``python benchmarks/small_areas.py``.

Yokohama's towns are taken every fifth year, in five-year groups, as a census has them.
"""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd
from japan import DATA
from registers import FEWEST_PEOPLE

import geoproj
from geoproj.core import journal

YEARS = (2006, 2011, 2016, 2021)
ONE_CENSUS, TWO = (
    ("parent_rates", "closed"),
    ("ccr", "ipss2003", "ipss2018", "ipss2023", "ensemble"),
)
AGES = {"Totals": slice(None), "0-14": slice(0, 3), "75+": slice(15, None)}


def censuses() -> pd.DataFrame:
    table = pd.read_csv(DATA / "yokohama/towns_2006_2021.csv.gz", dtype={"parent": str})
    table = table[table.year.isin(YEARS)].assign(
        age=lambda rows: (rows.age // 5 * 5).clip(upper=90)
    )
    return table.groupby(["code", "parent", "year", "sex", "age"], as_index=False).population.sum()


def _by_age(table: pd.DataFrame, year: int) -> np.ndarray:
    return table[table.year == year].pivot_table("population", "code", "age", "sum").to_numpy()


def _rows(table: pd.DataFrame, method: str, base: int, given: bool) -> Iterator[dict[str, object]]:
    wards = table.drop(columns="code").rename(columns={"parent": "code"})
    wards = wards.groupby(["code", "year", "sex", "age"], as_index=False).population.sum()
    with journal.silenced():
        result = geoproj.project(
            table[table.year <= base],
            method=method,
            boundaries=DATA / "yokohama/towns.gpkg",
            control=wards if given else None,
            until=YEARS[-1],
        )
    scored = _by_age(table, base).sum(axis=1) >= FEWEST_PEOPLE
    for year in (year for year in YEARS if year > base):
        counted = _by_age(table, year)[scored]
        missed = _by_age(result.population, year)[scored] - counted
        errors = {
            n: abs(missed[:, a].sum(axis=1)).sum() / counted[:, a].sum() for n, a in AGES.items()
        }
        errors["By group"] = abs(missed).sum() / counted.sum()
        wards_are = "known" if given else "projected"
        yield {"wards": wards_are, "years": year - base, "method": method, **errors}


def scores() -> pd.DataFrame:
    """Summed absolute errors in per cent of the people, from 2011 and 2016."""
    table = censuses()
    runs = [
        (m, base, given) for m in ONE_CENSUS + TWO for base in YEARS[1:3] for given in (True, False)
    ]
    rows = pd.DataFrame(row for run in runs for row in _rows(table, *run))
    return 100 * rows.groupby(["wards", "years", "method"]).mean()


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    print(scores().round(1).to_string())
