"""Single ages that the base year has are kept, and their cohorts carried on."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from tests.builders import SEXES, array, survival

CHILDREN = [10, 8, 24, 6, 12]


def census(top=90, codes="ab"):
    """Ten of each sex and age, but for the youngest five ages."""
    people = [*CHILDREN, *[10] * (top - 4)]
    rows = [(c, 2020, s, a, n) for c in codes for s in SEXES for a, n in enumerate(people)]
    return pd.DataFrame(rows, columns=["code", "year", "sex", "age", "population"])


def replayed(base, net=0.0, **options):
    rates = pd.concat(survival(1.0, code=code, year=2020, net_migration=net) for code in "ab")
    cwr = pd.DataFrame({"code": ["a", "b"], "year": 2025, "cwr": 0.3, "sex_ratio": 100})
    return geoproj.replay(base, rates=rates, cwr=cwr.assign(women="15-49"), until=2040, **options)


@pytest.fixture(scope="module")
def result():
    return replayed(census(), single_ages=True)


def test_a_large_school_year_stays_large_as_it_ages(result):
    people = array(result.population)
    np.testing.assert_allclose(people[:, 0], array(census())[:, 0])
    for period in range(1, 5):
        cohort = people[0, period, 0, 5 * period : 5 * period + 5]
        np.testing.assert_allclose(cohort, CHILDREN, rtol=2e-3)


def test_every_year_follows_the_cohort():
    people = array(replayed(census(), single_ages=True, yearly=True).population)
    np.testing.assert_allclose([people[0, n, 0, 2 + n] for n in range(12)], 24, rtol=0.02)


@pytest.mark.parametrize(("net", "largest"), [(-0.5, 12), (1.0, 24 + 12)])
def test_leavers_go_in_proportion_and_newcomers_come_at_every_age(net, largest):
    moved = replayed(census(), net, single_ages=True)
    people = array(moved.population)
    assert people[0, 1, 0, 7] == pytest.approx(largest, abs=1)
    groups = np.add.reduceat(people, range(0, 91, 5), axis=-1)
    np.testing.assert_allclose(groups, array(moved.tables["population"]))


def test_the_oldest_in_a_group_die_fastest():
    people = array(geoproj.project(census(110), method="closed", single_ages=True).population)
    assert (np.diff(people[0, -1, :, 85:90]) < 0).all()


def test_school_ages_count_the_real_children_even_unasked():
    summary = replayed(census()).summary.query("code == 'a'").set_index("year")
    assert summary.age_12_14[2030] == pytest.approx(2 * (24 + 6 + 12), rel=2e-3)


def test_demand_from_a_stored_result_counts_the_real_children(tmp_path):
    replayed(census()).save(path := tmp_path / "r.gpkg")
    rates = pd.DataFrame({"item": ["aged 2", "aged 7"], "age": ["2-2", "7-7"], "rate": 1})
    table = geoproj.demand(path, rates=rates, select=["b"]).tables["demand"]
    demand = table.set_index(["item", "year"]).demand
    assert [demand["aged 2", 2020], demand["aged 7", 2025]] == pytest.approx([48, 48], rel=2e-3)


def test_saved_rates_keep_the_single_ages(result, tmp_path):
    result.save_rates(path := tmp_path / "rates.xlsx")
    again = geoproj.replay(path, rates=path, cwr=path, single_ages=True)
    np.testing.assert_allclose(again.population.population, result.population.population)


def test_a_published_layout_keeps_its_single_ages(tmp_path):
    table = census(codes=["31201"])
    table["age"] = [f"{age}歳" if age < 90 else "90歳以上" for age in table.age]
    wide = table.replace({"male": "男", "female": "女"}).pivot_table(
        "population", ["code", "year", "sex"], "age", sort=False
    )
    wide.rename_axis(["地域コード", "年", "男女"]).to_csv(path := tmp_path / "published.csv")
    people = array(geoproj.project(path, method="closed", single_ages=True).population)
    np.testing.assert_allclose(people[0, 0, 0, :5], CHILDREN)


def test_unknown_ages_mergers_and_grouped_ages_keep_what_is_known():
    table = census().query("age < 20 or age % 5 == 0")
    unknown = table.groupby(["code", "year", "sex"], as_index=False).population.sum().assign(age=-1)
    merge = pd.DataFrame({"code": ["b"], "into": "a"})
    merged = geoproj.project(
        pd.concat([table, unknown]), method="closed", single_ages=True, merge=merge, open_age=80
    )
    people = array(merged.population)[0, 0, 0]
    np.testing.assert_allclose(people[:5], 4 * np.array(CHILDREN))
    np.testing.assert_allclose(people[40:45], 4 * 10 / 5)
