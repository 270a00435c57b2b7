"""Means and standard scores that skip missing values, and smoothing over age."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from geoproj.core.arrays import Flags, Floats, interpolated, ratio


def mean_and_sd(values: Floats) -> tuple[Floats, Floats]:
    """The mean and sample standard deviation over the first axis, skipping missing values."""
    number = (~np.isnan(values)).sum(axis=0)
    mean = ratio(np.nansum(values, axis=0), number)
    return mean, np.sqrt(ratio(np.nansum((values - mean) ** 2, axis=0), number - 1))


def standard_scores(values: Floats, among: Flags) -> Floats:
    """Z (region, ...), by the mean and SD ``among`` some regions; 0 if those do not differ."""
    mean, sd = mean_and_sd(values[among])
    scores = ratio(values - mean, np.where(sd > 1e-9, sd, 0), 0.0)
    return np.where(np.isnan(values), np.nan, scores)


@cache
def _kernel(ages: int, width: float) -> Floats:
    apart = np.arange(ages)[:, None] - np.arange(ages)
    weights = np.exp(-0.5 * (apart / width) ** 2) * (np.abs(apart) <= 5 * width)
    return weights / weights.sum(axis=0)


def smoothed(values: Floats, width: float) -> Floats:
    """(..., age): the mean over nearby ages, with normal weights of deviation ``width`` years."""
    ages = values.shape[-1]
    return (values.reshape(-1, ages) @ _kernel(ages, width)).reshape(values.shape)


def quantiles(values: Floats, levels: ArrayLike) -> Floats:
    """As ``np.quantile`` over the first axis, whose partitioning takes longer than this sort."""
    return interpolated(levels, np.linspace(0, 1, len(values)), np.sort(values, axis=0))
