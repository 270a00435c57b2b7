"""Array types, and helpers for safe division, missing values and interpolation."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
Labels = NDArray[np.object_]
Column = NDArray[Any]


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = np.nan) -> Floats:
    """``numerator / denominator`` where the denominator is positive, else ``otherwise``."""
    numerator, denominator = np.asarray(numerator), np.asarray(denominator)
    with np.errstate(divide="ignore", invalid="ignore"):
        values = np.asarray(numerator / denominator)
    positive = denominator > 0
    if np.shape(otherwise) not in ((), values.shape):
        return np.where(positive, values, otherwise)
    if not positive.all():  # in place, since this is most of the cost of a step
        np.copyto(values, otherwise, where=~positive)
    return values


def filled(values: Floats, *fallbacks: ArrayLike) -> Floats:
    """``values``, with each missing one taken from the first fallback that has it."""
    for fallback in fallbacks:
        values = np.where(np.isnan(values), fallback, values)
    return values


def last_flagged(flags: Flags) -> Ints:
    """For each place, the last flagged one up to it; 0 before the first. It fills cells down."""
    return np.maximum.accumulate(np.where(flags, np.arange(len(flags)), 0))


def interpolated(at: ArrayLike, dates: ArrayLike, values: Floats) -> Floats:
    """``values`` (date, ...) at other dates: linear between the given ones, level outside."""
    position = np.interp(np.asarray(at, float), np.asarray(dates, float), np.arange(len(values)))
    before = np.floor(position).astype(np.intp)
    after = np.minimum(before + 1, len(values) - 1)
    weight = (position - before).reshape(position.shape + (1,) * (values.ndim - 1))
    return values[before] + weight * (values[after] - values[before])
