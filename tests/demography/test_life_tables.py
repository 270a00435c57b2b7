import numpy as np
import pytest

from geoproj.demography import life_table
from geoproj.japan import model_life_table
from geoproj.japan.model_life_table import ModelLifeTable

SINGLE = np.arange(101)
ABRIDGED = np.array([0, 1, *range(5, 101, 5)])


@pytest.mark.parametrize("ages", [SINGLE, ABRIDGED])
def test_a_constant_death_rate_gives_exponential_survival(ages):
    lived = life_table.person_years_from_mx(ages, np.full(len(ages), 0.02), 5)
    assert lived.sum() == pytest.approx(50, rel=0.005)
    np.testing.assert_allclose(life_table.survival_ratios(lived, 19), np.exp(-0.1), atol=0.003)


@pytest.mark.parametrize("ages", [SINGLE, ABRIDGED, ABRIDGED[:-3]])
def test_probabilities_give_the_survival_of_their_gompertz_law(ages):
    def alive(age):
        return np.exp(-2e-4 * np.expm1(0.1 * age))

    exact = alive(np.arange(0.005, 125, 0.01)).reshape(25, -1).sum(axis=1)
    lived = life_table.person_years_from_qx(ages, 1 - alive(ages[1:]) / alive(ages[:-1]), 5)
    expected = [*(exact[1:17] / exact[:16]), exact[17:].sum() / exact[16:].sum()]
    np.testing.assert_allclose(life_table.survival_ratios(lived, 18), expected, atol=0.002)


def test_a_lower_open_group_merges_person_years():
    # Person-years 1, 0.9, 0.72 and, above them, 0.72 again.
    merged = life_table.with_open_group(np.array([0.9, 0.8, 0.5]), groups=3)
    np.testing.assert_allclose(merged, [0.9, 1.44 / 2.34])


def test_the_model_reaches_the_life_expectancy_of_ipss_2018():
    model = ModelLifeTable(2015, 5)
    lived = model.person_years([2017.5, 2042.5], model.life_expectancy([2015, 2040])).sum(axis=-1)
    np.testing.assert_allclose(lived[:, 0], [[81.09, 87.38], [83.50, 89.87]], atol=1e-4)
    assert lived[0, 2, 0] == pytest.approx(78.94, abs=1e-4)  # Aomori's men


def test_the_model_has_the_official_life_expectancy_of_past_tables():
    centred_on_tables = np.array([1980, 2000, 2010]) - 2.5
    expected = [[73.35, 78.76], [77.72, 84.60], [79.55, 86.30]]
    actual = ModelLifeTable(2010, 5).life_expectancy(centred_on_tables)[:, 0]
    np.testing.assert_allclose(actual, expected, atol=0.03)


@pytest.mark.parametrize("base_year", [1950, 1980, 2005, 2020, 2100])
def test_life_expectancy_never_falls_and_stays_possible(base_year):
    model, starts = ModelLifeTable(base_year, 5), np.arange(base_year, base_year + 200, 5)
    lived = model.person_years(starts, model.life_expectancy(starts)).sum(axis=-1)[:, 0]
    assert (np.diff(lived, axis=0) > -1e-4).all()
    assert lived.max() < 100.01


def test_the_model_sees_nothing_after_its_base_year(monkeypatch):
    def lived(base_year):
        model, starts = ModelLifeTable(base_year, 5), np.arange(1985, 2030, 5)
        return model.person_years(starts, model.life_expectancy(starts))

    before = lived(2005), lived(2010)
    shipped = model_life_table.read_parameters

    def spoilt(*name):
        years, values = shipped(*name)
        return years, values - 0.05 * (years > 2005)[:, None, None, None]

    monkeypatch.setattr(model_life_table, "read_parameters", spoilt)
    monkeypatch.setattr(model_life_table, "_ipss_2018_life_expectancy", None)
    np.testing.assert_array_equal(lived(2005), before[0])
    assert not np.allclose(lived(2010), before[1])
