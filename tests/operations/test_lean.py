"""A lean result has the same people in a smaller file, and says what it cannot do."""

import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from geoproj.formats import geopackage
from tests.builders import register


@pytest.fixture(scope="module")
def files(demo_inputs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lean")
    for name, lean in (("full", False), ("lean", True)):
        geoproj.project(**demo_inputs, lean=lean).save(folder / f"{name}.gpkg")
    return folder / "full.gpkg", folder / "lean.gpkg"


def test_it_has_the_same_people_and_indicators_in_a_smaller_file(files):
    full, lean = map(geoproj.read_result, files)
    assert set(lean.tables) == {"regions", "summary", "population"}
    for name, table in lean.tables.items():
        pd.testing.assert_frame_equal(table, full.tables[name][list(table)])
    assert list(lean.summary) == list(full.summary)
    assert files[1].stat().st_size < files[0].stat().st_size / 2


def test_it_gives_a_map_a_workbook_and_the_same_demand(files, cli):
    cli("map", files[1], "-o", "map.png")
    geoproj.read_result(files[1]).save("lean.xlsx")
    assert len(pd.read_excel("lean.xlsx")) >= 48 * 7
    for number, path in enumerate(files):
        cli("demand", path, "-o", f"{number}.csv")
    pd.testing.assert_frame_equal(pd.read_csv("0.csv"), pd.read_csv("1.csv"))


@pytest.mark.parametrize(
    "command",
    [
        "report {} -o out.html",
        "vision {} --select 99201 -o out.xlsx",
        "plan {} --kind care -o out.xlsx",
        "grid {} -o out.tif",
        "replay {} --rates {} --cwr {} -o out.gpkg",
    ],
)
def test_work_that_needs_more_names_the_option(command, files, cli):
    said = cli(*(word.format(files[1]) for word in command.split()), status=2).stderr
    assert "--lean, and so has no rates" in " ".join(said.split())


def test_rates_cannot_be_had_from_it(files, tmp_path):
    yearly = geoproj.project(register(["a", "b"], range(2015, 2021)), lean=True)
    assert set(yearly.tables) <= {"regions", "summary", "population", "warnings"}
    for result in (yearly, geoproj.read_result(files[1])):
        with pytest.raises(InputError, match="no rates"):
            result.save_rates(tmp_path / "rates.csv")
        with pytest.raises(InputError, match="no rates"):
            geoproj.WhatIf(result)


def test_asking_for_its_rates_is_refused_before_anything_is_read(cli):
    said = cli("project", "absent.csv", "--lean", "--rates", "r.csv", status=2).stderr
    assert "no rates to write" in said


def test_a_large_file_is_written_another_way_with_the_same_layers(files, tmp_path, monkeypatch):
    monkeypatch.setattr(geopackage, "_WORTH_ARROW", 0)
    monkeypatch.setattr(geopackage, "_LARGE_FILE", 0)
    (result := geoproj.read_result(files[0])).save(path := tmp_path / "paged.gpkg")
    assert path.read_bytes()[16:18] == b"\0\1"  # SQLite's way to write 65,536
    for name, table in geoproj.read_result(path).tables.items():
        pd.testing.assert_frame_equal(table, result.tables[name])
