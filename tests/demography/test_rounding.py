import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from geoproj.demography.rounding import half_up, largest_remainders, whole_people


def test_halves_go_up_whatever_the_float_noise():
    assert half_up(np.array([0.5, 2.5, 0.35 * 90, 2.4999])).tolist() == [1, 3, 32, 2]


def test_the_largest_remainders_go_up():
    assert largest_remainders(np.array([1.3, 2.4, 3.3])).tolist() == [1, 3, 3]


def test_small_figures_are_not_all_rounded_away():
    whole = whole_people(np.full((5, 5), 0.4))
    assert whole.sum(axis=0).tolist() == whole.sum(axis=1).tolist() == [2] * 5


@given(
    arrays.arrays(
        float, arrays.array_shapes(min_dims=2, max_dims=2, max_side=7), elements=st.floats(0, 9)
    )
)
def test_figures_and_sums_stay_next_to_the_exact_ones(table):
    whole = whole_people(table)
    assert np.abs(whole - table).max() < 1
    assert whole.sum(axis=0).tolist() == largest_remainders(table.sum(axis=0)).tolist()
    assert abs(whole.sum() - table.sum()) < 0.5001
    assert np.abs((whole - table).sum(axis=1)).max() < 2
