import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import geoproj
from geoproj.demography.bayes import Posterior, Prior
from tests.builders import chain, flat, noisy, out_rates, tidy


def moves(counts, codes, years=(2020,), groups=17, direction="out"):
    """``counts`` (year, region) in every cell."""
    table = flat(counts, codes, list(years), groups).rename(columns={"population": "movers"})
    return table.assign(direction=direction)


def rates(movers, people, **options):
    codes = list("abcdef"[: len(movers)])
    register = flat([people, people], codes, [2020, 2021], 17)
    table = geoproj.rates(moves([movers], codes), population=register, **options).tables["rates"]
    return table.query("sex == 'male' and age == 20").set_index("code")


@pytest.mark.parametrize("family", ["gamma", "beta"])
@pytest.mark.parametrize(("events", "exposure"), [(0, 12), (3, 40), (170, 2000)])
def test_posteriors_equal_numerical_integration(family, events, exposure):
    mean, variance = 0.08, 0.002
    weight = mean * (1 - mean) / variance - 1

    def joint(rate):
        if family == "gamma":
            return stats.gamma.pdf(rate, 3.2, scale=0.025) * stats.poisson.pmf(
                events, exposure * rate
            )
        return stats.beta.pdf(rate, mean * weight, (1 - mean) * weight) * stats.binom.pmf(
            events, exposure, rate
        )

    def area(function, end=1.0):
        return integrate.quad(function, 0, end, points=[min(0.08, end / 2)])[0]

    found = Posterior(
        Prior(np.array(mean), np.array(variance)), family, np.array(events), np.array(exposure)
    )
    evidence = area(joint)
    assert found.log_evidence == pytest.approx(np.log(evidence), abs=1e-6)
    assert found.mean == pytest.approx(area(lambda rate: rate * joint(rate)) / evidence)
    assert [area(joint, float(end)) / evidence for end in found.interval] == pytest.approx(
        [0.025, 0.975]
    )


def test_both_models_by_hand():
    # Rates of 0.1, 0.2 and 0.3: a mean of 0.2 and a variance of 0.01.
    gamma = rates([10, 20, 30], [100] * 3)
    assert gamma.loc["a", ["prior_alpha", "prior_beta", "raw"]].tolist() == pytest.approx(
        [4, 0.05, 0.1]
    )
    assert gamma.rate.tolist() == pytest.approx([14 / 120, 24 / 120, 34 / 120])
    assert rates([10, 20, 30], [100] * 3, model="beta").rate["a"] == pytest.approx(13 / 115)


def test_person_years_follow_the_trapezoid_rule_and_the_holdout_is_not_seen():
    register = flat(
        [[100, 100], [120, 100], [200, 100], [200, 100]], ["a", "b"], range(2020, 2024), 17
    )
    table = moves([[20, 10], [34, 10], [50, 0]], ["a", "b"], range(2020, 2023))
    made = geoproj.rates(table, population=register, holdout=2022).tables
    assert made["rates"].iloc[0][["person_years", "raw"]].tolist() == pytest.approx([270, 0.2])
    assert made["checks"].query("age == 'all'").error_raw.tolist() == pytest.approx([7.5, 7.5])
    assert geoproj.rates(table, population=register).tables["rates"].person_years[0] == 470


def test_strata_have_their_own_priors_and_a_lone_region_takes_everyones():
    movers, people = [10, 30, 400, 600, 5000], [100, 100, 1000, 1000, 10_000]
    assert rates(movers, people).prior_mean.tolist() == pytest.approx([0.2, 0.2, 0.5, 0.5, 0.38])
    assert rates(movers, people, strata="none").prior_mean.tolist() == pytest.approx([0.38] * 5)
    same = rates(movers, people, other_strata="10000,50000")
    assert (same.bayes_factor_other_strata == 1).all()
    assert same.bayes_factor_one_stratum["c"] != 1


def test_empty_cells_impossible_counts_and_zeros(caplog):
    found = rates([0, 20, 30, 2], [100, 100, 100, 0])
    assert (found.rate["d"], found.outside["a"], found.outside["b"]) == (
        pytest.approx(found.prior_mean["d"]),
        -1,
        0,
    )
    beta = rates([50, 60, 55, 50, 52, 11], [100] * 5 + [10], model="beta")
    assert beta.rate.isna().tolist() == [False] * 5 + [True]
    assert "no beta fits" in caplog.text
    assert rates([10, 10], [100, 100]).rate.isna().all()


def test_one_town_takes_the_papers_prior():
    # Table 1-1: men aged 0-4 leaving towns of under 10,000.
    register = flat([[100], [100]], ["a"], [2020, 2021])
    table = geoproj.rates(
        moves([[2]], ["a"], groups=19), population=register, prior="paper"
    ).tables["rates"]
    assert (table.rate[0], table.age.max()) == (pytest.approx((3.48659 + 2) / (49.6727 + 100)), 80)


@pytest.mark.parametrize("clustered", [True, False])
def test_neighbours_help_where_rates_cluster_and_do_no_harm_elsewhere(clustered):
    random, codes = np.random.default_rng(1), [f"t{n:03}" for n in range(150)]
    level = np.sin(np.arange(150) / 8) if clustered else random.uniform(-1, 1, 150)
    true = 0.1 * np.exp(0.6 * level)[:, None, None] * np.ones((2, 17))
    table = tidy(random.poisson(60 * true)[None], codes, [2020]).rename(
        columns={"population": "movers"}
    )
    given = {"population": flat([[60] * 150] * 2, codes, [2020, 2021], 17), "graph": chain(codes)}
    errors = [
        np.abs(
            geoproj.rates(table.assign(direction="in"), **given, prior=prior).tables["rates"].rate
            - true.ravel()
        ).mean()
        for prior in ("strata", "neighbours")
    ]
    assert errors[1] / errors[0] < (0.9 if clustered else 1.01)


def test_the_pool_models_out_rates_are_shrunk_by_their_exposure():
    census = flat([[100] * 3] * 2, list("abc"), [2015, 2020])
    given = {"out_migration": out_rates({"a": 0.1, "b": 0.2, "c": 0.3}), "until": 2025}
    for shrink, expected in ((False, [0.1, 0.2, 0.3]), (True, [14 / 120, 0.2, 34 / 120])):
        pool = geoproj.project(census, **given, shrink_out_rates=shrink).tables["pool"]
        assert pool.query("age == 20 and sex == 'male'").out_rate.tolist() == pytest.approx(
            expected
        )


def test_a_missing_year_of_the_register_is_refused_unless_the_nearest_may_stand_in(cli):
    moves([[1, 2]], ["a", "b"]).to_csv("out.csv", index=False)
    moves([[3, 1]], ["a", "b"], direction="転入").to_csv("in.csv", index=False)
    noisy(["a", "b", "c"], [2018]).to_csv("r.csv", index=False)
    words = ["rates", "in.csv", "out.csv", "--population", "r.csv"]
    assert "no rows for 2020, 2021" in cli(*words, status=2).stderr
    assert (
        "2018 stands in" in cli(*words, "--nearest-year", "-o", "x.csv", "--checks", "c.csv").stderr
    )
    assert list(pd.read_csv("x.csv"))[:5] == ["code", "sex", "age", "direction", "rate"]
    assert len(pd.read_csv("c.csv")) == 2 * 18 * 2 * pd.read_csv("x.csv").stratum.nunique()
    assert "is repeated from row 2 (in.csv)" in cli("rates", "in.csv", *words[1:], status=2).stderr
