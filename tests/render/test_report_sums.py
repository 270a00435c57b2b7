"""The report's sums, classes and published figures."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.inputs.wholes import COASTS_PARTS
from geoproj.render import palettes
from tests.render.reports import find, reports, rows, with_japanese_codes

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def opened(tmp_path_factory):
    with reports(tmp_path_factory) as report:
        yield report


@pytest.fixture(scope="module")
def japanese(demo_inputs):
    return with_japanese_codes(demo_inputs)


def published_for(codes):
    return pd.DataFrame({"code": list(codes), "year": 2050, "population": 100.4})


def last_column(page):
    return {row[0]: row[-1] for row in rows(page, "#compared")}


def test_sums_are_of_unrounded_towns(opened, japanese):
    towns = japanese.regions.set_index("code")
    page = opened(japanese, against=published_for(towns.index), lang="en")
    people = towns.population_2050
    assert last_column(page) == {"Baseline": f"{people.sum():,.0f}", "Published": "4,819"}
    find(page, "鳥取県")
    fills = page.eval_on_selector_all(".region", "all => all.map(p => p.getAttribute('fill'))")
    assert [len(fill) == len("#rrggbb") for fill in fills] == list(towns.index.str[:2] == "31")
    page.select_option("#indicator", "age_65_plus_pct")
    own = towns[towns.index.str.startswith("31")].select_dtypes("number").sum()
    assert last_column(page) == {"Baseline": f"{own.population_2050:,.0f}", "Published": "2,912"}
    share = 100 * own.age_65_plus_2050 / own.population_2050
    assert page.inner_text("#region-value").endswith(f"Aged 65+ (%) · 2050: {share:.1f}")


def test_it_opens_on_the_highlighted_town_and_still_has_the_sum(opened, baseline):
    page = opened(baseline, highlight="99203", lang="en")
    assert page.inner_text("#region-name").endswith("(99203)")
    page.click("#back")
    page.reload()
    assert page.inner_text("#region-name:not(:empty)") == "All regions together"
    with pytest.raises(geoproj.InputError, match="stands for 48 regions"):
        geoproj.report(baseline, highlight="99")


def test_a_fall_that_rounds_to_nothing_is_still_coloured_as_a_fall(opened, by_hand):
    # Moves that bring the change to -0.03%, found between two trials.
    probes = [by_hand(net).regions.change_pct_2025[0] for net in (0.0, 0.1)]
    result = by_hand(0.1 * (-0.03 - probes[0]) / (probes[1] - probes[0]))
    page = opened(result)
    assert -0.05 < result.regions.change_pct_2025[0] < 0
    falling = palettes.CHANGE.colours[np.digitize(-0.03, palettes.CHANGE.breaks)]
    assert page.locator(".region").first.get_attribute("fill") == falling


def test_fukushimas_coast_counts_in_sums_and_its_towns_say_why_they_have_none(opened, japanese):
    codes = [*(set(japanese.regions.code) - set(COASTS_PARTS)), "07999"]
    page = opened(japanese, against=published_for(codes), lang="en")
    assert (last_column(page)["Published"], page.inner_text("#remarks")) == ("3,614", "")
    find(page, "いわき")
    assert "published only together: 100 people in 2050" in page.inner_text("#remarks")
    page.click("#remarks button")
    coast = japanese.regions.query("code in @COASTS_PARTS").population_2050.sum()
    assert last_column(page) == {"Baseline": f"{coast:,.0f}", "Published": "100"}
    alone = opened(japanese, against=published_for(codes), select="07204", lang="en")
    assert "published only together" in alone.inner_text("#remarks")


def test_a_sum_names_the_towns_that_the_published_table_lacks(opened, baseline):
    towns = baseline.regions
    page = opened(baseline, against=published_for(towns.code[1:]))
    assert "Published" not in last_column(page)
    assert f"lacks 1 region ({towns.name[0]})" in page.inner_text("#remarks")
    page.click("#remarks button")
    others = towns.population_2050[1:].sum()
    assert last_column(page) == {"Baseline": f"{others:,.0f}", "Published": "4,719"}
    find(page, towns.code[0])
    assert "no figure for this region in 2050" in page.inner_text("#remarks")


def test_a_run_of_fewer_towns_has_no_sum_and_says_so(opened, baseline, demo_inputs):
    page = opened(baseline, geoproj.project(**demo_inputs, method="ccr", select=9920))
    assert last_column(page)["ccr"] == "–"
    assert "ccr lacks some of these regions" in page.inner_text("#remarks")
    page.select_option("#run", label="ccr")
    find(page, "99230")
    assert page.inner_text("#remarks") == "This run lacks this region."


def test_zones_are_summed_only_if_they_do_not_overlap(opened, baseline):
    def zoned(*codes):
        zones = pd.DataFrame({"code": codes, "zone": ["east", "west"]})
        shapes = baseline.regions.merge(zones)[["zone", "geometry"]]
        return geoproj.zones(baseline, zones=shapes)

    apart = zoned("99201", "99202")
    page = opened(apart)
    page.select_option("#indicator", "density")
    last = apart.tables["zones"].query("year == 2050")
    assert last_column(page) == {"Baseline": f"{last.population.sum():,.0f}"}
    density = last.population.sum() / last.area_ha.sum()
    assert page.inner_text("#region-value").endswith(f" · 2050: {density:.1f}")

    page = opened(zoned("99201", "99201"))
    page.focus("#map")
    page.keyboard.press("Escape")
    assert (page.inner_text("#region-name"), page.is_visible("#back")) == ("east", False)
    assert "never summed" in page.inner_text("#remarks")


def test_a_zone_inside_another_can_be_clicked(opened, baseline):
    city = baseline.regions.to_crs(6677).iloc[[0, 0]][["geometry"]].assign(zone=["inner", "outer"])
    city.geometry = city.representative_point().buffer([1000, 4000]).array
    page = opened(geoproj.zones(baseline, zones=city))
    find(page, "outer")
    page.locator("[data-region='0']").click()
    assert page.inner_text("#region-name") == "inner"
