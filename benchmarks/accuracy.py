"""Rewrite docs/methods/accuracy.md: ``python benchmarks/accuracy.py``. It takes minutes.

The blind test's table stays: it is of an earlier version (see ``blind_2025.py``).
"""

import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path

import blind_2025
import geopandas as gpd
import pandas as pd
from japan import BOUNDARIES, CENSUS, read

import geoproj

PAGE = Path(__file__).parents[1] / "docs" / "methods" / "accuracy.md"
METHODS = ["closed", "ccr", "ipss2003", "ipss2018", "ipss2023", "ensemble"]
BASE_YEARS = (2015, 2010, 2005, 2000)
REGISTER = "register/register_municipal_2010_2021.csv.gz"


@cache
def inputs() -> dict[str, object]:
    return {
        "population": pd.read_csv(CENSUS, dtype={"code": str}),
        "boundaries": gpd.read_file(BOUNDARIES),
        "select": [f"{number:02}" for number in range(1, 48) if number != 7],
    }


def from_censuses(base_year: int, methods: list[str] = METHODS, **options: object) -> pd.DataFrame:
    return geoproj.backtest(**inputs(), method=methods, base_year=base_year, **options).scores


def as_ipss_2018(methods: list[str] = METHODS[1:], *, register: bool = True) -> pd.DataFrame:
    """From 2015, under the national projection of 2017, beside IPSS's own."""
    return from_censuses(
        2015,
        methods,
        control=read("national/ipss2017_national.csv").query("fertility == 'medium'"),
        against=read("population/ipss2018_municipal_projection.csv.gz"),
        **({"register": read(REGISTER), "register_until": 2017} if register else {}),
    )


def by_register_year() -> pd.DataFrame:
    """The ensemble from 2015, as the register's years come in."""
    control = read("national/ipss2017_national.csv").query("fertility == 'medium'")
    rows = {}
    for year in (2016, 2017, 2018, 2020):
        options = {"control": control, "register": read(REGISTER), "register_until": year}
        scores = from_censuses(2015, ["ensemble"], **options).query("size == 'all'")
        overall = scores.query("age in ('all', '0')").set_index("measure")
        rows[year] = [*overall.loc["total", ["mean", "bias"]], *overall["mean"][["sex_age", "age"]]]
    columns = ["Totals", "Bias", "By sex and age", "0-4, mean error"]
    table = pd.DataFrame(rows.values(), pd.Index(rows, name="Register to"), columns)
    return table.map("{:.2f}".format)


def markdown(table: pd.DataFrame) -> str:
    rows = table.reset_index().astype(str)
    lines = [list(rows), ["---"] * rows.shape[1], *rows.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)


def pairs(scores: pd.DataFrame, rows: list[str], columns: str = "method") -> pd.DataFrame:
    """Each cell is the error on totals, then by sex and age."""
    total, cells = (
        scores[scores.measure == measure]
        .pivot_table("mean", rows, columns, sort=False)
        .map("{:.2f}".format)
        for measure in ("total", "sex_age")
    )
    return total + ", " + cells


def tables() -> dict[str, pd.DataFrame]:
    scores = pd.concat(map(from_censuses, BASE_YEARS)).rename(
        columns={"base_year": "From", "year": "To"}
    )
    overall, last = scores.query("size == age == 'all'"), scores.query("To == 2020")
    official = pd.concat(
        {"To 2017": as_ipss_2018(), "None": as_ipss_2018(register=False)}, names=["Register"]
    )
    official = (
        official.reset_index().query("size == age == 'all'").replace({"against": "IPSS itself"})
    )
    covered = pd.concat(from_censuses(year, ["ensemble"], intervals=80) for year in BASE_YEARS)
    covered = covered.rename(columns={"base_year": "From", "year": "To"}).query(
        "measure.str.endswith('coverage')"
    )
    whole: Callable[[float], str] = "{:.0f}".format
    return {
        "2025": blind_2025.table().drop(columns="Towns").drop("IPSS itself").map("{:.2f}".format),
        "register": by_register_year(),
        "official": pairs(official, ["Register"]),
        "horizons": pairs(overall, ["From", "To"]),
        "sizes": pairs(
            last.query("age == 'all' and size != 'all' and From in (2015, 2005)"), ["From", "size"]
        ),
        "ages": last.query("measure == 'age' and From == 2015")
        .pivot_table("mean", "age", "method", sort=False)
        .round(1),
        "bias": overall.query("To == 2020 and measure == 'total'")
        .pivot_table("bias", "From", "method", sort=False)
        .round(1),
        "coverage": covered.query("measure == 'coverage'")
        .pivot_table("mean", ["From", "To"], "size", sort=False)
        .map(whole),
        "bands": covered.query("size == 'all' and To == 2020 and measure != 'coverage'")
        .assign(measure=lambda table: table.measure.str.removesuffix("_coverage"))
        .pivot_table("mean", "From", "measure", sort=False)
        .map(whole),
    }


def main() -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    text = PAGE.read_text("utf-8")
    for name, table in tables().items():
        print(markdown(table))
        text, found = re.subn(
            rf"(<!-- {name} -->\n)(\|.*\n)*", lambda m, t=table: m[1] + markdown(t), text
        )
        assert found == 1, name
    PAGE.write_text(text, "utf-8")


if __name__ == "__main__":
    main()
