"""The report on a phone, on a laptop, on paper, and after a reload."""

import re

import pytest

import geoproj
from tests.render.reports import IKEDA, LAPTOP, PHONE, find, reports, rows, with_japanese_codes

pytestmark = pytest.mark.slow

# What sticks out of the panel, out of its chart or out of its cell.
CLIPPED = """() => {
  const beyond = (part, frame) => {
    const [own, room] = [part, frame].map((each) => each.getBoundingClientRect());
    return own.left < room.left - 1 || own.right > room.right + 1;
  };
  const all = (selector) => [...document.querySelectorAll(selector)];
  return [
    ...all("#region figure text").filter((text) => beyond(text, text.closest("figure"))),
    ...all("#region :is(td, th)").filter((cell) => cell.checkVisibility() &&
      (beyond(cell, document.getElementById("region")) || cell.scrollWidth > cell.clientWidth + 1)),
  ].map((part) => part.textContent);
}"""


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with reports(tmp_path_factory) as report:
        yield report


@pytest.fixture(scope="module")
def japanese(demo_inputs):
    return with_japanese_codes(demo_inputs)


def sheets_of_paper(page):
    return len(re.findall(rb"/Type /Page\n", page.pdf(prefer_css_page_size=True)))


def test_a_tap_on_a_search_result_opens_that_town_and_shows_it(opened, japanese):
    page = opened(japanese, device=PHONE)
    prefectures = ("北海道", "福井県", "長野県", "岐阜県")
    for number, (code, prefecture) in enumerate(zip(IKEDA, prefectures, strict=True)):
        page.evaluate("scrollTo(0, 0)")  # so that the results lie over the map
        page.tap("#search")
        page.keyboard.insert_text("池田")
        option = page.locator("[role=option]").nth(number)
        assert option.inner_text() == f"池田町 {prefecture} {code}"
        option.tap()
        assert page.inner_text("#region-name") == f"{prefecture} 池田町 ({code})"
        controls, name = (
            page.locator(part).bounding_box() for part in ("#controls", "#region-name")
        )
        assert controls["y"] + controls["height"] <= name["y"] < 300
    page.tap("#back")
    page.locator(".region").first.tap()
    assert page.inner_text("#region-name").endswith("(01644)")


def test_search_finds_a_prefecture_and_either_spelling(opened, japanese):
    page = opened(japanese)
    for typed, code in (("鎌ヶ谷", "12224"), ("茅ケ崎", "14207"), ("長野県池田町", "20481")):
        find(page, typed)
        assert page.inner_text("#region-name").endswith(f"({code})")
    find(page, "鳥取県")
    assert page.inner_text("#region-name").startswith("鳥取県（29")
    assert {row[0][:2] for row in rows(page, "#table")} == {"31"}


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
@pytest.mark.parametrize("lang", ["ja", "en"])
def test_a_long_comparison_keeps_every_year_and_nothing_is_cut(opened, demo_inputs, device, lang):
    name = "子育て世帯の転入が毎年つづき、出生率も国の目標まで回復する場合"
    scenario = {"version": 1, "name": name, "fertility": {"tfr": 2.0}}
    result = geoproj.project(**demo_inputs, method="ccr", until=2100, scenario=scenario)
    page = opened(result, device=device, lang=lang)
    years = page.locator("#compared thead th:not(:first-child)").all_inner_texts()
    assert list(filter(None, years)) == [str(year) for year in range(2020, 2101, 5)]
    assert "2050" in page.locator("#runs text").all_text_contents()
    assert page.locator("#compared th", has_text=name).first.bounding_box()["width"] > 100
    assert page.evaluate(CLIPPED) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= device["viewport"]["width"]


@pytest.mark.parametrize("device", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_a_town_prints_on_one_page_with_its_sources(opened, baseline, demo_inputs, device):
    other = geoproj.project(**demo_inputs, method="ccr")
    page = opened(baseline, other, credit="The town office", device=device)
    assert sheets_of_paper(page) == 3  # the map, the whole, and the list
    find(page, baseline.tables["links"].code.mode()[0])  # the one with most neighbours
    assert sheets_of_paper(page) == 1
    page.emulate_media(media="print")
    printed = page.inner_text("body")
    assert ("Data: The town office" in printed, printed.count("Not official")) == (True, 2)
    shown = [page.is_visible(part) for part in ("#controls", "#list", "#map", "#neighbours")]
    assert shown == [False, False, True, True]


def test_reload_and_back_keep_what_was_chosen(opened, baseline, demo_inputs):
    page = opened(baseline, geoproj.project(**demo_inputs, method="ccr"))
    find(page, "99205")
    find(page, "99203")
    page.select_option("#run", label="ccr")
    page.select_option("#indicator", "median_age")
    page.focus("#year")
    page.keyboard.press("ArrowLeft")
    page.dblclick("#sort-population")
    before = page.inner_text("main")
    page.reload()
    page.wait_for_selector("main")
    assert page.inner_text("main") == before
    assert page.inner_text("#map-title") == "Median age · 2045 · ccr"
    assert (page.input_value("#year"), rows(page, "#table")[0][0]) == ("2045", "99201")
    page.go_back()
    page.wait_for_selector("#region-name:has-text('99205')")

    page.evaluate("location.hash = 'region=gone&run=x&year=soon&indicator=constructor&sort=y'")
    page.wait_for_selector("#region-name:has-text('All regions')")
    assert page.inner_text("#map-title").startswith("Population change (%) · 2020–2050")
