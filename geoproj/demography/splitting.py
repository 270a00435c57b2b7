"""Single ages and single years, from wider age groups several years apart."""

import numpy as np

from geoproj.core.arrays import Floats, ratio

_ENDS = ((0, 1), (-1, -2))


def _hermite_basis(width: int) -> Floats:
    """(3, age): what a group's people, and the slopes at its two bounds, give each of its ages.

    SciPy's PchipInterpolator gives the same, but takes longer to import than Japan to project.
    """
    t = np.linspace(0, 1, width + 1)
    return np.diff([t**2 * (3 - 2 * t), t * (1 - t) ** 2, t**2 * (t - 1)])


def single_ages(counts: Floats, width: int) -> Floats:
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
    parts = np.maximum(terms.reshape(-1, 3) @ _hermite_basis(width), 0)
    return np.concatenate([parts.reshape(*closed.shape[:-1], -1), counts[..., -1:]], axis=-1)


def children_by_age(counts: Floats, width: int) -> Floats:
    """Ages 0 to 14 of :func:`single_ages`, which depend on no group above the next."""
    return single_ages(counts[..., : 15 // width + 2], width)[..., :15]


def grouped(singles: Floats, width: int) -> Floats:
    """The reverse of :func:`single_ages`."""
    return np.add.reduceat(singles, np.arange(0, singles.shape[-1], width), axis=-1)


def every_year(singles: Floats, step: int) -> Floats:
    """(years ``step`` apart, ..., single age) -> (year, ..., single age).

    Each cohort changes linearly, and one born in the period has its size at the end. Ages whose
    cohort ends in the open group change linearly as ages. Totals by sex are then made linear.
    """
    start, end = singles[:-1], singles[1:]
    top = singles.shape[-1] - 1
    years = np.empty((step * len(start) + 1, *singles.shape[1:]))
    years[::step] = singles
    for gone in range(1, step):
        weight, left = gone / step, step - gone
        between = (1 - weight) * start + weight * end
        total = between.sum(axis=-1, keepdims=True)
        linear = between.copy()
        between[..., :gone] = end[..., left:step]
        earlier, later = start[..., : top - step], end[..., step:top]
        between[..., gone : top - left] = (1 - weight) * earlier + weight * later
        found = between.sum(axis=-1, keepdims=True)
        years[gone::step] = np.where(found > 0, between * ratio(total, found, 0.0), linear)
    return years
