"""From the first page to the files, in a real browser."""

import json
import re

import openpyxl
import pandas as pd
import pytest

import geoproj
from tests.pages import (
    download,
    drag,
    drag_by_touch,
    figure,
    fits,
    settled,
    state_of,
    type_in,
)
from tests.servers import GEOPACKAGE, as_type

pytestmark = pytest.mark.slow
TOWN = "99203"


@pytest.fixture
def town(visit, bench, towns):
    def opened(**options):
        state = {"view": "explore", "data": "demo", "purpose": "best", "result": towns}
        settled(page := visit(bench, **state | {"place": TOWN} | options))
        return page

    return opened


def numbers_in(path):
    sheets = openpyxl.load_workbook(path, data_only=True)
    cells = (cell for sheet in sheets for row in sheet.values for cell in row)
    return {round(cell) for cell in cells if isinstance(cell, int | float)}


def test_a_planner_gets_from_the_first_page_to_a_vision_in_japanese(visit, bench, tmp_path):
    page = visit(bench, lang="ja")
    page.get_by_role("link", name="架空の県の市町村").click()
    page.click("#purpose-best button")
    page.click('.region[data-region="2"]')
    usual = figure(page, "baseline")
    assert figure(page, "scenario") is None
    drag(page, "tfr", 2040, 40)
    drag(page, "moves", 2050, 25)
    assert (own := figure(page, "scenario")) > usual
    assert page.locator("#curve-tfr polyline").count() == 3  # the past, the baseline and its own
    assert page.locator("#trend polygon").count() == 1  # the interval
    assert "架空のデータ" in page.inner_text(".subtitle")
    page.get_by_role("link", name="成果物を作る").click()
    vision = download(page, "#get-vision .primary", tmp_path)
    assert {usual, own} <= numbers_in(vision)
    assert "概要" in openpyxl.load_workbook(vision).sheetnames


def test_a_drag_its_keys_and_its_typed_value_are_one_thing(town):
    page = town()
    drag(page, "tfr", 2040, 30)
    dragged, value = figure(page, "scenario"), page.input_value("[name=tfr-2040]")
    assert state_of(page)["scenarios"][0]["fertility"] == {"tfr": {"2040": float(value)}}
    page.keyboard.press("ArrowUp")
    assert float(page.input_value("[name=tfr-2040]")) == pytest.approx(float(value) + 0.01)
    assert figure(page, "scenario") > dragged
    page.keyboard.press("Delete")
    assert figure(page, "scenario") is None
    type_in(page, "tfr-2040", value.translate({ord(c): ord(c) + 0xFEE0 for c in "0123456789."}))
    assert figure(page, "scenario") == dragged


@pytest.mark.parametrize("text", ["1,8", "abc", "11", "-1"])
def test_what_is_no_rate_is_said_to_be_not_applied(town, text):
    type_in(page := town(), "tfr-2040", text)
    assert "Not applied" in page.inner_text("#curve-tfr .fault:visible")
    assert figure(page, "scenario") is None


def test_reload_back_and_a_shared_link_keep_the_state(town, visit, bench):
    page = town()
    type_in(page, "tfr-2040", "2")
    first = figure(page, "scenario")
    type_in(page, "moves-2050", "△1,0")  # no number
    type_in(page, "moves-2050", "100")
    page.fill("#year", "2060")
    second, link = figure(page, "scenario"), state_of(page)
    page.reload()
    assert (figure(page, "scenario"), page.input_value("[name=moves-2050]")) == (second, "100")
    elsewhere = visit(bench, lang="ja", **link | {"scenarios": json.dumps(link["scenarios"])})
    assert figure(elsewhere, "scenario") == second
    page.go_back()
    page.wait_for_function("() => !document.querySelector('[name=moves-2050]').value")
    assert figure(page, "scenario") == first
    page.go_forward()
    page.get_by_role("link", name="日本語").click()
    page.wait_for_selector("html[lang=ja]")
    assert figure(page, "scenario") == second


def test_on_a_phone_a_finger_finds_the_town_and_drags_its_curves(visit, bench, towns):
    page = visit(bench, phone=True, lang="ja", view="explore", data="demo", result=towns)
    page.fill("#search", "992")
    code = (option := page.locator("[role=option]").nth(4)).locator("small").inner_text()
    option.tap()
    settled(page)
    assert state_of(page)["place"] == code
    drag_by_touch(page, "moves", 2040, 30)
    assert (own := figure(page, "scenario")) > figure(page, "baseline")
    assert f"{own:,}" in page.inner_text(".outcome")
    assert 0 <= page.locator(".outcome").bounding_box()["y"] < 844
    for step in ("#part-settlers", "#add-households", "#part-housing", "#add-housing"):
        page.tap(step)
        assert fits(page)
    for view in ("downloads", "jobs", "tools", "method", "data"):
        page.tap(f'#top a[href*="view={view}"]')
        page.wait_for_selector(f".screen.{view} .card")
        assert fits(page)


