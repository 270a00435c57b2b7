"""The figures of docs/methods/fidelity.md: ``python benchmarks/fidelity.py``."""

import logging

import geopandas as gpd
import pandas as pd
from japan import BOUNDARIES, CENSUS, DATA, read
from smoothing_gain import smoothed_over_constant

import geoproj
from geoproj.core.source import Source
from geoproj.demography.survival import Mortality
from geoproj.inputs.graphs import read_graph
from geoproj.inputs.population import read_population
from geoproj.japan.model_life_table import ModelLifeTable
from geoproj.models.methods.ipss2018 import published


def gaps(result: geoproj.Result, official: pd.DataFrame, year: int) -> pd.Series:
    theirs = official[official.year == year].groupby("code").population.sum()
    ours = result.regions.set_index("code")[f"population_{year}"]
    return (100 * (ours / theirs - 1)).dropna()


def show(label: str, found: pd.Series) -> None:
    sizes = found.abs()
    print(f"{label}: {len(found)} regions, median {sizes.median():.2f}, mean {sizes.mean():.2f}")


def adjacency_and_smoothing(census: pd.DataFrame, shapes: gpd.GeoDataFrame) -> None:
    graph = geoproj.graph(shapes)
    pairs = pd.read_csv(DATA / "geo/adjacency_published.csv", dtype=str)
    theirs = {pair for pair in pairs.itertuples(index=False, name=None) if pair[0] < pair[1]}
    ours = {pair for pair in graph.adjacency.index if pair[0] < pair[1]}
    print(f"Graph: {len(ours & theirs)} of {len(theirs)} pairs, {len(ours - theirs)} others")

    history = read_population(Source.of(census, "census"), None, 2000)
    neighbours = read_graph(Source.of(graph, "graph"), history.regions, "census")
    mortality = Mortality(ModelLifeTable(2000, 5), len(history.ages))
    overall, by_age = smoothed_over_constant(history, neighbours, mortality)
    print("Smoothed over constant (men, women):", overall.round(3))
    print(pd.DataFrame(by_age.round(3), ["men", "women"], history.ages[1:]).to_string())


def edition_2018(census: pd.DataFrame, shapes: gpd.GeoDataFrame) -> None:
    official = read("population/ipss2018_municipal_projection.csv.gz")
    theirs = official[official.year == 2015]
    ours = census[(census.year < 2015) | ((census.year == 2015) & ~census.code.isin(theirs.code))]
    own_base = {"population": pd.concat([ours, theirs])}
    whole = {"merge": "fukushima", "moves": read("register/register_moves_1995_2021.csv.gz")}
    plain = {
        "population": census,
        "boundaries": shapes,
        "method": "ipss2018",
        "base_year": 2015,
        "control": read("national/ipss2017_national.csv").query("fertility == 'medium'"),
        "register": read("register/register_municipal_2010_2021.csv.gz").query("year <= 2017"),
    }
    runs = {
        "rules": {},
        "no register": {"register": None},
        "Fukushima as one": {"merge": "fukushima"},
        "and gross moves": whole,
        "IPSS's base": own_base,
        "published lists": {"published": True},
        "everything": own_base | whole | {"published": True},
    }
    results = {label: geoproj.project(**plain | options) for label, options in runs.items()}
    found = {label: gaps(result, official, 2045) for label, result in results.items()}
    for label in runs:
        show(f"ipss2018, {label}", found[label])
    regions = results["rules"].regions.set_index("code")
    table = regions[["name", "population_2015", "class"]].assign(
        theirs=pd.Series(published.classes()), gap=found["rules"], lists=found["published lists"]
    )
    print(table.loc[found["rules"].abs().nlargest(10).index].round().to_string())
    table = table.dropna()
    agree = table["class"].str[0] == table.theirs.str[0]
    print(f"Same letter: {agree.sum()} of {len(agree)}")
    show("Same letter", table.gap[agree])
    show("Other letter", table.gap[~agree])
    flagged = set(regions.index[regions.cwr_exception])
    print(
        f"CWR exceptions: {len(flagged)}, {len(flagged & published.cwr_exceptions().keys())} listed"
    )

    vital = (
        results["rules"].tables["parent_vital"].replace({"all": "00"}).set_index(["parent", "year"])
    )
    keys = ["prefecture", "period_start"]
    fertility = read("../reference/ipss2018_tfr.csv").set_index(keys).tfr
    print(f"TFR, largest gap: {abs(vital.tfr - fertility[vital.index].to_numpy()).max():.3f}")
    lives = read("../reference/ipss2018_life_expectancy.csv").set_index(["sex", *keys]).e0
    for sex in ("male", "female"):
        gap = abs(vital[f"life_expectancy_{sex}"] - lives[sex][vital.index].to_numpy()).max()
        print(f"Life expectancy, {sex}, largest gap: {gap:.2f}")


