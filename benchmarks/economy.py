"""Japan's 47 prefectures in the population-economy model: the figures of docs/methods/economy.md.

    python benchmarks/economy.py [BASE_YEAR INPUTS.xlsx]

With arguments, it writes that year's inputs instead.
"""

import logging
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from japan import BOUNDARIES, CENSUS, read

import geoproj
from geoproj.formats.excel import write_workbook

SERIES = "economy/prefecture_series_1975_2021.csv"
MAGLEV = {
    "version": 1,
    "name": "rail",
    "travel": {"between": [13000, 23000], "factor": 0.5, "from": 2035},
}


def linked(series: pd.DataFrame, name: str) -> pd.Series:
    """Later bases' growth carries the 2005 base on, so that no revision changes a past year."""
    values = series[f"{name}_2005base"]
    for base, year in (("2011base", 2014), ("2015base", 2018)):
        if year in series.index.get_level_values("year"):
            later = series[f"{name}_{base}"]
            values = values.fillna(later * (values / later).xs(year, level="year"))
    return values


def inputs(base_year: int) -> dict[str, pd.DataFrame]:
    """Nothing in them is later than the base year."""
    s = read(SERIES).query("year <= @base_year").set_index(["code", "year"])
    gdp, force = linked(s, "gdp_real"), s.labour_force_male + s.labour_force_female
    invested = linked(s, "fixed_investment_real") / gdp
    pay = linked(s, "compensation") * s.workers_by_workplace / s.workers_by_residence
    economy = pd.DataFrame(
        {
            "gdp": gdp,
            "workers": s.workers_by_workplace,
            "land_price": s.residential_land_price,
            "entrants": s.university_entrants + s.junior_college_entrants,
            "labour_share": pay / linked(s, "gdp_nominal"),
            "investment_ratio": invested.groupby("code").transform(lambda x: x.rolling(5).mean()),
            "unemployment": (s.unemployed_male + s.unemployed_female) / force,
        }
    ).join(
        s[
            [
                "habitable_area",
                "job_openings_ratio",
                "labour_force_male",
                "labour_force_female",
                "commuters_out",
                "commuters_in",
            ]
        ]
    )

    towns = gpd.read_file(BOUNDARIES).set_index("code").representative_point()
    people = (
        pd.read_csv(CENSUS, dtype={"code": str})
        .query("year == @base_year")
        .groupby("code")
        .population.sum()
    )
    prefecture = people.index.str[:2] + "000"
    centres = pd.DataFrame({"longitude": towns.x, "latitude": towns.y}).mul(people, axis=0)
    centres = centres.groupby(prefecture).sum().div(people.groupby(prefecture).sum(), axis=0)
    economy = (
        economy.reset_index().query("year in [@base_year - 5, @base_year]").join(centres, on="code")
    )
    census = read("population/census_prefecture_1980_2020.csv")
    return {"population": census.query("@base_year - 10 <= year <= @base_year"), "economy": economy}


def backtest() -> pd.DataFrame:
    """Mean absolute errors over the prefectures, in per cent, from 2010."""
    series = read(SERIES).set_index(["code", "year"])
    real = pd.DataFrame({"population": series.population, "gdp": linked(series, "gdp_real")})
    given = inputs(2010)
    runs = {
        f"model, {name} constants": geoproj.economy(given, until=2020, constants=name)
        .tables["summary"]
        .set_index(["code", "year"])
        for name in ("observed", "paper")
    }
    constant = geoproj.project(
        given["population"], method="ccr", until=2020, control="none"
    ).summary.set_index(["code", "year"])
    gdp, years = real.gdp.unstack(), np.array([2015, 2020])
    grown = pd.DataFrame(
        {y: gdp[2010] * (gdp[2010] / gdp[2005]) ** ((y - 2010) / 5) for y in years}
    )
    runs["constant rates"] = constant.assign(gdp=grown.rename_axis(columns="year").stack())
    runs["no change"] = real.xs(2010, level="year").reindex(constant.index, level="code")
    errors = {
        name: 100
        * (run[["population", "gdp"]] / real - 1).dropna().abs().groupby("year").mean().loc[years]
        for name, run in runs.items()
    }
    return pd.concat(errors).unstack("year")


def main() -> None:
    if len(sys.argv) == 3:
        write_workbook(Path(sys.argv[2]), inputs(int(sys.argv[1])))
        return
    logging.disable(logging.WARNING)
    print(backtest().round(2).to_string())
    tables = geoproj.economy(inputs(2020), scenario=MAGLEV).tables
    print(tables["convergence"].describe().loc["max"].to_string())
    last = tables["summary"].query("year == 2050").set_index(["scenario", "code"])
    print(last.groupby("scenario")[["population", "gdp"]].sum().to_string())
    print(
        last.loc["rail"]
        .loc[["13000", "23000", "14000"]]
        .filter(like="gap_pct")
        .round(2)
        .to_string()
    )
    print(last.loc["baseline"][["change_pct", "gdp_change_pct"]].describe().round(1).to_string())
    print(tables["assumptions"].to_string())


if __name__ == "__main__":
    main()
