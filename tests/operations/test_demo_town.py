"""The demo's town: its register, its districts, and what the demo makes of them."""

import runpy
import shlex
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoproj
from geoproj.operations import demo
from geoproj.operations.registry import OPERATIONS
from geoproj.operations.shared.history import read_counts
from geoproj.service.settings import Settings

GENERATOR = Path(__file__).parents[2] / "tools" / "make_demo_town.py"


@pytest.fixture(scope="module")
def register(demo_folder):
    return read_counts(
        OPERATIONS["project"].validate_local({"population": demo_folder / demo.TOWN_REGISTER}), None
    ).history()


def test_the_register_is_read_by_year_nationality_and_single_age(register):
    assert (register.years, register.date) == (tuple(range(2019, 2027)), "04-01")
    assert (len(register.regions), register.open_age, register.age_width) == (12, 100, 1)
    assert set(register.groups) == {"japanese", "foreign"}
    assert all(name.endswith("(synthetic)") for name in register.regions.names)
    assert 200 <= register.totals.min() < register.totals.max() <= 4000


def test_it_has_an_estate_students_a_care_home_a_village_and_falling_births(register, monkeypatch):
    monkeypatch.syspath_prepend(GENERATOR.parent)
    town, totals = runpy.run_path(GENERATOR), register.totals
    people = register.counts[-1].sum(axis=1)
    assert totals[-1, town["ESTATE"]] > 2 * totals[0, town["ESTATE"]]
    assert people[town["CAMPUS"], 19:22].sum() > 3 * people[town["CAMPUS"], 25:28].sum()
    assert people[town["CARE_HOME"], :60].sum() == 0
    assert people[-1, 65:].sum() > totals[-1, -1] / 2
    babies = register.counts[..., 0].sum(axis=(1, 2))
    assert babies[-2:].sum() < 0.8 * babies[:2].sum()


def test_the_districts_fill_their_town_without_overlap(demo_folder):
    districts = np.array(gpd.read_file(demo_folder / demo.TOWN_DISTRICTS).geometry)
    town = gpd.read_file(demo_folder / demo.BOUNDARIES).set_index("code").geometry["99206"]
    whole = shapely.union_all(districts)
    assert whole.symmetric_difference(town).area < 0.001 * town.area
    assert shapely.area(districts).sum() == pytest.approx(whole.area)


def test_the_demo_projects_every_year_and_reports_it_as_synthetic(demo_folder):
    result = geoproj.read_result(demo_folder / demo.TOWN_RESULT)
    assert (result.provenance["method"], result.provenance["step"]) == ("annual", 1)
    assert "SYNTHETIC" in result.provenance["description"]
    assert len(result.tables["links"]) > len(result.regions)
    assert result.warnings() == []
    assert "A synthetic town" in (demo_folder / demo.TOWN_REPORT).read_text("utf-8")


def test_the_command_in_the_readme_makes_the_towns_result_again(cli, demo_folder, tmp_path):
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / demo.TOWN_RESULT).unlink()
    cli(*shlex.split((tmp_path / "synthetic_README.txt").read_text().splitlines()[-1])[1:])
    pd.testing.assert_frame_equal(
        *(geoproj.read_result(f / demo.TOWN_RESULT).summary for f in (tmp_path, demo_folder))
    )


def test_the_server_has_the_same_files(demo_folder):
    offered = Settings().all_datasets
    files = {"demo_town_register": demo.TOWN_REGISTER, "demo_town_districts": demo.TOWN_DISTRICTS}
    for name, file in files.items():
        assert offered[name].path.read_bytes() == (demo_folder / file).read_bytes()
