"""Single ages and single years, from five-year groups five years apart."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from geoproj.arrays import Floats, ratio
from geoproj.population import STEP


def single_ages(counts: Floats) -> Floats:
    """(..., group) -> (..., age); the last group, which is open, stays whole.

    A monotone cubic (Fritsch and Butland 1984) runs through the people below each group's
    bound, so that every group keeps its sum and no age is negative.
    """
    closed = counts[..., :-1]
    below = np.cumsum(np.insert(closed, 0, 0.0, axis=-1), axis=-1)
    bounds = STEP * np.arange(below.shape[-1])
    curve = PchipInterpolator(bounds, below, axis=-1)(np.arange(bounds[-1] + 1))
    parts = np.maximum(np.diff(curve, axis=-1), 0).reshape(*closed.shape, STEP)
    parts = closed[..., None] * ratio(parts, parts.sum(axis=-1, keepdims=True), 1 / STEP)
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
