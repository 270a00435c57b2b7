"""The ensemble against IPSS's projection, the other methods and its own intervals."""

import pytest


def overall(scores):
    rows = scores.query("size == age == 'all' and year == 2020")
    return rows.pivot_table("mean", "method", "measure")


def test_with_the_register_it_beats_ipss_2018(benchmark):
    errors = overall(benchmark("accuracy")["as_ipss_2018"](["ensemble"]))[["total", "sex_age"]]
    assert errors.loc["against"].tolist() == pytest.approx([1.73, 4.59], abs=0.005)
    assert (errors.loc["ensemble"] <= [1.47, 4.13]).all()


@pytest.mark.parametrize("base_year", [2000, 2005, 2010])
def test_from_censuses_alone_it_beats_the_other_methods(benchmark, base_year):
    methods = ["ccr", "ipss2003", "ipss2018", "ensemble"]
    errors = overall(benchmark("accuracy")["from_censuses"](base_year, methods))
    errors = errors[["total", "sex_age"]]
    assert (errors.loc["ensemble"] <= 0.85 * errors.loc["ccr"]).all()
    assert errors.idxmin().tolist() == ["ensemble"] * 2


@pytest.mark.parametrize(("base_year", "within"), [(2015, 6), (2010, 10), (2005, 10)])
def test_80_per_cent_intervals_cover_2020(benchmark, base_year, within):
    scores = benchmark("accuracy")["from_censuses"](base_year, ["ensemble"], intervals=80)
    covered = scores.query("measure == 'coverage' and year == 2020").set_index("size")["mean"]
    assert covered["all"] == pytest.approx(80, abs=within)
    assert (len(covered), covered.between(70, 90).all()) == (6, True)
