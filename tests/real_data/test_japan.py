"""All Japan, against official figures."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geoproj
from benchmarks.smoothing_gain import smoothed_over_constant
from geoproj.core.source import Source
from geoproj.demography import life_table
from geoproj.demography.survival import Mortality
from geoproj.inputs.graphs import read_graph
from geoproj.inputs.population import read_population
from geoproj.japan.model_life_table import ModelLifeTable
from tests.builders import array

ROOT = Path(__file__).parents[2]


def test_all_japan_from_files_to_a_geopackage(cli, data):
    population, shapes = (
        data / "population/census_municipal_1980_2020.csv.gz",
        data / "geo/municipalities.gpkg",
    )
    cli(
        "project",
        population,
        "--method",
        "ipss2003",
        "--boundaries",
        shapes,
        "--until",
        2050,
        "-o",
        "j.gpkg",
    )
    result = geoproj.read_result("j.gpkg")
    assert len(result.regions) == 1741
    assert result.regions.population_2020.sum() == pytest.approx(126_146_099, abs=0.01)
    assert (array(result.population) >= 0).all()
    assert result.regions.designated.sum() == 20


def test_the_graph_matches_the_published_one(data, municipalities):
    published = pd.read_csv(data / "geo/adjacency_published.csv", dtype=str)
    theirs = {pair for pair in published.itertuples(index=False, name=None) if pair[0] < pair[1]}
    graph = geoproj.graph(municipalities)
    ours = {pair for pair in graph.adjacency.index if pair[0] < pair[1]}
    assert len(ours & theirs) >= 4430
    assert len(ours - theirs) <= 15
    assert len(graph.isolates) == 48
    assert geoproj.graph(municipalities, contiguity="rook").n_edges == 2 * 4400


@pytest.mark.parametrize(
    ("name", "codes"), [("n03/N03-20240101_17.shp", 19), ("small_area/門真市.shp", 84)]
)
def test_boundaries_as_published_give_one_region_a_code(data, name, codes):
    assert geoproj.graph(data / "as_published" / name).n == codes


def test_ipss2003_beats_ccr_from_2005(census, municipalities):
    counted = census[census.year == 2020].groupby("code").population.sum()
    errors = {}
    for method in ("ccr", "ipss2003"):
        result = geoproj.project(
            census, boundaries=municipalities, method=method, base_year=2005, until=2020
        )
        error = result.regions.set_index("code").population_2020 / counted - 1
        errors[method] = 100 * error[~error.index.str.startswith("07")].abs().mean()
    assert errors["ipss2003"] <= 5.7
    assert errors["ipss2003"] < errors["ccr"]


def test_smoothing_passes_the_papers_own_test(data, census):
    history = read_population(Source.of(census, "census"), None, 2000)
    graph = read_graph(Source.of(data / "geo/adjacency_published.csv", ""), history.regions, "")
    overall, _ = smoothed_over_constant(history, graph, Mortality(ModelLifeTable(2000, 5), 19))
    assert (overall < 0.9).all()


def test_the_national_projection_controls_as_published(data, census):
    control = data / "national/ipss2023_national.csv"
    summary = geoproj.project(census, method="closed", control=control).summary
    assert summary[summary.year == 2050].population.sum() == pytest.approx(104_686_379, abs=10)


def test_wards_beside_their_cities_are_refused(data):
    with pytest.raises(geoproj.InputError, match="01100 holds 01101"):
        geoproj.project(
            data / "population/census_municipal_2020_to_100plus.csv.gz", method="closed"
        )


@pytest.mark.parametrize(
    "name",
    [
        "national_life_tables.csv",
        "prefecture_life_expectancy.csv",
        "prefecture_death_rates.csv.gz",
        "wpp2019_japan_mx.csv",
    ],
)
def test_real_mortality_tables_agree_with_the_model(data, census, name):
    tottori = census[census.code.str.startswith("31")]
    given, modelled = (
        geoproj.project(tottori, method="closed", base_year=2015, until=2020, survival=table)
        for table in (data / "vital" / name, None)
    )
    deaths = [result.tables["components"].deaths.sum() for result in (given, modelled)]
    assert deaths[0] != deaths[1]
    assert deaths[0] == pytest.approx(deaths[1], rel=0.07)


def test_the_model_fits_every_official_life_table(data):
    tables = pd.read_csv(data / "vital/national_life_tables.csv").query("year >= 1975 and qx < 1")
    for (year, sex), table in tables.groupby(["year", "sex"]):
        official = life_table.person_years_from_qx(
            np.arange(len(table) + 1), table.qx.to_numpy(), 5
        )
        level = np.full((1, 1, 2), official.sum())
        model = ModelLifeTable(year, 5).person_years([year], level)[0, 0, int(sex == "female")]
        np.testing.assert_allclose(
            *(life_table.survival_ratios(x, 19) for x in (model, official)), atol=0.005
        )


def test_the_shipped_parameters_are_what_the_script_fits(data, tmp_path):
    runpy.run_path(ROOT / "tools/fit_mortality.py")["main"](data / "vital", tmp_path)
    for name in ("model_life_table.csv", "prefecture_gaps.csv"):
        shipped = pd.read_csv(ROOT / "geoproj/japan/parameters" / name)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), shipped, atol=2e-4)
