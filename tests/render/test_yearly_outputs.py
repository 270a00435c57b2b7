"""What a planner makes of a yearly result: the report, maps, demand, the mesh and exports."""

from functools import partial

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely

import geoproj
from geoproj.japan.mesh import SIZES, Cells
from geoproj.render import map_picture
from geoproj.render.report import packing
from geoproj.service.settings import Settings
from tests.render.reports import find, reports, rows

DATA = Settings().all_datasets["demo_boundaries"].path.parent
TOWN = {
    "population": DATA / "synthetic_town_register.xlsx",
    "boundaries": DATA / "synthetic_town_districts.geojson",
}


@pytest.fixture(scope="module")
def town():
    return geoproj.project(**TOWN)


@pytest.fixture(scope="module")
def five_yearly():
    return geoproj.project(**TOWN, method="ccr", until=2046)


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with reports(tmp_path_factory) as report:
        yield partial(report, lang="en")


def tips(page, chart):
    return dict(tip.split(": ") for tip in page.locator(f"#{chart} title").all_text_contents())


@pytest.mark.slow
def test_the_report_moves_by_one_year_and_shows_a_districts_single_ages(opened, town):
    page, district = opened(town), town.regions.set_index("code").loc["112"]
    find(page, "112")
    page.focus("#year")
    page.keyboard.press("ArrowLeft")
    assert (page.inner_text("#shown-year"), page.inner_text("#day")) == ("2040", "as of 1 April")
    women = town.population.query("code == '112' and year == 2040 and sex == 'female'")
    shown = tips(page, "pyramid")
    assert list(shown) == [*map(str, range(100)), "100+"]
    assert list(map(float, shown.values())) == pytest.approx(women.population.tolist(), abs=0.051)
    assert tips(page, "components")["Births 2030"] == f"{district.births_2030:.1f}"
    assert "five years" not in page.inner_text("main")
    assert "Census" not in page.inner_text("main")
    assert page.locator("#children polyline").count() == 3
    years = (2026, 2031, 2036, 2040, 2041)
    assert rows(page, "#compared")[0][1:] == [f"{district[f'population_{y}']:,.0f}" for y in years]


@pytest.mark.slow
def test_the_reports_sums_and_groups_are_rounded_last(opened, town):
    page, last = opened(town), town.tables["groups"].query("year == 2041")
    assert rows(page, "#compared")[0][-1] == f"{last.population.sum():,.0f}"
    people = last.groupby("group").population.sum()
    assert [key.split(" (")[0] for key in page.locator("#groups li").all_inner_texts()] == [
        f"Japanese residents: {people.japanese:,.0f}",
        f"Foreign residents: {people.foreign:,.0f}",
    ]


@pytest.mark.slow
def test_yearly_and_five_year_results_share_a_report(opened, town, five_yearly):
    page = opened(five_yearly, town)
    totals = [each.summary.groupby("year").population.sum() for each in (five_yearly, town)]
    assert rows(page, "#compared") == [
        ["ccr", *(f"{total:,.0f}" for total in totals[0])],
        ["annual", *(f"{total:,.0f}" for total in totals[1].iloc[::5]), "–"],
    ]
    page.select_option("#run", label="annual")
    page.focus("#year")
    page.keyboard.press("ArrowLeft")
    find(page, "101")
    assert (page.inner_text("#shown-year"), len(tips(page, "pyramid"))) == ("2040", 101)
    page.select_option("#run", label="ccr")
    assert (page.inner_text("#shown-year"), next(iter(tips(page, "pyramid")))) == ("2041", "0–4")


@pytest.mark.slow
def test_a_heavy_reports_pyramids_have_five_year_groups(opened, town, monkeypatch):
    monkeypatch.setattr(packing, "_MOST_SINGLE_AGES", 1000)
    shown = tips(opened(town), "pyramid")
    girls = town.population.query("year == 2041 and sex == 'female' and age < 5").population.sum()
    assert (list(shown)[-2:], shown["0–4"]) == (["95–99", "100+"], f"{girls:,.0f}")


