"""Fit gross mobility to Japan's resident register, once for every fifth year.

    python docs/scripts/fit_mobility.py DATA_FOLDER [OUTPUT_FOLDER]

Each row uses the register as published in its own year, and that year's census. Designated cities
and their prefectures are left out, because their moves include those between wards.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from geoproj.arrays import Floats
from geoproj.demography.mobility import SIZES
from geoproj.io.layers import read_boundaries
from geoproj.japan import is_designated
from geoproj.source import Source
from geoproj.spatial.origins import gravity

YEARS = range(1995, 2021, 5)
PARAMETERS = Path(__file__).parents[2] / "geoproj" / "demography" / "parameters"


def fit_sizes(moves: pd.DataFrame) -> Floats:
    """Least squares on the log of yearly moves per resident (in and out, geometric mean)."""
    moves = moves[(moves.in_total > 0) & (moves.out_total > 0) & (moves.population > 0)]
    units = np.eye(len(SIZES))
    design = np.array([np.interp(np.log(moves.population), np.log(SIZES), u) for u in units]).T
    rates = np.sqrt(moves.in_total * moves.out_total) / moves.population
    return np.exp(np.linalg.lstsq(design, np.log(rates))[0])


def fit_border(totals: pd.Series, distance: Floats, outside: pd.Series) -> float:
    """The factor at which the model has each prefecture's share of in-moves from ``outside``."""
    prefecture = totals.index.str[:2].to_numpy()
    across = prefecture[:, None] != prefecture
    pull = gravity(totals.to_numpy(), distance, np.ones(1))
    far, near = (pull * across).sum(axis=1), (pull * ~across).sum(axis=1)

    def misfit(factor: float) -> float:
        movers = totals * factor * far / (factor * far + near)
        shares = movers.groupby(prefecture).sum() / totals.groupby(prefecture).sum()
        return ((shares - outside).dropna() ** 2).mean()

    return minimize_scalar(misfit, bounds=(0.001, 1)).x


def main(data: Path, output: Path = PARAMETERS) -> None:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(data / name, dtype={"code": str})

    moves = read("register/register_moves_1995_2021.csv.gz").query("level == 'municipality'")
    crossing = read("register/prefecture_migrants_1975_2021.csv").query("movers == 'japanese'")
    census = read("population/census_municipal_1980_2020.csv.gz")
    positions = read_boundaries(Source.of(data / "geo/municipalities.gpkg", ""), True).positions()
    distance = np.linalg.norm(positions[:, None] - positions, axis=-1)
    np.fill_diagonal(distance, np.inf)
    rows = []
    for year in YEARS:
        now = moves[moves.year == year]
        designated = np.array([is_designated(code, year) for code in now.code])
        arrivals = now.in_domestic.fillna(now.in_total).groupby(now.code.str[:2]).sum()
        entered = crossing[crossing.year == year - 1]
        outside = entered.groupby(entered.code.str[:2]).in_migrants.sum() / arrivals
        outside = outside.drop(now.code[designated].str[:2].unique())
        totals = census[census.year == year].groupby("code").population.sum()
        rows.append([year, *fit_sizes(now[~designated]), fit_border(totals, distance, outside)])
    columns = ["year", *(f"moves_at_{size}" for size in SIZES), "border_factor"]
    pd.DataFrame(rows, columns=columns).to_csv(
        output / "mobility.csv", index=False, float_format="%.4f", lineterminator="\n"
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
