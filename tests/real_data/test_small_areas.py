"""Housing and the five-year methods, on Yokohama's towns."""

import runpy
from pathlib import Path

import pandas as pd
import pytest


def test_the_fitted_ages_give_later_estates_their_pupils(benchmark):
    script = benchmark("housing")
    errors = script["scores"](script["outcomes"]())["error", "6-11"]
    assert errors["The fitted ages"] < 0.65 * errors["The town's own ages"] < errors["No housing"]


def test_the_housing_parameters_are_those_that_the_script_fits(data):
    script = runpy.run_path(Path(__file__).parents[2] / "tools" / "fit_housing.py")
    for name, table in script["fit"]().items():
        shipped = pd.read_csv(script["PARAMETERS"] / f"{name}.csv")
        pd.testing.assert_frame_equal(table, shipped, check_dtype=False, atol=1e-5)


@pytest.mark.slow
def test_the_advised_method_is_the_best_for_small_areas_ten_years_on(benchmark):
    errors = benchmark("small_areas")["scores"]().loc["known", 10]
    assert set(errors[["Totals", "0-14", "By group"]].idxmin()) == {"parent_rates"}
