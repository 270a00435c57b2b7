"""Bayesian rates, the SSPs and the economy model, against their papers and real data."""

import numpy as np
import pandas as pd
import pytest

from geoproj.core.package_data import shipped_rows
from geoproj.demography.bayes import Prior


def test_all_204_priors_follow_from_their_moments(data):
    paper = pd.read_csv(data.parent / "reference/bayes_priors.csv")
    columns = ["gamma_alpha", "gamma_inverse_beta", "beta_alpha", "beta_beta"]

    prior = Prior(paper["mean"].to_numpy(), paper.sd.to_numpy() ** 2)
    ours = np.transpose([*prior.parameters("gamma"), *prior.parameters("beta")])
    # The smallest standard deviations are printed to three digits.
    assert (len(paper), ours) == (204, pytest.approx(paper[columns].to_numpy(), rel=0.006))
    shipped = pd.DataFrame(shipped_rows("geoproj.japan", "parameters/migration_priors.csv"))
    assert (shipped[columns[:2]].astype(float) == paper[columns[:2]]).all(axis=None)


def test_shrinking_lowers_small_towns_error_and_intervals_cover(benchmark):
    scores = benchmark("rates")["simulated"]()
    small = scores.loc["under 10000"]
    assert (small.gamma < 0.95 * small.raw, small.error_gamma < small.error_raw) == (True, True)
    assert scores.covered.tolist() == pytest.approx([95] * 3, abs=1.5)


def test_wakayamas_moves_are_read_as_published_and_mapped(benchmark):
    tables = benchmark("rates")["wakayama"](prior="neighbours").tables
    assert tables["rates"].groupby("direction").movers.sum().tolist() == [19_532, 22_569]
    assert (len(tables["regions"]), tables["regions"].name[0]) == (30, "和歌山市")
    assert tables["regions"].out_pct.between(1, 8).all()


def test_the_ssps_beside_the_paper(benchmark):
    ssp = benchmark("ssp")
    result = ssp["all_eight"]()
    assert (len(result.regions), ssp["under_a_fifth"](result)) == (
        1683,
        pytest.approx(663, rel=0.15),
    )
    table = ssp["by_class"](result)
    gaps = (table.ours / table.paper - 1).abs()
    assert gaps["all"].drop(2015, level="year").max() < 1e-6
    assert gaps["metro_urban"].max() < 0.05
    assert result.summary.population_index.max() < 250


def test_the_economy_from_2010_beats_constant_rates(benchmark):
    errors = benchmark("economy")["backtest"]()
    assert (errors.loc["model, observed constants"] < errors.loc["constant rates"]).all()
