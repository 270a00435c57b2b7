"""What users store with version 0.2. These files are synthetic, and are never made again.

Two towns have 100 and 200 people in each of 38 cells, in both 2015 and 2020. By year they have 10
and 20 in each of 202 cells, from 2018 to 2020. The customary methods keep such towns as they are.
"""

import io
import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pandas as pd
import pyogrio
import pytest

import geoproj
from tests.builders import flat
from tests.servers import Server

FINISHED, FAILED, INTERRUPTED = (
    "2b84ddd0f7b8702142e3",
    "d5a3b9c173a16255cc9e",
    "17846417de118f38f141",
)


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).with_name("format_2"), tmp_path / "stored")


@pytest.mark.parametrize(
    ("name", "totals"),
    [
        ("result", {"population_2020": [3800, 7600], "population_2025": [3850, 7600]}),
        ("lean", {"population_2025": [3800, 7600]}),
        ("yearly", {"population_2022": [2020, 4040]}),
        ("zones", {"population_2022": [6060]}),
    ],
)
def test_a_result_opens_whole(name, totals, stored):
    result = geoproj.read_result(path := stored / f"{name}.gpkg")
    layers = {name for name, _ in pyogrio.list_layers(path)} - {"provenance", "layer_styles"}
    assert set(result.tables) == layers
    assert result.regions.geometry.area.sum() == pytest.approx(2e6)
    for field, people in totals.items():
        assert result.regions[field].tolist() == pytest.approx(people)


def test_results_serve_the_later_steps(stored):
    assert geoproj.report(stored / "result.gpkg").tables["summary"].run.nunique() == 4
    for name in ("yearly.gpkg", "zones.gpkg"):
        assert geoproj.WhatIf(stored / name).totals({"version": 2})[2022].sum() == pytest.approx(
            6060
        )
    with pytest.raises(geoproj.InputError, match="lean"):
        geoproj.report(stored / "lean.gpkg")


def test_a_result_of_today_has_every_layer_and_field_that_it_had(stored):
    old = geoproj.read_result(stored / "result.gpkg")
    census = flat([[100, 200]] * 2, old.regions.code.tolist(), [2015, 2020])
    new = geoproj.project(
        census, boundaries=old.regions, scenario=stored / "scenarios.yaml", method="ccr", until=2025
    )
    assert set(old.provenance) <= set(new.provenance)
    for name, table in old.tables.items():
        assert set(table) <= set(new.tables[name]), name


@pytest.mark.parametrize(
    ("name", "people"),
    [
        # Five couples in each of five years, and ten dwellings of two people.
        ("scenarios.yaml", {"baseline": 3800, "Settlers": 3850, "Target": 4000, "Estate": 3820}),
        ("scenarios.xlsx", {"baseline": 3800, "移住": 3850}),
    ],
)
def test_a_scenario_file_means_what_it_meant(name, people, stored):
    census = flat([[100, 200]] * 2, ["01202", "01203"], [2015, 2020])
    runs = geoproj.project(census, method="ccr", until=2025, scenario=stored / name)
    last = runs.tables["scenarios"].query("year == 2025 and code == '01202'")
    assert dict(zip(last.scenario, last.population, strict=True)) == pytest.approx(people, abs=0.5)


@pytest.mark.slow
def test_a_job_store_gives_its_results_and_finishes_its_work(stored):
    shutil.unpack_archive(stored / "store.zip", stored / "store")
    with closing(sqlite3.connect(stored / "store/jobs.sqlite")) as database, database:
        database.execute("UPDATE jobs SET finished = ? WHERE finished", [time.time()])  # unexpired
    with Server(stored, "--store", "store") as server:
        assert "2026" in server.reaches(FAILED, "failed")["message"]
        for job, until in ((FINISHED, 2025), (INTERRUPTED, 2030)):
            server.reaches(job, "successful")
            table = pd.read_csv(io.StringIO(server.get(f"/jobs/{job}/results").text))
            assert table[table.year == until].population.sum() == pytest.approx(11_400)
