import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.i18n.messages import worded
from geoproj.i18n.titles import heading
from tests.builders import array, chain, flat, noisy

BANDS = ["population", "age_0_14", "age_15_64", "age_65_plus", "age_75_plus"]


@pytest.fixture(scope="module")
def run(demo_inputs):
    return lambda **options: geoproj.project(
        **demo_inputs, **{"method": "ensemble", "intervals": 80, "paths": 200} | options
    )


@pytest.fixture(scope="module")
def result(run):
    return run()


def widths(table):
    return np.log(table.upper / table.lower)


def test_bounds_stand_round_an_unchanged_projection_and_widen(result, demo_inputs):
    plain, summary = geoproj.project(**demo_inputs, method="ensemble").summary, result.summary
    pd.testing.assert_frame_equal(summary[plain.columns], plain)
    place = list(summary).index("population")
    assert list(summary)[place + 1 : place + 3] == ["lower", "upper"]
    for name in BANDS:
        start = f"{name}_" * (name != "population")
        lower, middle, upper = (array(summary, c) for c in (f"{start}lower", name, f"{start}upper"))
        np.testing.assert_allclose(lower[:, 0], middle[:, 0])
        assert ((lower < middle) & (middle < upper))[:, 1:].all()
        np.testing.assert_array_equal(result.regions[f"{start}upper_2050"], upper[:, -1])
        assert worded(heading(f"{start}upper_2050"), "ja").endswith("上限 2050年")
    assert widths(summary).groupby(summary.year).mean().is_monotonic_increasing
    assert any("Beyond 10 years they are extrapolated" in n for n in result.provenance["notes"])


def test_level_seed_and_paths_each_change_them(run, result):
    np.testing.assert_array_equal(run().summary.lower, result.summary.lower)
    assert widths(run(intervals=95).summary).sum() > 1.2 * widths(result.summary).sum()
    for other in (run(seed=7), run(paths=300)):
        assert not np.array_equal(other.summary.lower, result.summary.lower)
        assert widths(other.summary).sum() == pytest.approx(widths(result.summary).sum(), rel=0.15)


def test_the_chance_of_falling_below_a_bound_is_its_tail(run, result):
    town = result.summary.query("year == 2025").sort_values("population").iloc[8]
    start = result.summary.query("year == 2020 and code == @town.code").population.item()
    assert town.lower < start
    found = run(below=[round(town.lower), 10**8]).summary.query("code == @town.code")
    chances = found[f"below_{round(town.lower)}"]
    assert chances.iloc[:2].tolist() == pytest.approx([0, 0.1], abs=0.02)
    assert (chances.is_monotonic_increasing, found.below_100000000.min()) == (True, 1)
    assert str(heading("below_5000")) == "Probability of having fallen below 5,000"


def test_a_sum_of_towns_is_surer_than_its_bounds_added_but_not_independent(run, result):
    codes = list(result.regions.code[4:14])
    chosen = run(select=codes)
    towns = chosen.summary.query("year == 2050")
    area = chosen.tables["area_intervals"].query("area == 'selected' and year == 2050").iloc[0]
    each = towns.upper - towns.lower
    assert area.population == pytest.approx(towns.population.sum())
    assert np.hypot.reduce(each) < area.upper - area.lower < each.sum()
    np.testing.assert_array_equal(towns.lower, result.regions.lower_2050[4:14])


def test_they_cover_a_world_whose_errors_are_known():
    """Random walks of 2% a period: an 80% interval is 1.28 deviations a side."""
    codes, years = [f"31{n:03}" for n in range(300)], list(range(1995, 2025, 5))
    walks = np.random.default_rng(0).normal(0, 0.02, (6, 300)).cumsum(axis=0)
    census = flat(1000 * np.exp(walks), codes, years)
    options = {"graph": chain(codes), "method": "ccr", "intervals": 80, "until": 2025}
    found = geoproj.project(census, **options).summary.query("year == 2025")
    # ccr repeats the last step, so it errs by the difference of two.
    assert widths(found).mean() == pytest.approx(2 * 1.28 * 0.02 * 2**0.5, rel=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"intervals": 80, "method": "ccr"}, "need 3 censuses of 10 regions"),
        ({"intervals": 80, "method": "ssp2"}, "stories and not forecasts"),
        ({"intervals": 100}, "`intervals`"),
        ({"below": [5000]}, "without `intervals`"),
    ],
)
def test_what_cannot_be_given_is_refused(options, message):
    with pytest.raises(geoproj.InputError, match=message):
        geoproj.project(noisy(list("ab"), [2015, 2020]), graph=chain(list("ab")), **options)


def test_too_many_paths_are_refused_before_projecting(run, monkeypatch):
    monkeypatch.setattr("geoproj.operations.shared.intervals._MOST_VALUES", 5 * 48 * 7 * 100)
    monkeypatch.delattr("geoproj.operations.shared.preparation.Prepared.project")
    with pytest.raises(geoproj.InputError, match="Give 100 or fewer"):
        run(paths=101)


@pytest.mark.parametrize(("select", "area"), [(None, "all"), ("99201,99203", "selected")])
def test_a_workbook_has_the_regions_sum_with_its_own_bounds(select, area, demo_inputs, tmp_path):
    result = geoproj.project(**demo_inputs, select=select, intervals=80, paths=100, until=2025)
    result.save(tmp_path / "r.xlsx")
    last = pd.read_excel(tmp_path / "r.xlsx", "All regions together").iloc[-1].tolist()
    own = result.tables["area_intervals"].query("area == @area and year == 2025").iloc[0]
    assert last[:2] == pytest.approx([2025, result.regions.population_2025.sum()])
    assert last[8:10] == pytest.approx([own.lower, own.upper])
