"""What users stored in the first formats. These files are synthetic, and are never made again.

Two towns have 100 and 200 people in each of 38 cells, in both 2015 and 2020.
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

STORED = Path(__file__).with_name("format_1")
FINISHED, INTERRUPTED = "cf083212ffeb9b80c561", "2794a500d2faf7fb5cb6"


def test_a_result_opens_whole_and_serves_the_later_steps(tmp_path):
    result = geoproj.read_result(path := shutil.copy(STORED / "result.gpkg", tmp_path))
    layers = {name for name, _ in pyogrio.list_layers(path)} - {"provenance", "layer_styles"}
    assert (set(result.tables), result.provenance["scenario"]) == (layers, "Families")
    assert result.regions.population_2020.tolist() == [3800, 7600]
    assert result.regions.geometry.area.tolist() == [1e6, 1e6]
    assert result.regions.population_2025[1] == pytest.approx(7600)
    assert geoproj.report(path).tables["summary"].run.nunique() == 4
    again = geoproj.replay(path, rates=path, cwr=path)
    assert again.summary.population.tolist() == pytest.approx(result.summary.population.tolist())


def test_a_result_of_today_has_every_layer_and_field_that_it_had(tmp_path):
    old = geoproj.read_result(shutil.copy(STORED / "result.gpkg", tmp_path))
    census = flat([[100, 200]] * 2, old.regions.code.tolist(), [2015, 2020])
    options = {key: old.provenance[key] for key in ("method", "until")}
    new = geoproj.project(
        census, boundaries=old.regions, scenario=STORED / "scenarios.yaml", **options
    )
    assert set(old.provenance) <= set(new.provenance)
    for name, table in old.tables.items():
        assert set(table) <= set(new.tables[name]), name


def test_a_result_gains_what_later_formats_added(tmp_path):
    result = geoproj.read_result(shutil.copy(STORED / "result.gpkg", tmp_path))
    result.save(tmp_path / "again.gpkg")
    about = geoproj.read_result(tmp_path / "again.gpkg").provenance
    assert about == result.provenance
    assert (about["step"], about["age_width"], about["profile"]) == (5, 5, "japan")


def test_a_scenario_file_means_what_it_meant(tmp_path):
    path = shutil.copy(STORED / "result.gpkg", tmp_path)
    runs = geoproj.replay(path, rates=path, cwr=path, scenario=STORED / "scenarios.yaml")
    last = runs.tables["scenarios"].query("year == 2025").set_index("scenario")
    assert list(last.index) == ["baseline", "Closed", "Families", "Every part"]
    assert set(last.code) == {"01202"}
    assert last.population["Families"] - last.population["Closed"] == pytest.approx(50)


@pytest.mark.slow
def test_a_job_store_gives_its_results_and_finishes_its_work(tmp_path):
    shutil.unpack_archive(STORED / "store.zip", tmp_path / "store")
    with closing(sqlite3.connect(tmp_path / "store/jobs.sqlite")) as database, database:
        database.execute("UPDATE jobs SET finished = ? WHERE finished", [time.time()])  # unexpired
    with Server(tmp_path, "--store", "store") as server:
        for job, until in ((FINISHED, 2025), (INTERRUPTED, 2030)):
            server.reaches(job, "successful")
            table = pd.read_csv(io.StringIO(server.get(f"/jobs/{job}/results").text))
            assert table[table.year == until].population.sum() == pytest.approx(11_400)
