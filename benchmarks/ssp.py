"""The figures of docs/methods/ssp.md: ``python benchmarks/ssp.py``."""

import logging

import pandas as pd
from japan import BOUNDARIES, CENSUS, DATA, read

import geoproj

YEARS = [2015, 2050, 2100]


def all_eight() -> geoproj.Result:
    """On the paper's 1,683 regions, from IPSS's projection of 2018."""
    prefectures = read("population/ipss2018_prefecture_projection.csv")
    baseline = [
        read("population/ipss2018_municipal_projection.csv.gz"),
        prefectures.query("code == '07000'"),
    ]
    return geoproj.project(
        CENSUS,
        boundaries=BOUNDARIES,
        method="ssp",
        merge="fukushima",
        baseline=pd.concat(baseline),
        areas=DATA / "economy/municipal_area_did_2015.csv",
    )


def by_class(result: geoproj.Result) -> pd.DataFrame:
    """Millions, ours and the paper's."""
    totals = result.summary.merge(result.regions[["code", "ssp_class"]])
    totals = pd.concat([totals, totals.assign(ssp_class="all")])
    ours = totals.groupby(["ssp_class", totals.scenario.str.upper(), "year"]).population.sum() / 1e6
    paper = pd.read_csv(DATA.parent / "reference/ssp_totals_by_class.csv", index_col=[0, 1, 2])
    return paper.set_axis(["paper"], axis=1).assign(ours=ours[paper.index.tolist()].to_numpy())


def under_a_fifth(result: geoproj.Result) -> int:
    return int((result.regions.change_pct_2100 < -80).sum())


def main() -> None:
    logging.disable(logging.WARNING)
    result = all_eight()
    print("Under a fifth of 2015 in SSP2:", under_a_fifth(result))
    print(result.regions.ssp_class.value_counts().to_string())
    table = by_class(result)
    table["gap"] = 100 * (table.ours / table.paper - 1)
    print(table.unstack("year").round(1).to_string())
    growth = result.summary.query("year == 2100").nlargest(5, "population_index")
    print(growth[["scenario", "code", "population_index"]].to_string())


if __name__ == "__main__":
    main()
