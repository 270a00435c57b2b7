"""The workbook that the report writes in the browser."""

import zipfile

import openpyxl
import pandas as pd
import pytest

import geoproj
from tests.render.reports import find, reports, with_japanese_codes
from tests.workbooks import resaved

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with reports(tmp_path_factory) as report:
        yield report


def downloaded(page, folder, button="#download"):
    with page.expect_download() as download:
        page.click(button)
    download.value.save_as(path := folder / download.value.suggested_filename)
    assert zipfile.ZipFile(path).testzip() is None
    return path


def sheets(path):
    return pd.read_excel(path, sheet_name=None, dtype=object, engine="openpyxl")


def test_codes_keep_their_zeros_beside_births_deaths_and_ages(opened, demo_inputs, tmp_path):
    result = with_japanese_codes(demo_inputs)
    path = downloaded(opened(result, lang="ja"), tmp_path)
    for book in map(sheets, (path, *resaved(tmp_path, path))):
        figures, ages, sums, __, about = book.values()
        last = figures[figures["年"] == 2050]
        assert last["地域コード"].tolist() == result.regions.code.tolist()
        assert last["地域コード"].iloc[0] == "01644"
        for title, name in (("出生数", "births"), ("死亡数", "deaths")):
            expected = result.regions[f"{name}_2050"].round().tolist()
            assert last[f"{title}（前の行の年から）"].tolist() == expected
        people = ages.loc[:, "0～4歳":"90歳以上"].to_numpy().ravel()
        assert people.tolist() == result.population.population.round().tolist()
        assert sums["総人口"][6] == round(result.regions.population_2050.sum())
        assert about.iloc[:, 0].str.contains("公式の推計ではありません").any()


def test_one_towns_figures_come_alone(opened, baseline, tmp_path):
    page = opened(baseline)
    find(page, "99203")
    path = downloaded(page, tmp_path, "#download-one")
    figures, ages, __ = sheets(path).values()
    assert (path.name, {*figures.Code, *ages.Code}) == ("projection_99203.xlsx", {"99203"})


def test_users_text_is_never_a_formula(opened, hostile, tmp_path):
    names, scenario, inputs = hostile
    result = geoproj.project(**inputs, scenario=scenario)
    title = "=5+5 _x0041_ <b>"
    path = downloaded(opened(result, title=title), tmp_path)
    for each in (path, *resaved(tmp_path, path)):
        book = openpyxl.load_workbook(each)
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
        assert "f" not in {cell.data_type for cell in cells}
        assert {*names.values(), scenario["name"]} <= {cell.value for cell in cells}
    stored = zipfile.ZipFile(path).read("xl/worksheets/sheet5.xml").decode()
    assert "=5+5 _x005F_x0041_ &#60;b&#62;" in stored


def test_yearly_and_five_year_runs_have_a_sheet_of_ages_each(opened, demo_folder, tmp_path):
    register = demo_folder / "synthetic_town_register.xlsx"
    yearly, five_yearly = geoproj.project(register), geoproj.project(register, method="ccr")
    book = sheets(downloaded(opened(yearly, five_yearly, lang="en"), tmp_path))
    figures, singles, fives = list(book.values())[:3]
    assert (set(singles.Run), set(fives.Run)) == ({"annual"}, {"ccr"})
    people = singles.loc[:, "Aged 0":"Aged 100+"].to_numpy().ravel().tolist()
    assert people == pytest.approx(yearly.population.population.tolist(), abs=0.051)
    foreign = yearly.tables["groups"].query("group == 'foreign'").population
    assert figures["Foreign residents"].dropna().tolist() == foreign.round().tolist()