def test_the_keyboard_alone_goes_from_the_first_page_to_a_scenario(visit, bench):
    page = visit(bench)

    def reach(selector, key):
        page.wait_for_selector(selector)
        for __ in range(60):
            if page.evaluate("wanted => document.activeElement.matches(wanted)", selector):
                return page.keyboard.press(key)
            page.keyboard.press("Tab")
        return pytest.fail(f"Tab never reaches {selector}")

    reach("#demo a", "Enter")
    reach("#purpose-ipss button", "Enter")
    page.wait_for_selector("#search:focus")
    page.keyboard.type(TOWN)
    page.keyboard.press("Enter")
    settled(page)
    reach('#curve-moves .handle[data-year="2030"]', "PageUp")
    assert figure(page, "scenario") > figure(page, "baseline")
    reach("#part-settlers", "Enter")
    reach("#add-people", "Enter")
    assert state_of(page)["scenarios"][0]["migration"]["add"] == [{"age": "25-39", "per_year": 10}]


def test_scenarios_are_named_compared_saved_and_opened_again(town, towns, file_of, tmp_path):
    page = town()
    page.fill("#name", "Families: 2")
    page.click("#part-settlers")
    page.click("#add-households")
    type_in(page, "per_year", "20")
    families = figure(page, "scenario")
    page.click("#add-scenario")
    page.click("#part-target")
    type_in(page, "year", "2050")
    type_in(page, "population", "70,000")
    assert figure(page, "scenario") == 70_000
    assert "households" in page.inner_text("#answer")
    page.fill("#name", "Families: 2")
    page.keyboard.press("Tab")
    assert "Another scenario has that name" in page.inner_text(".assumptions")
    compared = page.inner_text("#compared")
    assert re.search(f"Families: 2.*{families:,}.*\nScenario 2.*70,000", compared)

    saved, result = download(page, "#save", tmp_path), file_of(towns)
    run = geoproj.replay(result, rates=result, cwr=result, scenario=saved).tables["scenarios"]
    assert run.query("year == 2050").population.round().tolist()[1:] == [families, 70_000]
    fresh = town(place="99201")
    fresh.set_input_files("#scenario-file", saved)
    fresh.wait_for_selector("#tab-1")
    settled(fresh)
    assert (state_of(fresh)["place"], fresh.inner_text("#compared")) == (TOWN, compared)


def test_a_scenario_that_the_vision_leaves_out_is_named(town):
    closed = {"migration": {"scale": 0}}
    page = town(
        scenarios=json.dumps(
            [{"name": "Own", "regions": [TOWN], **closed}, {"name": "Everywhere", **closed}]
        )
    )
    page.click("#next")
    said = page.inner_text("#not-in-vision")
    assert ("Everywhere" in said, "Own" in said) == (True, False)


def test_a_curve_that_clashes_with_a_target_can_be_cleared(town):
    clashing = {"name": "Both", "regions": [TOWN], "moves": {"2040": 0}}
    page = town(scenarios=json.dumps([clashing | {"target": {"year": 2050, "population": 9000}}]))
    assert "Clear the curve" in page.inner_text(".assumptions .failure")
    page.click("#curve-moves button")
    assert (figure(page, "scenario"), page.input_value("[name=moves-2040]")) == (9000, "")


@pytest.mark.parametrize(
    ("vary", "part"), [("migration.add", "settlers"), ("fertility.tfr", "curves")]
)
def test_numbers_that_a_target_scales_are_said_to_be_scaled(town, vary, part):
    scenario = {
        "name": "Goal",
        "regions": [TOWN],
        "fertility": {"tfr": {"2040": 1.8}},
        "migration": {"add": [{"household": "couple_with_child", "per_year": 5}]},
        "target": {"year": 2050, "population": 9000, "vary": vary},
    }
    page, shown = town(scenarios=json.dumps([scenario]), part="target"), {}
    answer = page.inner_text("#answer")
    for each in ("settlers", "curves"):
        page.click(f"#part-{each}")
        shown[each] = page.locator("#scaled, #answer").all_inner_texts()
    notice, repeated = shown.pop(part)
    assert ("not used as typed" in notice, repeated, list(shown.values())) == (True, answer, [[]])
    page.click("#part-target")
    type_in(page, "population", "")
    page.click(f"#part-{part}")
    assert page.locator("#scaled").count() == 0