def test_the_reports_net_rates_account_for_every_mover(town, monkeypatch, tmp_path):
    made = []
    monkeypatch.setattr(
        "geoproj.operations.report.run.write_report",
        lambda page, path: (made.append(page), path.touch()),
    )
    geoproj.report(town, select="103").save(tmp_path / "r.html")
    people = town.population.query("code == '103' and year == 2026")
    by_group = people.groupby(np.minimum(people.age // 5, 19)).population.sum()
    moved = town.regions.set_index("code").net_migration_2027["103"]
    assert np.nansum(made[0].runs[0].net_rates[0, 0] * by_group) == pytest.approx(moved)


def test_a_map_shows_any_year_and_says_why_an_indicator_is_absent(town, five_yearly):
    made = geoproj.map(town, indicator="age_0_5", year=2028, lang="en")
    infants = town.population.query("year == 2028 and age <= 5").groupby("code").population.sum()
    assert made.tables["regions"].age_0_5_2028.tolist() == pytest.approx(infants.tolist())
    assert "Figures are for 1 April of each year." in made.description
    with pytest.raises(geoproj.InputError, match="only the five-year methods"):
        geoproj.map(town, indicator="sustainability")
    with pytest.raises(geoproj.InputError, match="only the yearly methods"):
        geoproj.map(five_yearly, indicator="age_0_5")


def test_a_gap_between_districts_is_no_border_of_their_parent():
    apart = shapely.union(shapely.box(0, 0, 1, 1), shapely.box(1.001, 0, 2, 1))
    assert map_picture._without_slivers(apart, 0.01).length == pytest.approx(6)


def test_demand_takes_each_single_age_as_it_is(town):
    rates = pd.DataFrame({"item": "nursery", "age": ["0", "1-2"], "rate": [0.2, 0.5]})
    demand = geoproj.demand(town, rates=rates).tables["demand"]
    people = town.population
    weighted = people.population * people.age.map({0: 0.2, 1: 0.5, 2: 0.5})
    expected = weighted.groupby([people.code, people.year]).sum()
    assert demand.demand.tolist() == pytest.approx(expected.tolist())


def test_the_mesh_gets_all_the_people_of_any_year(town):
    cells = Cells.around(np.array(town.regions.to_crs(6668).geometry.array), SIZES["1km"])
    mesh = pd.DataFrame({"mesh": cells.codes, "population": 1000})
    gridded = geoproj.grid(town, mesh=[mesh], year=2029).tables["cells"]
    for band in ("population", "age_0_14", "age_75_plus"):
        assert gridded[band].sum() == pytest.approx(town.regions[f"{band}_2029"].sum())


def test_a_vision_asks_for_a_five_year_method_and_then_works(town, five_yearly, tmp_path):
    with pytest.raises(geoproj.InputError, match=r"is yearly.*such as ccr"):
        geoproj.vision(town, select="101")
    town.save(path := tmp_path / "t.gpkg")
    with pytest.raises(geoproj.InputError, match="is yearly"):
        geoproj.vision(path, rates=path, cwr=path, select="101")
    assert geoproj.vision(five_yearly, select="101").tables["scenarios"].year.max() == 2066


def test_a_shapefile_keeps_every_years_total_and_every_fifth_of_the_rest(town, tmp_path):
    town.save(tmp_path / "t.shp")
    layer, key = gpd.read_file(tmp_path / "t.shp"), pd.read_csv(tmp_path / "t_fields.csv")
    assert layer.pop_2027.tolist() == pytest.approx(town.regions.population_2027.tolist())
    years = [name[-4:] for name in key.full_name if name.startswith("age_6_11_2")]
    assert years == ["2026", "2031", "2036", "2041"]
    assert key.set_index("full_name").title["births_2031"].startswith("1年間の出生数")


def test_a_long_runs_layer_fits_a_geopackage_and_its_table_has_every_year(tmp_path):
    geoproj.map(geoproj.project(**TOWN, until=2116, select="101")).save(path := tmp_path / "m.gpkg")
    layer, summary = (gpd.read_file(path, layer=name) for name in ("regions", "summary"))
    assert {"population_2027", "change_pct_2031", "change_pct_2116"} <= set(layer)
    assert summary.year.tolist() == list(range(2026, 2117))


def test_a_workbook_has_single_ages_and_groups_in_english_too(tmp_path):
    geoproj.project(**TOWN, method="annual_ccr", until=2027, lang="en").save(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert "Cohort-change ratio (Japanese residents)" in next(book["Cohort-change ratios"].values)
    header, first, *__ = book["Groups by sex and age"].values
    assert (header[5], header[-1], first[2]) == ("Aged 0", "Aged 100+", "Foreign residents")
