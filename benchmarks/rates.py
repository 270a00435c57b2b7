"""The figures of docs/methods/rates.md: ``python benchmarks/rates.py``."""

import logging

import geopandas as gpd
import numpy as np
import pandas as pd
from japan import BOUNDARIES, DATA, read

import geoproj

KEYS = ["code", "sex", "age"]


def simulated(seed: int = 2020) -> pd.DataFrame:
    """Out-rates drawn from the paper's priors, and moves at them among the real register's people.

    By stratum: the mean absolute errors in percentage points, and the intervals' coverage.
    """
    random = np.random.default_rng(seed)
    register = read("register/register_municipal_2010_2021.csv.gz").query("2014 <= year <= 2019")
    people = (
        register.assign(age=register.age.clip(upper=80))
        .pivot_table("population", KEYS, "year", "sum")
        .dropna()
    )
    exposure = ((people + people.shift(-1, axis=1)) / 2)[[2014, 2015, 2016, 2018]]
    size = exposure[[2014, 2015, 2016]].mean(axis=1).groupby("code").transform("sum")
    cells = pd.cut(
        size,
        [0, 10_000, 50_000, np.inf],
        right=False,
        labels=["under_10k", "10k_to_50k", "50k_and_over"],
    )
    priors = pd.read_csv(DATA.parent / "reference/bayes_priors.csv").query("direction == 'out'")
    cells = cells.astype(str).rename("stratum").reset_index().merge(priors, how="left")
    true = pd.Series(random.gamma(cells.gamma_alpha, 1 / cells.gamma_inverse_beta), people.index)
    movers = exposure.mul(true, axis=0).apply(random.poisson).stack().rename("movers").reset_index()
    tables = geoproj.rates(movers.assign(direction="out"), population=register, holdout=2018).tables
    found = tables["rates"].set_index(KEYS).assign(true=true).dropna(subset="raw")
    scores = found.assign(
        raw=100 * (found.raw - found.true).abs(),
        gamma=100 * (found.rate - found.true).abs(),
        covered=100 * found.true.between(found.lower, found.upper),
    )
    held_out = tables["checks"].query("age == 'all'").groupby("stratum").mean(numeric_only=True)
    return (
        scores.groupby("stratum")[["raw", "gamma", "covered"]]
        .mean()
        .join(held_out.filter(like="error"))
    )


def wakayama(**options: str) -> geoproj.Deliverable:
    return geoproj.rates(
        [DATA / f"as_published/estat_db/moves2024_wakayama_{way}.csv" for way in ("in", "out")],
        population=DATA / "register/register_municipal_2010_2021.csv.gz",
        boundaries=gpd.read_file(BOUNDARIES),
        nearest_year=True,
        **options,
    )


def main() -> None:
    logging.disable(logging.WARNING)
    print(simulated().round(2).to_string())
    for prior in ("strata", "paper", "neighbours"):
        rates = wakayama(prior=prior).tables["rates"].query("code == '30427'")
        print(
            prior,
            "Kitayama, largest raw and estimated:",
            rates.raw.max().round(2),
            rates.rate.max().round(2),
        )


if __name__ == "__main__":
    main()