def gaps_by_age(result: geoproj.Result) -> pd.DataFrame:
    """Each municipality's signed gaps to IPSS 2023 in 2050, in per cent, and its class of size."""
    theirs = read("ipss2023/ipss2023_age_groups_2050.csv").set_index("code").drop(columns="year")
    theirs.columns = ["age_0_14", "age_15_64", "age_65_plus"]
    theirs["population"] = theirs.sum(axis=1)
    start, end = (result.summary.query(f"year == {y}").set_index("code") for y in (2020, 2050))
    names = ["under 3,000", "3,000 to 9,999", "10,000 to 29,999", "30,000 to 99,999", "larger"]
    edges = [0, 3_000, 10_000, 30_000, 100_000, float("inf")]
    size = pd.cut(start.population.round(), edges, right=False, labels=names)
    return (100 * (end[theirs.columns] / theirs - 1)).assign(size=size).dropna()


def show_by_age(found: pd.DataFrame) -> None:
    """The median gap, signed and then absolute."""
    groups = dict(list(found.groupby("size", observed=True)))
    groups |= {"under 10,000": found[found["size"] < "10,000 to 29,999"], "all": found}
    for name, rows in groups.items():
        columns = (rows[column] for column in rows.columns.drop("size"))
        cells = (f"{gap.median():+.1f}, {gap.abs().median():.1f}" for gap in columns)
        print(f"| {name} | {len(rows):,} |", " | ".join(cells), "|")


def edition_2023(census: pd.DataFrame, shapes: gpd.GeoDataFrame) -> None:
    official = read("ipss2023/ipss2023_totals.csv")
    result = geoproj.project(
        census, boundaries=shapes, control=DATA / "national/ipss2023_national.csv"
    )
    show("ipss2023", gaps(result, official, 2050))
    show_by_age(gaps_by_age(result))
    chizu = result.summary.query("code == '31328' and year == 2050")
    print(f"Children of Chizu in 2050: {chizu.age_0_14.item():.0f}")

    base, rates, cwr = (
        read(f"ipss_assumptions/ipss2023_sample_{n}.csv") for n in ("base", "rates", "cwr")
    )
    ours = geoproj.replay(base, rates=rates, cwr=cwr).summary.set_index(["code", "year"]).population
    theirs = official.set_index(["code", "year"]).population
    print(f"replay, largest gap: {(ours - theirs).abs().max():.1f} persons")


def national_paths(census: pd.DataFrame) -> None:
    officials = {
        2015: read("national/ipss2017_national.csv").query("fertility == 'medium'"),
        2020: read("national/ipss2023_national.csv"),
    }
    for base_year, official in officials.items():
        ours = geoproj.project(census, base_year=base_year, until=base_year + 50).summary
        paths = [table.groupby("year").population.sum() / 1e6 for table in (ours, official)]
        print(pd.concat(paths, axis=1, keys=["ours", "IPSS"]).dropna().round(1).T.to_string())


if __name__ == "__main__":
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    inputs = pd.read_csv(CENSUS, dtype={"code": str}), gpd.read_file(BOUNDARIES)
    adjacency_and_smoothing(*inputs)
    edition_2018(*inputs)
    edition_2023(*inputs)
    national_paths(inputs[0])
