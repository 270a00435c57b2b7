"""Single ages and single years, from five-year groups five years apart."""

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import STEP

_ENDS = ((0, 1), (-1, -2))
# What a group's people, and the slopes at its two bounds, give each of its ages: Hermite's basis.
# SciPy's PchipInterpolator gives the same, but takes longer to import than Japan to project.
_T = np.linspace(0, 1, STEP + 1)
_BY_AGE = np.diff([_T**2 * (3 - 2 * _T), _T * (1 - _T) ** 2, _T**2 * (_T - 1)])


def single_ages(counts: Floats) -> Floats:
    """(..., group) -> (..., age); the last group, which is open, stays whole.

    A monotone cubic (Fritsch and Butland 1984) runs through the people below each group's
    bound, so that every group keeps its sum and no age is negative.
    """
    closed = counts[..., :-1]
    before, after = closed[..., :-1], closed[..., 1:]
    first, last = (np.maximum(1.5 * closed[..., a] - 0.5 * closed[..., b], 0) for a, b in _ENDS)
    inner = ratio(2 * before * after, before + after, 0.0)  # the harmonic mean
    slopes = np.concatenate([first[..., None], inner, last[..., None]], axis=-1)
    terms = np.stack([closed, slopes[..., :-1], slopes[..., 1:]], axis=-1)
    parts = np.maximum(terms.reshape(-1, 3) @ _BY_AGE, 0)
    return np.concatenate([parts.reshape(*closed.shape[:-1], -1), counts[..., -1:]], axis=-1)


def children_by_age(counts: Floats) -> Floats:
    """Ages 0 to 14 of :func:`single_ages`, which depend on no group above the next."""
    return single_ages(counts[..., :5])[..., :15]


def grouped(singles: Floats) -> Floats:
    """The reverse of :func:`single_ages`."""
    return np.add.reduceat(singles, np.arange(0, singles.shape[-1], STEP), axis=-1)


def every_year(singles: Floats) -> Floats:
    """(every fifth year, ..., single age) -> (year, ..., single age).

    Each cohort changes linearly, and one born in the period has its size at the end. Ages whose
    cohort ends in the open group change linearly as ages. Totals by sex are then made linear.
    """
    start, end = singles[:-1], singles[1:]
    top = singles.shape[-1] - 1
    years = np.empty((STEP * len(start) + 1, *singles.shape[1:]))
    years[::STEP] = singles
    for gone in range(1, STEP):
        weight, left = gone / STEP, STEP - gone
        between = (1 - weight) * start + weight * end
        total = between.sum(axis=-1, keepdims=True)
        linear = between.copy()
        between[..., :gone] = end[..., left:STEP]
        earlier, later = start[..., : top - STEP], end[..., STEP:top]
        between[..., gone : top - left] = (1 - weight) * earlier + weight * later
        found = between.sum(axis=-1, keepdims=True)
        years[gone::STEP] = np.where(found > 0, between * ratio(total, found, 0.0), linear)
    return years
