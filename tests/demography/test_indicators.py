import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.interpolate import PchipInterpolator

import geoproj
from geoproj.demography import splitting
from geoproj.demography.indicators import indicators
from geoproj.japan import sustainability
from tests.builders import array

PEOPLE = st.sampled_from([0.0, 1.0, 7.0, 300.0, 1e6])


def test_indicators_by_hand(by_hand):
    base, later = by_hand().summary.query("code == 'a'").to_dict("records")
    expected = {
        "population": 3800,
        "age_0_14": 600,
        "age_15_64_pct": 100 * 10 / 19,
        "age_85_plus": 400,
        "young_dependency": 30,
        "old_dependency": 60,
        "dependency": 90,
        "median_age": 47.5,
        "age_6_11": 240,
        "age_12_14": 120,
    }
    assert {name: base[name] for name in expected} == pytest.approx(expected)
    assert np.isnan(base["natural_change"])
    assert (later["natural_change"], later["social_change"]) == pytest.approx((160 - 380, -380))
    assert later["population_index"] == pytest.approx(100 * 3200 / 3800)


def test_a_median_in_the_open_group_and_a_share_of_nobody_are_missing():
    counts = np.zeros((1, 2, 2, 14))
    counts[0, 0, :, [3, 13]] = [[1], [2]]
    values = indicators(counts, 5)
    assert np.isnan([*values["median_age"][0], values["age_0_14_pct"][0, 1]]).all()
    assert "age_75_plus" not in values


def test_the_classes_cross_the_two_falls_and_hold_their_lower_bounds():
    changes = np.array([-19.9, -20.0, -50.0])
    found = sustainability.classes(np.repeat(changes, 3), np.tile(changes, 3))
    assert " ".join(found) == "A D① B① D② D③ B② C① C② C③"
    assert sustainability.classes(np.array([np.nan]), np.array([np.nan])).tolist() == [None]


def test_the_closed_population_keeps_survival_and_drops_migration(by_hand):
    regions = by_hand(until=2060).regions
    # Aged 20-39 in 2050: the girls of 0-9 in 2020, and those born to 450 and 405 women.
    women = 200 * 0.9**6 + 90 * 0.9**5 + 81 * 0.9**4
    assert regions.closed_women_change_pct[0] == pytest.approx(100 * (women / 400 - 1))
    assert regions.sustainability[0] == "C②"
    assert "sustainability" not in by_hand(until=2045).summary


@given(arrays(float, (2, 2, 12), elements=PEOPLE))
def test_splits_keep_sums_and_are_never_negative(counts):
    singles = splitting.single_ages(counts, 5)
    years = splitting.every_year(singles, 5)
    assert min(singles.min(), years.min()) >= 0
    assert splitting.grouped(singles, 5) == pytest.approx(counts)
    assert splitting.children_by_age(counts, 5) == pytest.approx(singles[..., :15], abs=1e-6)
    assert years.sum(axis=-1) == pytest.approx(np.linspace(*counts.sum(axis=-1), 6))
    assert (years[::5] == singles).all()


@given(arrays(float, 12, elements=PEOPLE))
def test_the_split_is_scipys_monotone_cubic(counts):
    below = np.cumsum(np.append(0, counts[:-1]))
    with np.errstate(all="ignore"):
        curve = PchipInterpolator(np.arange(0, 60, 5), below)(np.arange(56))
    assert splitting.single_ages(counts, 5)[:-1] == pytest.approx(np.diff(curve), abs=1e-6)


def test_a_steady_slope_is_split_exactly_and_a_large_cohort_ages_a_year_a_year():
    slope = np.arange(100.0, 40, -1)
    found = splitting.single_ages(np.append(splitting.grouped(slope, 5), 9), 5)
    assert found[:-1] == pytest.approx(slope, rel=0.002)
    singles = np.full((2, 61), 10.0)
    singles[0, 20] = singles[1, 25] = 50
    years = splitting.every_year(singles, 5)
    assert (years.argmax(axis=1).tolist(), set(years.max(axis=1).round(9))) == (
        [*range(20, 26)],
        {50},
    )


def test_yearly_figures_and_single_ages_on_request(cli, demo_inputs, baseline):
    words = ["project", demo_inputs["population"], "--boundaries", demo_inputs["boundaries"]]
    cli(*words, "--select", 99203, "--yearly", "--single-ages", "-o", "p.csv", "--summary", "s.csv")
    people, summary = array(pd.read_csv("p.csv"))[0], pd.read_csv("s.csv")
    assert people.shape == (31, 2, 91)
    assert splitting.grouped(people[::5], 5) == pytest.approx(array(baseline.population)[2])
    assert summary.age_6_11.to_numpy() == pytest.approx(people[..., 6:12].sum(axis=(1, 2)))
    changes = (summary.natural_change + summary.social_change)[1:]
    assert changes.to_numpy() == pytest.approx(np.diff(summary.population))
    assert list(summary) == list(baseline.summary)
    only = geoproj.project(**demo_inputs, single_ages=True, until=2025)
    assert (array(only.population).shape, len(only.summary)) == ((48, 2, 2, 91), 96)
