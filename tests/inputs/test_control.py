import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from tests.builders import array, flat

CENSUS = flat([[100, 300]], ["01202", "02201"], [2020])


def totals(control, **options):
    result = geoproj.project(CENSUS, method="closed", control=control, **{"until": 2025} | options)
    return array(result.population)[:, 1]


@pytest.mark.parametrize("codes", [["01000", "02000"], ["01", "02"], [1, 2], [1000, 2000]])
def test_prefectures_may_be_spelt_in_any_way(codes):
    assert totals(flat([[90, 330]], codes, [2025]))[:, 0, 4] == pytest.approx([90, 330])


@pytest.mark.parametrize("code", ["00000", 0, None])
def test_the_whole_has_zeros_or_no_code(code):
    control = flat([[440]], [code or 0], [2025])
    assert totals(control if code is not None else control.drop(columns="code")).sum(
        0
    ) == pytest.approx(440)


def test_yearly_single_ages_are_grouped_and_other_years_ignored():
    control = flat([[1], [80], [2]], ["00000"], [2024, 2025, 2026], groups=101)
    assert totals(control.assign(age=control.age // 5)).sum(0)[0].tolist() == pytest.approx(
        [400] * 18 + [880]
    )


def test_a_control_with_a_lower_open_group_lowers_the_projections(caplog):
    assert totals(flat([[400]], ["00000"], [2025], groups=18)).shape == (2, 2, 18)
    assert "ends at 85+" in caplog.text


def test_parents_are_used_before_the_whole_and_others_are_set_aside(caplog):
    control = flat([[9999, 90, 330, 5]], ["00000", "01000", "02000", "03000"], [2025])
    assert totals(control)[:, 0, 4] == pytest.approx([90, 330])
    assert "00000, 03000 are not used" in caplog.text


def test_other_parents_are_named_by_their_labels():
    census = flat([[100, 300]], ["a", "b"], [2020]).assign(
        parent=lambda f: f.code.map({"a": "z", "b": "y"})
    )
    result = geoproj.project(
        census, method="closed", control=flat([[90, 330]], ["z", "y"], [2025]), until=2025
    )
    np.testing.assert_allclose(array(result.population)[:, 1, 0, 4], [90, 330])


@pytest.mark.parametrize(
    ("control", "message"),
    [
        (flat([[400]], ["00000"], [2025]), "does not cover 2030.*`until` 2025"),
        (flat([[90], [90]], ["01000"], [2025, 2030]), "no rows for 02000"),
        (flat([[9, 9], [9, 9]], ["01202", "02201"], [2025, 2030]), "no rows for 01000, 02000"),
        (flat([[0.4], [0.4]], ["00000"], [2025, 2030]), "in persons"),
        (flat([[400], [0.4]], ["00000"], [2025, 2030]), "in 2030, after 15,200"),
        (flat([[4e4], [4e4]], ["00000"], [2025, 2030]), "exactly the area"),
        (pd.concat([flat([[400], [400]], ["00000"], [2025, 2030])] * 2), "repeated"),
        (
            flat([[90, 300], [90, 300]], ["01000", "02000"], [2025, 2030])[:-38],
            "code 02000, year 2030",
        ),
    ],
)
def test_a_control_that_does_not_fit_is_refused(control, message):
    with pytest.raises(InputError, match=message):
        totals(control, until=2030)
