"""Each step of the 2003 method, worked by hand."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.models.methods.ipss2003 import is_outlier
from tests.builders import array, chain, flat, survival, tidy


def project(census, **options):
    defaults = {"graph": chain(sorted(set(census.code))), "survival": survival(), "control": "none"}
    return geoproj.project(census, method="ipss2003", **defaults | options)


def assumed(result):
    """(region, period): the rate of men aged 20-24."""
    return array(result.tables["rates"], "assumed_net_migration")[:, :, 0, 4]


def test_rates_reach_the_smoothed_value_in_period_3_and_its_smoothing_in_period_6():
    # a is the centre: 0, -0.3, -0.06, -0.12 -> 0, -0.18, -0.09, -0.09 -> 0, -0.135, -0.09, -0.09.
    census = flat([[1000, 500, 200, 100], [1000, 350, 188, 88]], list("abcd"), [2015, 2020])
    rates = assumed(project(census, until=2060))
    np.testing.assert_allclose(rates[0], 0, atol=1e-12)
    np.testing.assert_allclose(
        rates[1], [-0.26, -0.22, -0.18, -0.165, -0.15, -0.135, -0.135, -0.135]
    )
    np.testing.assert_allclose(rates[3], [-0.11, -0.10] + [-0.09] * 6)


@pytest.mark.parametrize(
    ("code", "years", "kept"),
    [
        ("14150", [2005, 2010], True),
        ("14150", [2000, 2005], False),  # Sagamihara was designated in 2010
        ("14152", [2005, 2010], True),  # one of its wards
        ("13104", [2005, 2010], False),  # Tokyo's wards are ordinary municipalities
    ],
)
def test_designated_cities_keep_their_rates_from_their_year(code, years, kept):
    census = flat([[1000, 500], [1000, 400]], ["12203", code], years)
    assert assumed(project(census))[1, 2] == pytest.approx(-0.2 if kept else -0.1)


def test_a_column_names_designated_cities_elsewhere():
    census = flat([[1000, 500], [1000, 400]], ["a", "b"], [2015, 2020])
    assert assumed(project(census.assign(designated=census.code == "b")))[1, 2] == pytest.approx(
        -0.2
    )


def test_the_share_cap_holds_share_times_rate():
    # a gains 20% a period; b, an island, stands still. a's share starts at 120 / 1120.
    census = flat([[100, 1000], [120, 1000]], ["a", "b"], [2015, 2020])
    rates = assumed(project(census, graph=chain(["a"])))[0]
    shares = np.array([120 / 1120, 144 / 1144])
    second = 0.2 * shares[0] / shares[1]
    grown = 144 * (1 + second)
    np.testing.assert_allclose(
        rates[:3], [0.2, second, second * shares[1] / (grown / (1000 + grown))]
    )
    np.testing.assert_allclose(
        assumed(project(census, graph=chain(["a"]), share_cap=False))[0], 0.2
    )


def test_the_share_cap_spares_a_falling_share_and_a_negative_rate():
    census = flat([[100, 1000], [110, 1300]], ["a", "b"], [2015, 2020])
    np.testing.assert_allclose(assumed(project(census, graph=chain(["a"])))[0], 0.1)
    census = flat([[100, 1000], [90, 500]], ["a", "b"], [2015, 2020])
    np.testing.assert_allclose(assumed(project(census, graph=chain(["a"])))[0], -0.1)


def test_survival_plus_migration_is_floored_at_zero():
    falling = pd.concat([survival(1.0, year=2015), survival(0.5, year=2020)])
    result = project(flat([[100], [10]], ["a"], [2015, 2020]), survival=falling)
    assert assumed(result)[0, 0] == -0.5
    assert result.summary.population[1] == 0


CALM = [[0.0, 0.01 * n, 0.0, 0.01 * n] for n in (1, 2, 3)]  # SDs of 0.0058, 0.0115 and 0.0173


@pytest.mark.parametrize(
    ("series", "size", "expected"),
    [
        ([0.0, 0.02, 0.01, 0.3], 500, True),
        ([0.0, 0.02, 0.01, -0.3], 500, True),
        ([0.0, 0.0, 0.0, 0.047], 500, True),  # SD 0.0235, above 0.0115 + 2 x 0.0058
        ([0.0, 0.0, 0.0, 0.045], 500, False),
        ([0.5, 0.02, 0.01, 0.3], 500, False),  # an earlier period lies farther out
        ([np.nan, 0.02, 0.01, 0.3], 500, True),
        ([np.nan, np.nan, 0.01, 0.3], 500, False),
        ([0.0, 0.5, 0.01, np.nan], 500, False),
    ],
)
def test_an_outlier_varies_unusually_and_ends_farthest_out(series, size, expected):
    flags = is_outlier(np.array([*CALM, series]).T, np.array([6000.0, 7000, 90000, size]))
    assert flags.tolist() == [False, False, False, expected]


@pytest.mark.parametrize(("size", "expected"), [(29_999, True), (30_000, False)])
def test_a_large_regions_latest_rate_is_trusted(size, expected):
    series = np.array([*CALM * 10, [0.0, 0.02, 0.01, 0.9]]).T
    assert is_outlier(series, np.array([50_000.0] * 30 + [size]))[-1] == expected


def test_an_outlier_starts_from_the_median_of_the_earlier_periods():
    levels = [
        [1000, 2000, 100],
        [1000, 2020, 90],
        [1010, 2020, 72],
        [1010, 2000, 72],
        [1000, 2000, 144],
    ]
    census = flat(levels, list("abc"), range(2000, 2025, 5))
    row = project(census).tables["migration"].query("code == 'c' and age == 20").iloc[0]
    assert (row.raw, row.outlier, row.initial) == (1, True, pytest.approx(-0.1))
    assert not project(census, outliers=False).tables["migration"].outlier.any()
    assert not project(census[census.year >= 2010]).tables["migration"].outlier.any()


def with_children(levels, children, codes, years):
    """Censuses whose boys and girls are each ``children`` (year, region) times any other cell."""
    counts = np.ones((len(years), len(codes), 2, 19)) * np.array(levels)[:, None, None]
    counts[..., 0] *= np.array(children)[..., None]
    return tidy(counts, codes, years)


def test_differentials_reach_the_plain_mean_within_the_prefecture_in_30_years():
    codes = ["31201", "31202", "31203", "32201"]
    census = with_children([500, 200, 300, 900], [[0.8, 1.8, 0.8, 2.0]] * 2, codes, [2015, 2020])
    ratios = array(project(census, until=2055).tables["cwr"], "cwr") * 3.5
    np.testing.assert_allclose(ratios[0], 0.8)  # a centre
    np.testing.assert_allclose(
        ratios[1], 1.8 - (1.8 - 3.4 / 3) * np.array([1, 2, 3, 4, 5, 6, 6]) / 6
    )
    # 31203 is the largest around in its prefecture, but 32201 denies it being a centre.
    assert ratios[2, 5] == pytest.approx(1.3)
    np.testing.assert_allclose(ratios[3], 2.0)


def test_an_unstable_differential_starts_from_the_mean_of_three_censuses():
    children = [[1, 1, 1], [1, 1.01, 1], [1, 1, 1.1], [1.01, 1, 0.9], [1, 1, 4]]
    census = with_children([1e6, 2e6, 10], children, list("abc"), range(2000, 2025, 5))
    row = project(census).regions.iloc[2]
    assert row.cwr_differential_raw == pytest.approx(4, rel=1e-4)
    assert row.cwr_differential_initial == pytest.approx(2, rel=0.002)


@pytest.mark.parametrize(
    "option",
    [{"outliers": False}, {"smoothing": False}, {"share_cap": False}, {"trim_cwr": True}],
    ids=str,
)
def test_each_option_changes_the_result(demo_inputs, option):
    usual, varied = (geoproj.project(**demo_inputs, method="ipss2003", **o) for o in ({}, option))
    assert (usual.summary.population - varied.summary.population).abs().max() > 10