def test_a_scenario_stays_with_its_town_until_it_is_moved(town):
    type_in(page := town(), "tfr-2040", "2.5")
    page.click('.region[data-region="0"]')
    page.wait_for_selector("#elsewhere")
    assert figure(page, "scenario") == figure(page, "baseline")
    page.click("#apply-here")
    assert figure(page, "scenario") > figure(page, "baseline")


def test_housing_is_placed_on_the_map_and_every_download_has_it(visit, bench, districts, tmp_path):
    page = visit(bench, view="explore", data="demo_town", purpose="yearly", result=districts)
    page.click("#part-housing")
    page.click("#place-housing")
    page.click('.region[data-region="3"]')
    type_in(page, "dwellings", "200")
    assert state_of(page)["scenarios"][0]["housing"] == [
        {"region": "104", "year": 2029, "dwellings": 200}
    ]
    own, usual = figure(page, "scenario"), figure(page, "baseline")
    assert own > usual + 400
    assert page.locator(".pins .dot").count() == 1
    page.click('.region[data-region="3"]', position={"x": 20, "y": 20})
    page.wait_for_selector("h1:has-text('栄町')")
    district = figure(page, "scenario")
    assert district - figure(page, "baseline") == pytest.approx(own - usual, abs=1)
    page.click("#whole")
    page.click("#next")

    def got(kind):
        return download(page, f"#get-{kind} button >> nth=0", tmp_path)

    summary = geoproj.read_result(got("gpkg")).summary
    assert round(summary.query("year == 2041").population.sum()) == own
    assert district in numbers_in(got("table"))
    assert got("map").read_bytes().startswith(b"\x89PNG")
    assert "Scenario 1" in got("report").read_text("utf-8")
    housed = {kind: numbers_in(got(kind)) for kind in ("children", "schools", "care")}
    page.select_option("#which", "")
    assert all(numbers_in(got(kind)) != numbers for kind, numbers in housed.items())


@pytest.mark.parametrize("yearly", [False, True])
def test_a_result_of_unknown_making_gives_its_scenarios_too(
    visit, bench, towns, districts, tmp_path, yearly
):
    job, place, year = (districts, "104", 2041) if yearly else (towns, TOWN, 2050)
    page = visit(bench, view="explore", result=job, place=place)
    type_in(page, f"moves-{year}", "40")
    own = figure(page, "scenario")
    page.click("#next")
    summary = geoproj.read_result(download(page, "#get-gpkg button", tmp_path)).summary
    assert round(summary.query("code == @place and year == @year").population.item()) == own


def test_users_text_stays_text(visit, bench, hostile):
    names, scenario, inputs = hostile
    given = {
        "population": inputs["population"].to_csv(index=False),
        "boundaries": "demo_boundaries",
    }
    job = bench.run("project", given, outputs=as_type(GEOPACKAGE))
    own = scenario | {"name": "<img src=x onerror=alert(1)>"}
    page = visit(bench, view="explore", result=job, place="99201", scenarios=json.dumps([own]))
    settled(page)
    assert page.inner_text("h1") == names["99201"]
    assert own["name"] in page.inner_text("#compared")
    assert page.locator("main img, main script").count() == 0


def test_printing_keeps_the_figures_and_their_source(town):
    type_in(page := town(), "tfr-2040", "2")
    page.emulate_media(media="print")
    settled(page)
    assert not page.is_visible(".assumptions")
    assert all(map(page.is_visible, ("#trend", "#pyramid", "#map", "#compared")))
    assert "Not official" in page.inner_text("footer")


def test_plans_by_school_zone_have_the_housing(visit, bench, districts, file_of, tmp_path):
    page = visit(bench, view="explore", data="demo_town", purpose="yearly", result=districts)
    page.click("#part-housing")
    page.click("#place-housing")
    page.click('.region[data-region="3"]')
    type_in(page, "dwellings", "200")
    everyone = figure(page, "scenario")
    page.click("#next")
    page.wait_for_selector("#get-schools")
    assert page.locator("#get-zones").is_hidden()
    codes = geoproj.read_result(file_of(districts)).summary.code.unique()
    rows = [f"{code},{'Estate' if code == '104' else 'Others'}" for code in codes]
    (tmp_path / "zones.csv").write_text("\n".join(["コード,区域", *rows]), "utf-8")
    page.set_input_files("input[name=zones]", tmp_path / "zones.csv")

    def got(kind):
        return download(page, f"#get-{kind} button >> nth=0", tmp_path)

    summary = pd.read_excel(got("zones"), "People by zone")
    assert summary.query("Year == 2041").Population.sum() == pytest.approx(everyone, abs=1)
    housed = got("schools")
    cells = pd.concat(pd.read_excel(housed, None, header=None)).to_numpy().ravel()
    assert {"Estate", "Others"} <= set(cells)
    numbers = numbers_in(housed)
    page.select_option("#which", "")
    assert numbers_in(got("schools")) != numbers
