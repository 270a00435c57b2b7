"""The pool model's step, worked by hand for three regions."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import geoproj
from geoproj.models.steps.pool import Origins, PoolMigration
from tests.builders import array, chain, flat, noisy, out_rates, survival

CODES = list("abc")
# With survival 0.9, net migrants are +3,000, 0 and -3,000 (a: 12,000 - 9,000).
CENSUS = flat([[10_000, 20_000, 30_000], [12_000, 18_000, 24_000]], CODES, [2015, 2020])
ORIGINS = pd.DataFrame({"code": list("aabc"), "origin": list("bcca"), "movers": [30, 10, 5, 7]})
GIVEN = {
    "method": "ipss2018",
    "survival": survival(0.9),
    "out_migration": out_rates({"a": 0.1, "b": 0.2, "c": 0.3}),
    "origins": ORIGINS,
    "until": 2025,
}
# In-migrants were 3,000 + 1,000, 0 + 4,000 and -3,000 + 9,000: shares of 4, 4 and 6 in 14.
# Shares of the nation went from 1/6, 1/3, 1/2 to 2/9, 1/3, 4/9.
G = np.array([4 / 3, 1, 8 / 9])
C = np.array([(3 / 3 + 4 / 9) / (3 / 3 + 1 / 2), 8 / 9, 4 / 3])
SHARES = np.array([4, 4, 6]) * C * [1, 1, 8 / 9]
SHARES /= SHARES.sum()
STAYERS = np.array([12_000 * 0.8, 18_000 * 0.7, 24_000 * 0.6])  # 36,600
LEAVERS = 1_200 + 3_600 + 7_200


def men(result, age):
    return array(result.population)[:, 1, 0, age // 5]


def test_to_age_64_the_pool_is_the_control_less_the_stayers():
    result = geoproj.project(CENSUS, control=flat([[50_000]], ["00000"], [2025]), **GIVEN)
    for age in (5, 25, 60):
        np.testing.assert_allclose(men(result, age), STAYERS + 13_400 * SHARES)
    pool = result.tables["pool"].query("sex == 'male' and age == 20")
    np.testing.assert_allclose(pool.initial_share, np.array([4, 4, 6]) / 14)
    np.testing.assert_allclose(pool.own_correction, G)
    np.testing.assert_allclose(pool.origin_correction, C)
    np.testing.assert_allclose(pool.pool, 13_400)
    assert result.provenance["events"]["out_rates_capped"] == 0
    assert not any("Estimated" in note for note in result.provenance["notes"])


def test_from_age_65_the_pool_is_the_leavers_and_the_result_is_scaled():
    result = geoproj.project(CENSUS, control=flat([[50_000]], ["00000"], [2025]), **GIVEN)
    np.testing.assert_allclose(men(result, 65), (STAYERS + LEAVERS * SHARES) * 50_000 / 48_600)


def test_without_control_the_pool_is_the_leavers():
    result = geoproj.project(CENSUS, control="none", **GIVEN)
    np.testing.assert_allclose(men(result, 25), STAYERS + LEAVERS * SHARES)


def test_a_negative_pool_is_empty_and_the_stayers_are_scaled():
    control = flat([[50_000]], ["00000"], [2025])
    control.loc[(control.age == 25) & (control.sex == "male"), "population"] = 18_300
    result = geoproj.project(CENSUS, control=control, **GIVEN)
    np.testing.assert_allclose(men(result, 25), STAYERS / 2)
    assert result.provenance["events"]["negative_pools"] == 1


def test_an_out_rate_is_capped_at_survival():
    given = GIVEN | {"out_migration": out_rates({"a": 0.95, "b": 0.2, "c": 0.3})}
    result = geoproj.project(CENSUS, control="none", **given)
    assert result.tables["pool"].out_rate[0] == 0.9
    assert result.provenance["events"]["out_rates_capped"] == 36


def test_in_migrants_are_never_negative():
    given = GIVEN | {"out_migration": out_rates({"a": 0.1, "b": 0.2, "c": 0.05})}
    pool = geoproj.project(CENSUS, **given).tables["pool"].query("sex == 'male' and age == 20")
    assert pool.initial_share.tolist() == pytest.approx([0.5, 0.5, 0])


@pytest.mark.parametrize("method", ["ipss2018", "ipss2023"])
def test_moves_conserve_people(method):
    codes = [f"r{n}" for n in range(12)]
    census = noisy(codes, range(2000, 2025, 5))
    result = geoproj.project(census, method=method, graph=chain(codes), control="none")
    changes = result.tables["components"]
    assert changes.net_migration.abs().min() > 0.01
    np.testing.assert_allclose(changes.groupby("end_year").net_migration.sum(), 0, atol=1e-7)
    shares = result.tables["pool"].groupby(["year", "sex", "age"]).pool_share.sum()
    np.testing.assert_allclose(shares, 1)


def test_a_batch_of_pools_equals_each_alone():
    random = np.random.default_rng(0)
    rates, shares, reference = random.uniform(0.05, 0.3, (3, 1, 5, 2, 18))
    origins = sparse.csr_array(random.random((5, 5)))
    pool = PoolMigration(
        rates, shares, reference[0], Origins.of(origins), np.full((1, 2, 18), 400.0), 5
    )
    states, alive = random.uniform(50, 99, (4, 5, 2, 19)), np.full((5, 2, 18), 0.9)
    alone = [pool.step([state], alive, None).counts for state in states]
    np.testing.assert_allclose(pool.step([states], alive, None).counts, alone)


def test_the_closed_population_has_no_moves_but_meets_the_control():
    control = flat([[27_000]], ["00000"], [2025])
    result = geoproj.project(CENSUS, migration=False, control=control, until=2025)
    np.testing.assert_allclose(men(result, 25), [6_000, 9_000, 12_000])


def test_without_control_totals_the_whole_keeps_its_pooled_net_migration():
    # Net migrants of all regions: +100, +300 and -40, over 1,000, 1,100 and 1,400 people.
    levels = [[9, 1], [400, 600], [500, 600], [700, 700], [660, 700]]
    result = geoproj.project(flat(levels, ["a", "b"], range(2000, 2025, 5)), survival=survival())
    people = array(result.population).sum(axis=0)
    assert people[1, 0, 5] == pytest.approx(1360 * (1 + 360 / 3500))
    assert people[1, :, 0].sum() == pytest.approx(2 / 5 * people[1, 1, 4:9].sum())


def test_a_resettled_town_alone_follows_its_years_before_the_evacuation():
    census = flat([[1000], [900], [0], [100]], ["a"], range(2005, 2025, 5))
    assert men(geoproj.project(census, survival=survival()), 25) == pytest.approx([90])


def test_the_closed_population_of_part_of_a_country_has_no_moves_from_outside():
    result = geoproj.project(CENSUS, migration=False, survival=survival(0.9))
    assert not result.tables["components"].net_migration.any()
    np.testing.assert_allclose(men(result, 25), [10_800, 16_200, 21_600])
