"""Warnings stand apart from notes, and stay with their regions in every output."""

import geopandas as gpd
import pandas as pd
import pytest

import geoproj
from tests.builders import flat, survival


@pytest.fixture(scope="module")
def result(mistyped):
    return geoproj.project(**mistyped, method="closed", until=2030, select=["99201", "99203"])


def test_the_demo_has_none(baseline):
    assert (baseline.warnings(), "warning" in baseline.regions) == ([], False)


def test_a_stored_result_has_those_of_its_regions_in_either_language(result, tmp_path):
    result.save(path := tmp_path / "r.gpkg")
    stored = geoproj.read_result(path)
    [english], [japanese] = stored.warnings("en"), stored.warnings("ja")
    assert ("digit too many" in english, "桁を多く" in japanese) == (True, True)
    assert english in stored.notes("en")
    assert stored.regions.warning.fillna("").tolist() == [english, ""]
    assert '"warning" IS NOT NULL' in gpd.read_file(path, layer="layer_styles").styleQML[0].replace(
        "&quot;", '"'
    )


def test_quiet_prints_only_the_warnings_about_what_is_written(cli, mistyped):
    mistyped["population"].to_csv("c.csv", index=False)
    command = ("project", "c.csv", "--method", "closed", "-q", "-o", "r.csv", "--select")
    [line] = cli(*command, "99202").stderr.splitlines()
    assert line.startswith("Warning: In the population of 99202")
    assert cli(*command, "99203").stderr == ""


def test_a_merged_region_has_its_parts_warnings(mistyped):
    merge = pd.DataFrame({"code": ["99202"], "into": "99203"})
    merged = geoproj.project(mistyped["population"], method="closed", merge=merge, select=["99203"])
    assert merged.tables["warnings"].code.tolist() == ["99203"]


def test_workbooks_mark_the_regions_rows_and_list_the_warnings(result, tmp_path):
    for made in (result, geoproj.demand(result, lang="en")):
        made.save(path := tmp_path / "r.xlsx")
        sheets = list(pd.read_excel(path, None, dtype=str, engine="calamine").values())
        marked = sheets[0].dropna(subset=sheets[0].columns[2])
        assert set(marked.iloc[:, 0]) == set(sheets[-2].iloc[:, 0]) == {"99201"}


@pytest.mark.slow
@pytest.mark.parametrize(("town", "count"), [("99201", 1), ("99203", 0)])
def test_a_vision_opens_with_its_towns_warnings(result, tmp_path, town, count):
    geoproj.vision(result, select=[town], lang="ja").save(path := tmp_path / "v.xlsx")
    first = pd.read_excel(path, header=None, engine="calamine")[0].astype(str)
    assert first.str.contains("^警告: 99201.*桁を多く").sum() == count


def test_a_shapefile_has_them_in_its_readme(result, tmp_path):
    result.save(tmp_path / "r.shp")
    assert gpd.read_file(tmp_path / "r.shp").warning.notna().tolist() == [True, False]
    assert "99201" in (tmp_path / "r_README.txt").read_text("utf-8")


def growing(men, women, until):
    """Town a gains so much in each period, and b nothing. A woman's group has one girl a woman."""
    rates = pd.concat(survival(1.0, code=code, year=2020, net_migration=0.0) for code in "ab")
    rates["net_migration"] = (rates.code == "a") * rates.sex.map({"male": men, "female": women})
    rates.loc[rates.age == 85, "survival"] = 0.5
    cwr = pd.DataFrame({"code": ["a", "b"], "year": 2025, "cwr": 2 / 7, "sex_ratio": 100})
    base = flat([[100, 100]], ["a", "b"], [2020])
    return geoproj.replay(base, rates=rates, cwr=cwr.assign(women="15-49"), until=until)


def test_slow_growth_that_doubles_a_town_is_a_runaway():
    assert growing(0.1, 0.1, 2040).warnings() == []
    [warning] = growing(0.1, 0.1, 2100).warnings()
    assert warning.startswith("Check a (3,800 to ")


def test_a_vision_is_checked_to_its_own_last_year(caplog):
    geoproj.vision(growing(0.1, 0.1, 2040), select=["a"], until=2100)
    assert "Warning: Check a (3,800 to " in caplog.text


def test_twice_as_many_of_one_sex():
    [warning] = growing(0.1, -0.2, 2040).warnings()
    assert (warning.startswith("Check a ("), "of one sex" in warning) == (True, True)


@pytest.mark.parametrize(("growth", "side"), [(1.1, "too high"), (0.87, "too low")])
def test_a_town_alone_is_told_what_is_missing_unless_it_has_control_totals(growth, side):
    census = flat([[1000], [1000 * growth]], ["a"], [2015, 2020])
    result = geoproj.project(census, until=2030, survival=survival(1.0).assign(survival=0.95))
    [warning] = result.warnings()
    assert (side in warning, "`select`" in warning, "`control`" in warning) == (True,) * 3
    control = result.population.drop(columns="code")
    assert geoproj.project(census, until=2030, control=control).warnings() == []


def test_what_may_be_a_whole_nation_is_not_told_to_project_the_nation():
    census = flat([[100_000], [110_000]], ["a"], [2015, 2020])
    assert geoproj.project(census, until=2030).warnings() == []
