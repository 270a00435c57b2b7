"""Fit gross mobility to Japan's resident register, once for every fifth year.

    python tools/fit_mobility.py DATA_FOLDER [OUTPUT_FOLDER]

Each year's rows use that year's census, and the register as published in the five years up to it.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from geoproj.core.arrays import Floats, Ints
from geoproj.core.population import Population
from geoproj.core.source import Source
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.population import read_population
from geoproj.japan.fitted_mobility import SIZES, predictors
from geoproj.japan.profile import JAPAN
from geoproj.spatial.origins import pull

YEARS = range(1995, 2021, 5)
PARAMETERS = Path(__file__).parents[1] / "geoproj" / "japan" / "parameters"


def fit_moves(census: Population, moves: pd.DataFrame, prefecture: Ints) -> tuple[Floats, Floats]:
    """Least squares on log yearly moves per resident, with a term for each prefecture.

    Only municipalities that the register and the census count on the same area take part,
    and no designated city, whose moves include those between its wards.
    """
    codes, year = census.regions.codes, census.years[-1]
    moves = moves[moves.population > 0]
    rates = np.sqrt(moves.in_total * moves.out_total) / moves.population
    rates = rates.groupby(moves.code).mean().reindex(codes).to_numpy()
    listed = moves.groupby("code").population.last().reindex(codes).to_numpy()
    same = (np.abs(listed - census.totals[-1]) < 0.1 * listed) & (rates > 0)
    same &= ~census.regions.designated(year)
    general = predictors(census.counts[-1])[same]
    design = np.hstack([general, np.eye(47)[prefecture[same]]])
    # A light penalty centres the prefectures' terms, and steadies those with few municipalities.
    penalty = np.eye(design.shape[1])[general.shape[1] :]
    target = np.append(np.log(rates[same]), np.zeros(47))
    fitted = np.linalg.lstsq(np.vstack([design, penalty]), target)[0]
    return fitted[: general.shape[1]], fitted[general.shape[1] :]


def fit_origins(
    totals: Floats, distance: Floats, prefecture: Ints, crossing: pd.DataFrame
) -> Floats:
    """Factors at which the gravity model sends each prefecture's observed out-migrants."""
    member = np.eye(47)[prefecture]
    weights = (pull(totals, distance, False) * (prefecture[:, None] != prefecture)) @ member
    arrivals = totals / (totals @ member)[prefecture] * crossing.in_migrants.to_numpy()[prefecture]
    factors = np.ones(47)
    for _ in range(200):
        sent = arrivals @ (weights * factors / (weights @ factors)[:, None])
        factors *= crossing.out_migrants.to_numpy() / sent
    return factors / factors.mean()


def main(data: Path, output: Path = PARAMETERS) -> None:
    def read(name: str) -> pd.DataFrame:
        return pd.read_csv(data / name, dtype={"code": str})

    moves = read("register/register_moves_1995_2021.csv.gz").query("level == 'municipality'")
    migrants = read("register/prefecture_migrants_1975_2021.csv").query("movers == 'japanese'")
    source = Source.of(data / "population/census_municipal_1980_2020.csv.gz", "")
    censuses = read_population(source, JAPAN, None)
    prefecture = censuses.regions.parents.index
    positions = read_boundaries(Source.of(data / "geo/municipalities.gpkg", ""), JAPAN).positions()
    distance = np.linalg.norm(positions[:, None] - positions, axis=-1)

    general, by_prefecture = [], []
    for year in YEARS:
        census, recent = censuses.up_to(year), moves[moves.year.between(year - 4, year)]
        crossing = migrants[migrants.year.isin(recent.flow_year)]
        crossing = crossing.groupby("code")[["in_migrants", "out_migrants"]].sum()
        arrivals = recent.in_domestic.fillna(recent.in_total).groupby(recent.code.str[:2]).sum()
        inside = 1 - crossing.in_migrants.to_numpy() / arrivals.to_numpy()
        coefficients, levels = fit_moves(census, recent, prefecture)
        factors = fit_origins(census.totals[-1], distance, prefecture, crossing)
        general.append([year, *coefficients])
        by_prefecture.append([year, "00", 0.0, inside.mean(), 1.0])
        rows = zip(arrivals.index, levels, inside, factors, strict=True)
        by_prefecture += [[year, *row] for row in rows]
    tables = {
        "mobility.csv": (general, ["year", *(f"size_{size}" for size in SIZES), "youth"]),
        "prefecture_mobility.csv": (
            by_prefecture,
            ["year", "prefecture", "level", "inside_share", "outside_factor"],
        ),
    }
    for name, (values, columns) in tables.items():
        table = pd.DataFrame(values, columns=columns)
        table.to_csv(output / name, index=False, float_format="%.4f", lineterminator="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
