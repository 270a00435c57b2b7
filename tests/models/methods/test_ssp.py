import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.models.methods.ssp.pathways import CLASSES, Areas, classify
from tests.builders import array, flat, noisy, survival

CODES = list("abcd")
YEARS = range(2015, 2050, 5)


@pytest.fixture(scope="module")
def given():
    """Everyone survives, and the baseline's cohorts lose a tenth in each period."""
    baseline = flat([[1000 * 0.9**n] * 4 for n in range(7)], CODES, YEARS)
    return {
        "population": flat([[1000] * 4] * 3, CODES, [2010, 2015, 2020]),
        "baseline": baseline,
        "survival": survival(1.0),
        "areas": pd.DataFrame({"code": CODES, "class": CLASSES[:4]}),
    }


def net_rates(result):
    """Per cent, (region, period), of men aged 30-34."""
    return 100 * array(result.tables["rates"], "assumed_net_migration")[:, :, 0, 6]


def test_ssp2_is_the_baseline_and_its_migration_then_fades(given):
    result = geoproj.project(**given, method="ssp2")
    assert (result.provenance["base_year"], result.provenance["until"]) == (2015, 2100)
    assert array(result.population)[:, :7] == pytest.approx(
        array(given["baseline"].sort_values(["code", "year"], kind="stable"))
    )
    assert net_rates(result)[0] == pytest.approx([-10] * 7 + list(range(-9, 1)))


@pytest.mark.parametrize(
    ("method", "early", "late"),
    [
        ("ssp1", [0.8, 0, 0.8, 0], [0.17, -0.45, 0.18, 0.65]),
        ("ssp4", [-1, 0, -1, 0], [-3.6, 0.36, -3, 1.1]),
        ("ssp5", [1.2, 0.8, 0.8, -0.1], [1.2, 0.8, 0.8, -0.1]),
    ],
)
def test_table_6_is_added_to_held_rates_unless_migration_is_fixed(given, method, early, late):
    rates = net_rates(geoproj.project(**given, method=method)) + 10
    assert rates == pytest.approx(np.array([early] * 7 + [late] * 10).T)
    fixed = geoproj.project(**given, method=method, fixed_migration=True)
    assert net_rates(fixed)[:, -2] == pytest.approx(-1)


def test_one_command_runs_all_eight_at_table_7s_ratios(demo_inputs, cli):
    said = cli("project", demo_inputs["population"], "--method", "ssp", "--summary", "s.csv").stderr
    totals = pd.read_csv("s.csv").groupby(["year", "scenario"]).population.sum()
    assert len(totals[2100]) == 8
    for year, paper in (
        (2050, [106.1, 101.9, 93.4, 97.2, 110.4]),
        (2100, [72.9, 59.7, 37.4, 46.5, 79.4]),
    ):
        ours = totals[year][[f"ssp{n}" for n in range(1, 6)]]
        assert (ours / ours["ssp2"]).tolist() == pytest.approx(np.divide(paper, paper[1]), rel=1e-6)
    assert "calibrated to table 7" in said
    alone = geoproj.project(
        demo_inputs["population"], method="ssp4", fixed_migration=True, until=2060
    )
    assert alone.regions.population_2060.sum() == pytest.approx(totals[2060, "ssp4_fixed"])


def test_a_control_scales_afterwards_and_its_fertility_scales_the_regions(given):
    control = given["baseline"].groupby(["year", "sex", "age"]).population.sum().reset_index()
    control.loc[control.age == 0, "population"] *= 1.5
    result = geoproj.project(**given, method="ssp1", control=control, until=2050)
    sums = result.population.groupby(["year", "sex", "age"]).population.sum()
    assert sums.loc[2020:2045].tolist() == pytest.approx(
        control.query("year > 2015").population.tolist()
    )
    assert result.provenance["calibrated_from"] == 2050
    # Unscaled, the four regions' cohorts are as 0.908 : 0.9, whatever the control did before.
    cells = array(result.population)[:, 2, 0, 8]
    assert cells[0] / cells[1] == pytest.approx((0.908 / 0.9) ** 2)
    free = geoproj.project(**given, method="ssp3", control="none")
    assert array(free.tables["cwr"], "cwr")[0, -1] < 0.9 * 2 / 7
    assert array(free.population)[0, 1, 0, 8] == pytest.approx(900)


def test_an_empty_cell_of_the_baseline_gives_no_wild_rate(given):
    baseline = given["baseline"].copy()
    village = baseline.code == "a"
    baseline.loc[village, "population"] = np.where(baseline.age[village] == 15, 0.001, 4)
    census = given["population"].assign(population=lambda t: t.population.where(t.code != "a", 4))
    result = geoproj.project(
        **given | {"baseline": baseline, "population": census}, method="ssp5", control="none"
    )
    assert array(result.population)[0, :, :, :-1].max() < 20


def test_two_thresholds_make_a_region_urban():
    sizes, net = np.array([4e5, 4e5, 4e4, 4e4, 2e4]), np.array([0.005, 0.02, 0.001, -0.001, -0.1])
    metro = np.array([True, True, False, False, False])
    areas = Areas(
        area_km2=np.array([200, 200, 200, 200, 10]), did_share=np.array([0.8, 0.8, 0, 0.6, 0.7])
    )
    assert classify(areas, metro, sizes, net).tolist() == [CLASSES[n] for n in (1, 0, 2, 3, 2)]


def test_classes_come_from_the_areas_table_or_the_prefecture():
    codes = ["01202", "13201"]
    census = (
        noisy(codes, [2015]),
        noisy(codes, [2020]).assign(population=lambda t: 0.5 * t.population),
    )
    areas = pd.DataFrame({"code": codes, "area_km2": 1, "did_share": 1})

    def classes(**options):
        return geoproj.project(
            pd.concat(census), method="ssp1", until=2025, **options
        ).regions.ssp_class.tolist()

    assert classes() == ["provincial_non_urban", "metro_non_urban"]
    assert classes(areas=areas.assign(metro=[1, 0])) == ["metro_urban", "provincial_urban"]
    with pytest.raises(geoproj.InputError, match="it lacks 13201"):
        classes(areas=areas[:1])


def test_faults_are_named(given):
    for change, message in (
        ({"method": "ssp2", "fixed_migration": True}, "no effect with `method` ssp2"),
        ({"baseline": given["baseline"].query("year != 2030")}, "no rows for 2030"),
        (
            {"baseline": given["baseline"].eval("population = population / 1000")},
            "times the census's",
        ),
        ({"baseline": given["baseline"].query("age < 90")}, "`open_age` 85"),
    ):
        with pytest.raises(geoproj.InputError, match=message):
            geoproj.project(**{"method": "ssp1"} | given | change)
