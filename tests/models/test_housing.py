"""Housing: who comes, how they age, and whom they leave behind."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import geoproj
from geoproj import InputError
from geoproj.japan.housing import KINDS
from tests.builders import array, register, strip

CODES = list("abcd")
TOWN = register(CODES, range(2019, 2026))
TOWN.loc[TOWN.code == "d", "population"] = 0
ESTATE = {"region": "a", "year": 2027, "dwellings": 100}


@pytest.fixture(scope="module")
def town():
    return geoproj.project(TOWN, boundaries=strip(CODES), until=2065)


@pytest.fixture(scope="module")
def gain(town):
    """(code, year from 2025, sex, age): what some projects add to the town."""
    what_if, before = geoproj.WhatIf(town), array(town.population)

    def of(*projects, **settings):
        scenario = {"version": 2, "housing": [ESTATE | own for own in projects or [{}]], **settings}
        return array(what_if.population(scenario)) - before

    return of


def totals(people):
    return people.sum(axis=(-2, -1))


def test_dwellings_fill_in_their_year_with_the_ages_of_their_kind(gain):
    added = gain()
    assert not added[:, :2].any()
    assert not added[1:].any()
    assert added[0, 2] == pytest.approx(250 * KINDS["flats"].shares[:, :101])


@pytest.mark.parametrize(
    ("own", "people"),
    [
        ({"likelihood": 0.8}, 200),
        ({"likelihood": "８０％"}, 200),
        ({"likelihood": "申請"}, 200),
        ({"persons": 3}, 300),
        ({"kind": "戸建て"}, 320),
        ({"kind": "single"}, 100),
        ({"until": 2031}, 50),
        ({"dwellings": "1,000戸"}, 2500),
        ({"dwellings": "△40"}, -100),
        ({"region": "d"}, 250),
        (
            {"residents": [{"age": "30-39", "per_dwelling": 2}, {"age": 3, "per_dwelling": 0.7}]},
            270,
        ),
    ],
)
def test_each_setting_gives_the_people_that_it_says(gain, own, people):
    assert totals(gain(own))[:, 2].sum() == pytest.approx(people)


@pytest.mark.parametrize("region", ["a", "d"])
def test_the_school_wave_comes_years_later_and_goes_even_where_nobody_lived(gain, region):
    pupils = gain({"region": region})[..., 6:12].sum(axis=(0, 2, 3))
    assert 5 <= pupils.argmax() - 2 <= 12
    assert pupils.max() > 2.5 * pupils[2]
    assert pupils[32:].max() < 0.15 * pupils.max()


def test_residents_of_ones_own_grow_older_and_only_women_have_children(gain):
    men = gain({"residents": {"age": 30, "sex": "male", "per_dwelling": 1}})[0]
    assert np.argwhere(men[7] > 1e-9).tolist() == [[0, 35]]
    assert 80 < men[7, 0, 35] < 100
    women = gain({"residents": {"age": 30, "sex": "female", "per_dwelling": 1}})[0]
    assert (women[7, :, :5] > 0).all()


def test_rooms_for_single_people_keep_their_ages(gain):
    added = gain({"kind": "single"})[0]
    assert added[30] == pytest.approx(added[2])


def test_those_who_move_within_the_town_leave_the_other_districts(gain):
    alone, shared = gain(), gain({"from_within": 0.3})
    assert shared[0] == pytest.approx(alone[0])
    assert shared.sum(axis=0) == pytest.approx(0.7 * alone[0])
    assert (totals(shared)[1:3, 2] < -20).all()
    assert not shared[3].any()


def test_demolition_takes_a_lasting_share_who_may_be_rehoused_in_the_town(town, gain):
    people, lost = array(town.population)[0], gain({"dwellings": -100})
    assert lost[0, 2:] == pytest.approx(-250 / people[2].sum() * people[2:])
    assert gain({"dwellings": -100, "from_within": 1}).sum(axis=0) == pytest.approx(0, abs=1e-9)


def test_demolishing_more_than_there_is_warns_and_leaves_nobody():
    scenario = {"version": 2, "housing": ESTATE | {"dwellings": -9000}}
    result = geoproj.project(TOWN, scenario=scenario)
    assert not array(result.population)[0, 2:].any()
    assert any("takes more people" in text for text in result.warnings())


def test_a_scenarios_fertility_and_target_reach_its_estates(town, gain):
    fertile = {"fertility": {"tfr": 4}}
    babies = gain(**fertile) - gain({"dwellings": 0}, **fertile)
    assert babies[0, 5, :, 0].sum() > 1.5 * gain()[0, 5, :, 0].sum()
    scenario = {"version": 2, "regions": "a", "housing": {"year": 2027, "dwellings": 100}}
    scenario |= {"target": {"year": 2040, "population": 20_000}}
    assert geoproj.WhatIf(town).totals(scenario).loc["a", 2040] == pytest.approx(20_000)


def test_in_five_year_steps_residents_are_as_old_as_the_years_since_they_came(by_hand):
    men = {"age": 28, "sex": "male", "per_dwelling": 1}
    scenario = {"version": 2, "housing": ESTATE | {"year": 2023, "residents": men}}
    added = array(by_hand(scenario=scenario).population) - array(by_hand().population)
    assert np.argwhere(abs(added) > 1e-9).tolist() == [[0, 1, 0, 6]]
    assert added.sum() == pytest.approx(100 * 0.8 ** (2 / 5))  # 80% stay in five years


def test_the_vision_has_the_housing_of_its_own_town_only(baseline):
    table = pd.DataFrame({"region": ["99203", "99204"], "year": 2025, "dwellings": [100, 900]})
    runs = geoproj.vision(baseline, select="99203", housing=table).tables["scenarios"]
    people = runs.query("year == 2025").set_index("scenario").population
    assert people["with_housing"] - people["pattern_1"] == pytest.approx(250)


def test_a_vision_of_a_sum_gains_nothing_from_moves_within_it(by_hand):
    table = pd.DataFrame([ESTATE | {"year": 2025, "from_within": 0.4}])
    runs = geoproj.vision(by_hand(), housing=table).tables["scenarios"]
    people = runs.query("year == 2025").set_index("scenario").population
    assert people["with_housing"] - people["pattern_1"] == pytest.approx(150)


def added_by(housing, town):
    result = geoproj.project(TOWN, boundaries=strip(CODES), housing=housing, until=2027)
    return array(result.population)[:, 2] - array(town.population)[:, 2], result


def test_a_table_as_a_planner_types_it_is_the_same_as_a_scenario(town, gain, tmp_path):
    text = "住宅開発の一覧\n\n名称,地区,入居年,戸数,確度,担当\n"
    text += "東団地,a,令和9年度,１００戸,80%,山田\n,,,,,\n"
    (path := tmp_path / "開発.csv").write_bytes(text.encode("cp932"))
    added, result = added_by(path, town)
    assert added == pytest.approx(gain({"likelihood": 0.8})[:, 2])
    assert any("Yokohama" in note for note in result.notes())
    assert any("担当" in note for note in result.notes())
    assert set(result.tables["scenarios"].code) == {"a"}


def test_columns_of_ages_are_residents_even_if_excel_made_a_date_of_one(town):
    added, __ = added_by(pd.DataFrame([ESTATE | {"6月11日": 0.3, "女 30～39歳": 1}]), town)
    assert added[0, :, 6:12] == pytest.approx(np.full((2, 6), 2.5))
    assert added[0, 1, 30:40].sum() == added.sum() - 30 == pytest.approx(100)


def test_sites_are_placed_by_their_shapes_in_any_crs(town):
    shapes = [shapely.Point(2500, 500), shapely.box(700, 0, 1100, 100), shapely.Point(3500, 1200)]
    sites = gpd.GeoDataFrame({"year": 2027, "dwellings": [10, 100, 2]}, geometry=shapes, crs=6677)
    added, result = added_by(sites.to_crs(4326), town)
    assert totals(added) == pytest.approx([187.5, 62.5, 25, 5], rel=1e-4)
    assert sorted(result.tables["estates"].code) == CODES


def test_some_rows_may_have_coordinates_and_others_a_region(town):
    [point] = gpd.GeoSeries([shapely.Point(2500, 500)], crs=6677).to_crs(4326)
    rows = [ESTATE, {"year": "2027.0", "dwellings": 10, "経度": point.x, "緯度": point.y}]
    assert totals(added_by(pd.DataFrame(rows), town)[0]) == pytest.approx([250, 0, 25, 0])


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ({"kind": "castle"}, "row 0.*not a kind of housing.*flats"),
        ({"likelihood": 80}, "not a share from 0 to 1"),
        ({"until": 2020}, "until is before year"),
        ({"year": ""}, "Year of moving in"),
        ({"region": "z"}, "no region has the name"),
        ({"region": "all"}, "stands for 4 regions"),
        ({"region": ""}, "does not say where"),
    ],
)
def test_a_wrong_row_is_refused_with_its_cause(own, cause):
    with pytest.raises(InputError, match=cause):
        geoproj.project(TOWN, housing=pd.DataFrame([ESTATE | own]))


def test_housing_that_cannot_be_placed_or_timed_is_refused(town, gain):
    far = gpd.GeoDataFrame(
        [{"year": 2027, "dwellings": 1}], geometry=[shapely.Point(0, 9000)], crs=6677
    )
    with pytest.raises(InputError, match="outside the regions"):
        added_by(far, town)
    with pytest.raises(InputError, match="the regions have none"):
        geoproj.project(TOWN, housing=far)
    with pytest.raises(InputError, match="nothing may differ before 2030"):
        gain(**{"from": 2030})
    with pytest.raises(InputError, match="not in format version 1"):
        gain(version=1)


def test_years_up_to_the_base_are_already_counted(gain):
    assert totals(gain({"year": 2023, "until": 2026}))[0, :2] == pytest.approx([0, 62.5])
