"""Small areas at their municipality's rates."""

import numpy as np
import pytest

import geoproj
from geoproj import InputError
from tests.builders import array, noisy, strip, tidy

CODES = ["a", "b", "c"]
AREAS = noisy(CODES, [2015, 2020]).assign(parent="31201")
ONE = AREAS.query("year == 2020")
BASE = array(ONE)[:, 0]
CITY = tidy(
    [[BASE.sum(axis=0) * factor] for factor in (1, 0.9, 0.85)], ["31201"], [2020, 2025, 2030]
)


def test_with_one_census_each_area_has_the_ratios_of_its_citys_projection():
    result = geoproj.project(ONE, method="parent_rates", control=CITY, until=2030)
    people, city = array(result.population), array(CITY)[0]
    assert people[:, 1, :, 1:-1] == pytest.approx(
        BASE[..., :-2] * city[1, :, 1:-1] / city[0, :, :-2]
    )
    per_woman = people[:, 1, :, 0].sum(axis=-1) / people[:, 1, 1, 3:10].sum(axis=-1)
    assert per_woman == pytest.approx(np.full(3, city[1, :, 0].sum() / city[1, 1, 3:10].sum()))
    assert people.sum(axis=0) == pytest.approx(city)


def test_with_two_censuses_the_citys_own_last_ratios_serve():
    before = array(AREAS.query("year == 2015"))[:, 0].sum(axis=0)
    people = array(geoproj.project(AREAS, method="parent_rates").population)
    ratios = BASE.sum(axis=0)[:, 1:-1] / before[:, :-2]
    assert people[:, 1, :, 1:-1] == pytest.approx(BASE[..., :-2] * ratios)


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({}, "parent_rates with their municipality's projection"),
        ({"method": "parent_rates"}, "needs the municipality's rates"),
        ({"method": "parent_rates", "control": "none"}, "takes its rates from the control"),
    ],
)
def test_one_census_without_the_citys_rates_is_told_what_to_give(options, advice):
    with pytest.raises(InputError, match=advice):
        geoproj.project(ONE, **options)


def test_only_a_run_without_migration_is_captioned_as_closed():
    def caption(method, control):
        result = geoproj.project(
            ONE, method=method, control=control, until=2030, boundaries=strip(CODES)
        )
        return geoproj.map(result, lang="ja").description

    assert "封鎖人口" in caption("closed", None)
    assert "封鎖人口" not in caption("closed", CITY)
    assert "市区町村" in caption("parent_rates", CITY)
