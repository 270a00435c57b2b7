"""The figures of docs/methods/yearly-method.md: ``python benchmarks/yearly_accuracy.py``.

Each run sees nothing after its base year. A figure is the mean over the base years that have a
count so many years later. "Held out" is what ``tools/fit_annual.py`` never sees.
"""

import logging
from collections.abc import Iterator

import numpy as np
import pandas as pd
from registers import MEASURES, NORWAY, YOKOHAMA, Register, errors

from geoproj.models.evaluation.backtest import coverage
from geoproj.operations.shared.intervals import intervals_of

HORIZONS = (1, 5, 10)
COVERED = {"coverage": "Totals covered", "age_6_11_coverage": "6-11 covered"}


def _rows(register: Register, base_year: int, intervals: bool) -> Iterator[dict[str, object]]:
    horizons = [years for years in HORIZONS if base_year + years in register.counted.years]
    prepared = register.prepared(base_year, horizons[-1])
    for method in prepared.methods:
        projection = prepared.project(method, 0.5)
        counts = projection.population.counts
        bounds = intervals_of(prepared, method, projection).columns() if intervals else {}
        for years in horizons:
            counted = register.in_year(base_year + years)
            inside = coverage({name: each[years] for name, each in bounds.items()}, counted, 1)
            held_out = ~register.fitted(base_year + years)
            for part, scored in {"all": np.ones_like(held_out), "held out": held_out}.items():
                if not scored.any():
                    continue
                ours, theirs = counts[years, scored], counted[scored]
                yield {
                    "part": part,
                    "years": years,
                    "base_year": base_year,
                    "method": method,
                    **dict(zip(MEASURES, errors(ours, theirs, counts[0, scored]), strict=True)),
                    "Sum": 100 * (ours.sum() / theirs.sum() - 1),
                    **{COVERED[n]: np.nanmean(inside[n][scored]) for n in COVERED if n in inside},
                }


def scores(register: Register, *, intervals: bool = True) -> pd.DataFrame:
    """Per cent: each run's errors, the signed error of the ``Sum`` of regions, and coverage."""
    rows = [row for year in register.base_years for row in _rows(register, year, intervals)]
    return pd.DataFrame(rows).set_index(["method", "part", "years", "base_year"]).sort_index()


def means(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.groupby(["method", "part", "years"]).mean()


def ratios(runs: pd.DataFrame) -> pd.DataFrame:
    """The errors of annual over those of annual_ccr."""
    mean = means(runs)[list(MEASURES)]
    return mean.loc["annual"] / mean.loc["annual_ccr"]


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    for each in (YOKOHAMA, NORWAY):
        found = scores(each)
        tables = {
            "errors and coverage of 80% intervals, %": means(found).round(1),
            "annual over annual_ccr": ratios(found).round(3),
            "five years on, by base year, %": found.xs(("all", 5), level=(1, 2)).round(1),
        }
        for title, table in tables.items():
            print(f"{each.name}: {title}\n{table.to_string()}\n")
