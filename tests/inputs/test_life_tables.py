import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import SEXES, array, flat, survival

CODES = ["02201", "02202", "20201"]


def assumed(table=None, method="closed"):
    """(region, period, sex, cohort)."""
    census = flat([[100] * 3] * 2, CODES, [2015, 2020])
    result = geoproj.project(census, method=method, survival=table, until=2035)
    return array(result.tables["rates"], "survival")


def test_by_default_survival_differs_by_prefecture_and_improves():
    old_men = assumed()[:, :, 0, 15]
    assert (old_men[0] == old_men[1]).all()
    assert (old_men[0] < old_men[2]).all()  # Aomori's men die earliest, Nagano's late
    assert (np.diff(old_men) > 0).all()


def test_the_closest_area_serves_and_the_model_fills_the_rest(caplog):
    both = pd.concat([survival(0.8, code="00000"), survival(0.9, code="02000")])
    assert assumed(both)[:, 0, 0, 0].tolist() == [0.9, 0.9, 0.8]
    np.testing.assert_array_equal(assumed(survival(0.9, code="02000"))[2], assumed()[2])
    assert "Survival in 20201 comes from a model" in caplog.text


def test_periods_are_interpolated_and_then_held():
    table = pd.concat([survival(0.8, year=2015), survival(0.9, year=2025)])
    assert assumed(table)[0, :, 0, 0] == pytest.approx([0.85, 0.9, 0.9])


def rates(value, year):
    return (
        survival(groups=102)
        .assign(age=lambda f: f.age // 5, mx=value, year=year)
        .drop(columns="survival")
    )


def test_a_period_has_the_mean_of_the_life_tables_at_its_ends():
    actual = assumed(pd.concat([rates(0.04, 2020), rates(0.02, 2025)]))[0, :, 0, 5]
    assert actual == pytest.approx(
        [(np.exp(-0.2) + np.exp(-0.1)) / 2, np.exp(-0.1), np.exp(-0.1)], abs=1e-4
    )


def test_probabilities_of_dying_work_too():
    table = rates(0.02, 2020).rename(columns={"mx": "qx"})
    assert assumed(table)[0, 0, 0, 5] == pytest.approx(0.98**5)


def test_life_expectancy_moves_the_model():
    lower, higher = (assumed(pd.DataFrame({"sex": SEXES, "life_expectancy": e})) for e in (70, 95))
    assert (lower < assumed()).all()
    assert (assumed() < higher).all()


@pytest.mark.parametrize("years", [45, 70, 90])
def test_a_given_life_expectancy_is_the_one_reported(years):
    table = pd.DataFrame({"sex": SEXES, "life_expectancy": years})
    vital = geoproj.project(flat([[9]], ["a"], [2020]), method="closed", survival=table).tables[
        "vital"
    ]
    np.testing.assert_allclose(
        vital[["life_expectancy_male", "life_expectancy_female"]], years, atol=0.05
    )


def test_a_closed_towns_own_mortality_does_not_return_as_migration(caplog):
    table = survival(0.5, code="02202", year=2020)
    result = geoproj.project(flat([[100] * 3], CODES, [2020]), method="closed", survival=table)
    assert not result.tables["components"].net_migration.any()
    assert array(result.population)[1, 1, 0, 13] == pytest.approx(50)
    assert "implies a life expectancy of" in caplog.text


def test_a_municipal_gap_is_a_constant_ratio_from_age_60():
    table = pd.concat(
        [
            survival(0.8, code="02000", year=2015),
            survival(0.9, code="02000", year=2020),
            survival(0.72, code="02202", year=2015),
        ]
    )
    ratios = assumed(table)
    np.testing.assert_allclose(ratios[0], 0.9)
    np.testing.assert_allclose(ratios[1, :, :, :12], 0.9)
    np.testing.assert_allclose(ratios[1, :, :, 12:], 0.81)


def test_a_municipal_table_alone_is_compared_with_the_model():
    ratios = assumed(survival(0.5, code="02202", year=2020))
    np.testing.assert_allclose(ratios[1, 0, :, 12:], 0.5)
    assert (ratios[1, 1, :, 12:] > 0.5).all()


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (survival(0.01), "nearly everyone dies"),
        (survival(98.0), "outside 0 to 1"),
        (survival(0.9, groups=17), "no survival for age 80, 85"),
        (survival(0.9).drop(4), "no survival for age 20"),
        (survival(0.9).query("sex == 'male'"), "only one sex"),
        (survival(0.9, code="47000"), "none of its rows"),
        (pd.concat([survival(0.9)] * 2), "repeated"),
        (survival(0.9).rename(columns={"survival": "rate"}), "one of survival, qx"),
        (survival(0.01).rename(columns={"survival": "qx"}), "no qx for age 90"),
    ],
)
def test_a_table_that_cannot_serve_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        assumed(table)
