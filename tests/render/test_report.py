import numpy as np
import pytest

import geoproj
from geoproj.render import palettes
from tests.render.reports import find, reports, rows

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with reports(tmp_path_factory) as report:
        yield report


def test_the_slider_and_the_menu_colour_the_map(opened, baseline):
    page = opened(baseline)

    def shows(values, palette):
        fills = page.eval_on_selector_all(".region", "all => all.map(p => p.getAttribute('fill'))")
        return fills == [palette.colours[n] for n in np.digitize(values, palette.breaks)]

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
            f"ipss2023 · {name}".replace("baseline", "基準推計"): f"{v:,.0f}"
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


def test_names_stay_text_in_the_page(opened, hostile):
    names, scenario, inputs = hostile
    result = geoproj.project(**inputs, scenario=scenario)
    page = opened(result, title="</title><img src=x>", credit="=5+5<b>")
    assert [row[1] for row in rows(page, "#table")[:3]] == list(names.values())
    find(page, "<script>")
    assert page.inner_text("#region-name").startswith(names["99201"])
    assert (page.title(), page.locator("img, b").count()) == ("</title><img src=x>", 0)


def test_it_works_without_shapes(opened, by_hand):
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
    assert "Intervals do not add up" in page.inner_text("#remarks")


def test_a_warning_shows_on_its_own_region_and_names_its_run(opened, baseline, mistyped):
    page = opened(baseline, geoproj.project(**mistyped, method="closed"))
    assert "Regions with a warning (⚠): 2" in page.inner_text("#region-warnings")
    assert [row[0] for row in rows(page, "#table") if "⚠" in row[1]] == ["99201", "99202"]
    find(page, "99202")
    [shown] = page.locator("#region-warnings .warning").all_inner_texts()
    assert ("Warning (closed)" in shown, "has nobody" in shown) == (True, True)
    find(page, "99203")
    assert page.locator(".warning").count() == 0


def test_close_runs_have_their_own_colours_end_values_and_differences(
    opened, baseline, demo_inputs
):
    other = geoproj.project(**demo_inputs, method="ccr")
    page = opened(baseline, other)
    find(page, "99201")
    ends = [round(each.regions.population_2050[0]) for each in (baseline, other)]
    assert page.locator("#runs .end").all_text_contents() == [
        f"{ends[0]:,} {baseline.provenance['method']}",
        f"{ends[1]:,} ccr",
    ]
    lines = page.locator("#runs polyline").all()
    assert len({line.get_attribute("stroke") for line in lines}) == 2
    labels = page.locator("#runs text:not(.end)").all_text_contents()
    assert ("0" in labels, min(label for label in labels if label.isdigit())) == (False, "2020")
    assert page.text_content("#gap .end") == f"{ends[1] - ends[0]:,}".replace("-", "−")


def test_the_bars_numbers_are_written_out(opened, baseline):
    page, town = opened(baseline), baseline.regions.iloc[2]
    find(page, town.code)
    births = [f"{town[f'births_{year}']:,.0f}" for year in range(2025, 2051, 5)]
    assert rows(page, "#changes")[0] == ["Births", *births]
    assert f"Births {births[-1]}" in page.inner_text("#components .keys")
    page.click("#by-age summary")
    oldest = baseline.population.query("code == @town.code and year == 2050 and age == 90")
    assert rows(page, "#by-age")[-1] == ["Aged 90+", *(f"{n:,.0f}" for n in oldest.population)]


def test_the_panel_and_its_neighbours_follow_the_run(opened, baseline, demo_inputs, demo_folder):
    ours = geoproj.project(**demo_inputs, scenario=demo_folder / "synthetic_scenarios.yaml")
    page = opened(ours, geoproj.project(**demo_inputs, method="closed"))
    find(page, "99203")

    def own_rates():
        return page.locator("#rates polyline").last.get_attribute("points")

    usual_tfr = baseline.tables["vital"].query("code == '99203' and year == 2045").tfr.item()
    page.select_option("#run", label="closed")
    assert page.inner_text("#region-run strong") == "Run shown: closed"
    assert {row[2] for row in rows(page, "#neighbours")} == {"0.0"}
    assert len({point.split(",")[1] for point in own_rates().split()}) == 1

    page.select_option("#run", label="ipss2023 · Baseline")
    assert rows(page, "#neighbours")[0][3] == f"{usual_tfr:.2f}"
    usual = own_rates()
    page.select_option("#run", label="ipss2023 · Young families")
    scenario = ours.tables["scenarios"].query("scenario == 'Young families'").set_index("year")
    rate = 100 * scenario.social_change[2050] / scenario.population[2045]
    assert rows(page, "#neighbours")[0][1:] == [
        f"{scenario.population[2045]:,.0f}",
        f"{rate:.1f}".replace("-", "−"),
        "2.07",
    ]
    assert own_rates() != usual
    page.select_option("#run", label="ipss2023 · Moves in balance")  # longer lives are not moves
    assert "Not known" in page.inner_text("#rates")
    assert "2040" in page.inner_text("#region-run")
    find(page, "99204")
    assert page.inner_text("#region-run").endswith("The scenario changes nothing here.")


def test_the_classes_are_explained(opened, baseline):
    page = opened(baseline)
    page.select_option("#indicator", "sustainability")
    cells = page.locator("#legend tbody tr").last.locator("th, li").all_inner_texts()
    assert cells == ["50% or more", *(f"C{n} at risk of vanishing" for n in "①②③")]
    find(page, baseline.regions.query("sustainability == 'C②'").code.iloc[0])
    assert "50% or more with migration, and 20 to 50% without" in page.inner_text("#region-value")
