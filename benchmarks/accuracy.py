"""The figures of docs/accuracy.md: ``python benchmarks/accuracy.py``."""

import logging

import geopandas as gpd
import pandas as pd
from japan import BOUNDARIES, CENSUS, read

import geoproj

METHODS = "ccr,ipss2003,ipss2018,ipss2023"
OUTSIDE_FUKUSHIMA = [f"{number:02}" for number in range(1, 48) if number != 7]


def main() -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    inputs = {
        "population": pd.read_csv(CENSUS, dtype={"code": str}),
        "boundaries": gpd.read_file(BOUNDARIES),
        "select": OUTSIDE_FUKUSHIMA,
    }
    runs = [geoproj.backtest(**inputs, method=METHODS, base_year=y) for y in range(2000, 2020, 5)]
    scores = pd.concat(run.scores for run in runs).query("year == 2020 and size == age == 'all'")
    table = scores.pivot_table(["mean", "bias"], "method", ["measure", "base_year"])
    print(table.round(2).to_string())

    print("\nFrom 2015, under the national projection of 2017, with the register to 2017")
    print(
        geoproj.backtest(
            **inputs,
            method=METHODS,
            base_year=2015,
            control=read("national/ipss2017_national.csv").query("fertility == 'medium'"),
            register=read("register/register_municipal_2010_2021.csv.gz"),
            register_until=2017,
            against=read("population/ipss2018_municipal_projection.csv.gz"),
        )
    )
    print("\nipss2003 from 2005, with one part changed")
    for name, value in {"smoothing": False, "outliers": False}.items():
        run = geoproj.backtest(**inputs, method="ipss2003", base_year=2005, **{name: value})
        print(name, run.scores.query("year == 2020")["mean"].iloc[0].round(2))
    tables = read("vital/national_life_tables.csv")  # a back-test would cut them at 2005
    result = geoproj.project(**inputs, method="ipss2003", base_year=2005, survival=tables)
    counted = runs[1].errors.census_2020
    error = 100 * (result.regions.population_2020 / counted - 1).abs().mean()
    print(f"the later life tables known: {error:.2f}")


if __name__ == "__main__":
    main()
