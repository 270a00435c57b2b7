"""How ``ensemble`` on each prefecture alone compares with all Japan, and how it ends in 2100.

``python benchmarks/prefectures_alone.py`` prints the figures of docs/methods/ensemble.md.
"""

import logging

import numpy as np
import pandas as pd
from japan import CENSUS

import geoproj

SMALLEST_TOWN = 1_000


def totals(census: pd.DataFrame, **options: object) -> pd.DataFrame:
    """Each region's projected population, with a column for each year."""
    summary = geoproj.project(census, **{"method": "ensemble"} | options).summary
    return summary.pivot(index="code", columns="year", values="population")


def each_alone(census: pd.DataFrame, **options: object) -> pd.DataFrame:
    return pd.concat(totals(own, **options) for _, own in census.groupby(census.code.str[:2]))


def against_all_japan(alone: pd.DataFrame, together: pd.DataFrame) -> pd.Series:
    """Each town's figure for 2050 alone, over its figure with all Japan."""
    towns = alone.index[alone[2020] >= SMALLEST_TOWN]
    return alone.loc[towns, 2050] / together.loc[towns, 2050]


def turned_round(together: pd.DataFrame) -> pd.DataFrame:
    """The regions that shrink to 2050, and yet end over 2% above their lowest."""
    shrinking = together[together[2050] < together[2020]]
    return shrinking[shrinking[2100] > 1.02 * shrinking.min(axis=1)]


def main() -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    census = pd.read_csv(CENSUS, dtype={"code": str})
    together = totals(census, until=2100)
    again = turned_round(together)
    print("Shrinking regions that grow again by 2100, and by what factor:")
    print((again[2100] / again.min(axis=1)).round(2).to_string())
    for style in ("auto", "text"):
        ratios = against_all_japan(each_alone(census, code_style=style), together)
        far, worst = ((ratios - 1).abs() > 0.2).sum(), np.fmax(ratios, 1 / ratios).max()
        print(
            f"Alone, with code style {style}: {far} of {len(ratios):,} towns are over 20% off, "
            f"the worst by a factor of {worst:.2f}"
        )
    outside_fukushima = census[~census.code.str.startswith("07")]
    counted = outside_fukushima.query("year == 2020").groupby("code").population.sum()
    for method in ("ensemble", "ipss2018"):
        projected = each_alone(outside_fukushima, method=method, base_year=2005, until=2020)[2020]
        error = (projected / counted - 1).abs().mean()
        print(f"Alone, from 2005 to 2020: {method} misses totals by {error:.2%}")


if __name__ == "__main__":
    main()
