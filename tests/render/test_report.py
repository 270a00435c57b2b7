import csv

import numpy as np
import pytest

import geoproj
from geoproj.render import palettes
from tests.browser import chromium

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with chromium() as open_file:

        def report(*results, **options):
            path = tmp_path_factory.mktemp("report") / "r.html"
            geoproj.report(list(results), **options).save(path)
            return open_file(path)

        yield report


def rows(page, where):
    return [row.split("\t") for row in page.locator(f"{where} tbody tr").all_inner_texts()]


def find(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")


def test_the_slider_and_the_menu_colour_the_map(opened, baseline):
    page = opened(baseline)

    def shows(values, palette):
        fills = page.eval_on_selector_all(".region", "all => all.map(p => p.getAttribute('fill'))")
        return fills == [palette.colours[n] for n in np.digitize(values.round(1), palette.breaks)]

    assert shows(baseline.regions.change_pct_2050, palettes.CHANGE)
    page.focus("#year")
    page.keyboard.press("ArrowLeft")
    assert shows(baseline.regions.change_pct_2045, palettes.CHANGE)
    page.select_option("#indicator", "age_65_plus_pct")
    assert shows(baseline.regions.age_65_plus_pct_2045, palettes.AGEING)
    assert page.inner_text("#map-title") == "Aged 65+ (%) · 2045"
    assert "SYNTHETIC" in page.inner_text("header")


def test_a_town_is_found_by_click_search_or_keys_and_shows_its_figures(opened, baseline):
    page, town = opened(baseline), baseline.regions.iloc[0]
    page.locator(".region").first.click()
    assert page.inner_text("#region-name") == f"{town['name']} (99201)"
    men = baseline.population.query("code == '99201' and year == 2050").population.iloc[0]
    assert page.locator("#pyramid title").first.text_content() == f"0–4: {men:,.0f}"
    assert (
        page.locator("#components title").first.text_content().endswith(f"{town.births_2025:,.0f}")
    )
    links = baseline.tables["links"].query("code == '99201'")
    assert (
        len(rows(page, "#neighbours")) == page.locator("#rates polyline").count() == len(links) + 1
    )
    rate = 100 * town.net_migration_2050 / town.population_2045
    assert rows(page, "#neighbours")[0][2] == f"{rate:.1f}".replace("-", "−")

    page.focus("#map")
    page.keyboard.press("ArrowRight")
    east = baseline.regions.set_index("code").loc[page.inner_text("#region-name")[-6:-1]]
    assert east.geometry.centroid.x > town.geometry.centroid.x
    find(page, "９９２４８")
    assert page.inner_text("#region-name").endswith("(99248)")
    page.focus("#sort-population")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    assert [row[0] for row in rows(page, "#table")[:2]] == ["99201", "99202"]


def test_scenarios_results_and_published_figures_lie_side_by_side(opened, demo_inputs, demo_folder):
    ours = geoproj.project(**demo_inputs, scenario=demo_folder / "synthetic_scenarios.yaml")
    other = geoproj.project(
        demo_inputs["population"], method="ccr", until=2030, open_age=80, select=9920
    )
    published = ours.summary[["code", "year"]].assign(population=1234.0)
    page = opened(ours, other, against=published, lang="ja")
    find(page, "99203")
    totals = ours.tables["scenarios"].query("year == 2050").set_index("scenario").population
    assert {row[0]: row[-1] for row in rows(page, "#compared")} == {
        **{
            f"ipss2023 · {name}".replace("baseline", "基準ケース"): f"{v:,.0f}"
            for name, v in totals.items()
        },
        "ccr": "–",
        "公表値": "1,234",
    }
    assert rows(page, "#compared")[3][3] == f"{other.regions.population_2030[2]:,.0f}"
    page.select_option("#run", label="ccr")
    find(page, "99204")
    assert len({row[-1] for row in rows(page, "#compared")[:3]}) == 1
    assert "合計特殊出生率: 2030年に 1.8" in page.inner_text("footer")


def test_names_stay_text_in_the_page_and_its_download(opened, hostile):
    names, scenario, inputs = hostile
    result = geoproj.project(**inputs, scenario=scenario)
    page = opened(result, title="</title><img src=x>", credit="=5+5<b>")
    assert [row[1] for row in rows(page, "#table")[:3]] == list(names.values())
    find(page, "<script>")
    assert page.inner_text("#region-name").startswith(names["99201"])
    assert (page.title(), page.locator("img, b").count()) == ("</title><img src=x>", 0)
    with page.expect_download() as download:
        page.click("#download")
    header, *table = csv.reader(download.value.path().read_text("utf-8-sig").splitlines())
    assert table[7][:4] == ["'=2+2</script>", "99202", "'=1+1", "2020"]
    assert float(table[13][header.index("Population")]) == round(result.regions.population_2050[1])
    assert (len(table), table[-1]) == (2 * 48 * 7 + 4, ["Computed with geoproj. Not official."])


def test_it_prints_without_its_controls_and_works_without_shapes(opened, baseline, by_hand):
    page = opened(baseline, select="9920")
    page.emulate_media(media="print")
    assert [page.is_visible(part) for part in ("#controls", "#map", "footer")] == [
        False,
        True,
        True,
    ]
    assert len(rows(page, "#table")) == 9
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 3
    base, rates = by_hand.inputs()
    page = opened(geoproj.replay(base, **rates))
    assert (page.is_visible("#map"), rows(page, "#compared")) == (
        False,
        [["Baseline", "7,600", "6,400"]],
    )


def test_intervals_show_as_bands_and_rows_and_sums_only_where_they_are_known(opened, demo_inputs):
    result = geoproj.project(**demo_inputs, intervals=80, paths=100, below=[200_000])
    page, town = opened(result), result.regions.iloc[0]
    whole = result.tables["area_intervals"].query("area == 'all'").iloc[-1]
    assert rows(page, "#compared")[2][::7] == ["80% interval, to", f"{whole.upper:,.0f}"]
    page.locator(".region").first.click()
    shown = [row[-1] for row in rows(page, "#compared")[1:]]
    figures = (town.lower_2050, town.upper_2050, 100 * town.below_200000_2050)
    assert shown == [f"{figure:,.0f}" for figure in figures]
    assert [page.locator(f"#{chart} polygon").count() for chart in ("trend", "ages")] == [1, 4]
    page = opened(result, select=["99201", "99202"])
    assert (len(rows(page, "#compared")), page.locator("#trend polygon").count()) == (1, 0)


def test_a_warning_shows_on_its_own_region_and_names_its_run(opened, baseline, mistyped):
    page = opened(baseline, geoproj.project(**mistyped, method="closed"))
    assert "Regions with a warning (⚠): 2" in page.inner_text("#region-warnings")
    assert [row[0] for row in rows(page, "#table") if "⚠" in row[1]] == ["99201", "99202"]
    find(page, "99202")
    [shown] = page.locator("#region-warnings .warning").all_inner_texts()
    assert ("Warning (closed)" in shown, "has nobody" in shown) == (True, True)
    find(page, "99203")
    assert page.locator(".warning").count() == 0
