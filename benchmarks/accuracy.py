"""The figures of docs/accuracy.md: ``python benchmarks/accuracy.py``."""

import logging

import numpy as np
import pandas as pd
from japan import BOUNDARIES, CENSUS, DATA

import geoproj
from geoproj.demography.model_life_table import ModelLifeTable
from geoproj.demography.survival import Mortality
from geoproj.evaluation.measures import percentage_errors
from geoproj.evaluation.smoothing_gain import smoothed_over_constant
from geoproj.io.graphs import read_graph
from geoproj.io.tidy import read_population
from geoproj.source import Source


def main() -> None:
    logging.getLogger("geoproj").setLevel(logging.ERROR)
    census = pd.read_csv(CENSUS, dtype={"code": str})
    graph = geoproj.graph(BOUNDARIES)

    published = pd.read_csv(DATA / "geo" / "adjacency_published.csv", dtype=str)
    theirs = {pair for pair in published.itertuples(index=False, name=None) if pair[0] < pair[1]}
    ours = {pair for pair in graph.adjacency.index if pair[0] < pair[1]}
    print(f"Graph: {len(ours & theirs)} of {len(theirs)} pairs, {len(ours - theirs)} others")

    history = read_population(Source.of(census, "census"), None, 2000)
    neighbours = read_graph(Source.of(graph, "graph"), history.regions, "census")
    mortality = Mortality(ModelLifeTable(2000), len(history.ages))
    overall, by_age = smoothed_over_constant(history, neighbours, mortality)
    print("Smoothed over constant (men, women):", overall.round(3))
    print(pd.DataFrame(by_age.round(3), ["men", "women"], history.ages[1:]).to_string())

    counted = census[census.year == 2020].groupby("code").population.sum()
    outside_fukushima = ~counted.index.str.startswith("07")
    for options in (
        {"method": "ccr"},
        {"method": "ipss2003"},
        {"method": "ipss2003", "smoothing": False},
        {"method": "ipss2003", "outliers": False},
        {"method": "ipss2003", "survival": DATA / "vital" / "national_life_tables.csv"},
    ):
        result = geoproj.project(census, graph=graph, base_year=2005, until=2020, **options)
        error = percentage_errors(result.regions.population_2020, counted.to_numpy())
        error = error[outside_fukushima]
        print(
            f"2005 to 2020, {options}: mean {np.abs(error).mean():.2f}, "
            f"median {np.median(np.abs(error)):.2f}, bias {error.mean():+.2f}"
        )


if __name__ == "__main__":
    main()
