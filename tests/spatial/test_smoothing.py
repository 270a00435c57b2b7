import math
from statistics import mean

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import plain_mean, regional_centres, trimmed_mean

NAN = math.nan


def star(own, others, function=trimmed_mean):
    graph = Neighbours.from_pairs(len(others) + 1, [(0, n + 1) for n in range(len(others))])
    return function(np.array([own, *others]), graph)[0]


def test_figure_4_of_the_paper():
    assert round(star(0.15, [0.1, 0.25, 0.2, 0.1, -0.1, -0.05, 0.05]), 4) == 0.0917


@pytest.mark.parametrize(
    ("own", "others", "expected"),
    [
        (0.2, [], 0.2),
        (0.2, [0.4], 0.3),
        (0.2, [0.3, -0.4], 0.25),
        (0.2, [0.9, 0.1], 0.15),
        (0.2, [0.5, 0.9], 0.35),
        (0.2, [0.1, 0.3], 0.2),  # a tie, although not in floating point
        (0.2, [0.4, 0.4], 0.3),  # the same value is closer either way
        (9.0, [1.0, 2.0, 3.0], 5.5),  # own is never trimmed
        (0.2, [0.4, NAN, NAN], 0.3),
        (0.2, [NAN], 0.2),
        (NAN, [0.1, 0.2, 0.9], 0.4),
        (NAN, [NAN], NAN),
    ],
)
def test_rules_for_few_neighbours_and_missing_rates(own, others, expected):
    assert star(own, others) == pytest.approx(expected, nan_ok=True)


def test_plain_mean_trims_nothing():
    assert star(1.0, [2.0, 3.0, 10.0, NAN], plain_mean) == 4


def test_a_centre_is_strictly_larger_than_every_neighbour():
    graph = Neighbours.from_pairs(6, [(0, 1), (1, 2), (3, 4)])
    centres = regional_centres(np.array([5.0, 9, 1, 7, 7, 99]), graph)
    assert centres.tolist() == [False, True, False, False, False, False]


def as_the_paper_says(own, others, kept):
    others = sorted(rate for rate in others if not math.isnan(rate))
    if math.isnan(own):
        return mean(others) if others else NAN
    if kept or not others:
        return own
    if len(others) >= 3:
        return mean([own, *others[1:-1]])
    if len(others) == 2 and others[0] != others[1] and own == mean(others):
        return own
    return mean([own, min(others, key=lambda rate: abs(rate - own))])


@given(st.integers(0, 2**32), st.integers(1, 25), st.floats(0, 0.6), st.booleans())
def test_the_fast_smoother_equals_a_plain_loop(seed, size, density, many_ties):
    random = np.random.default_rng(seed)
    linked = np.triu(random.random((size, size)) < density, 1)
    rates = random.integers(-3, 4, (size, 3)) / 8 if many_ties else random.normal(size=(size, 3))
    rates[random.random(rates.shape) < 0.15] = NAN
    keep = random.random(size) < 0.2
    expected = [
        [as_the_paper_says(v[r], v[linked[r] | linked[:, r]], keep[r]) for v in rates.T]
        for r in range(size)
    ]
    actual = trimmed_mean(rates, Neighbours.from_pairs(size, np.argwhere(linked)), keep)
    np.testing.assert_allclose(actual, expected, atol=1e-12)
