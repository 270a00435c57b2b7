"""Neighbour smoothing (Koike, Nishioka and Yamauchi 2004, section III).

Every function takes ``rates`` (region, ...) with NaN for a missing rate, and smooths all
regions at once, from unsmoothed values. A missing rate takes no part in a neighbour's mean,
and is itself replaced by the plain mean of the neighbours that have one.
"""

from typing import NamedTuple

import numpy as np

from geoproj.arrays import Flags, Floats, filled, ratio
from geoproj.spatial.neighbours import Neighbours

# Distances that agree to this relative precision are a tie: 0.2 is as far from 0.1 as from 0.3.
_TIE = 1e-9


class _Around(NamedTuple):
    """Statistics of the neighbours that have a rate, each of which broadcasts to the rates."""

    number: Floats
    total: Floats
    largest: Floats
    smallest: Floats


def _around(rates: Floats, neighbours: Neighbours) -> _Around:
    order, ranks = neighbours.ranks
    total = np.zeros(rates.shape)
    largest, smallest = np.full(rates.shape, np.nan), np.full(rates.shape, np.nan)
    gaps = None if not np.isnan(rates).any() else np.zeros(rates.shape)
    for neighbour in ranks:
        head, theirs = slice(len(neighbour)), rates.take(neighbour, axis=0)
        np.fmax(largest[head], theirs, out=largest[head])
        np.fmin(smallest[head], theirs, out=smallest[head])
        if gaps is not None:
            gaps[head] += (missing := np.isnan(theirs))
            theirs[missing] = 0
        total[head] += theirs
    back = np.empty_like(order)
    back[order] = np.arange(len(order))
    number = neighbours.degree.astype(float).reshape(-1, *[1] * (rates.ndim - 1))
    if gaps is not None:
        number = number - gaps[back]
    return _Around(number, *(each.take(back, axis=0) for each in (total, largest, smallest)))


def _finish(smoothed: Floats, rates: Floats, around: _Around, keep: Flags | None) -> Floats:
    if keep is not None:
        smoothed[keep] = rates[keep]
    if (missing := np.isnan(rates)).any():
        smoothed[missing] = ratio(around.total, around.number)[missing]
    return smoothed


def trimmed_mean(rates: Floats, neighbours: Neighbours, keep: Flags | None = None) -> Floats:
    """The mean of a region and its n neighbours, without the two extreme neighbours.

    n >= 3: (own + sum - largest - smallest) / (n - 1). n = 2: the mean of own and the closer
    value, or own when it lies midway between them. n = 1: the mean of both. n = 0: own.
    Regions in ``keep`` keep their rates and still count as neighbours.
    """
    around = _around(rates, neighbours)
    number, total, largest, smallest = around
    smoothed = rates + total
    smoothed -= largest
    smoothed -= smallest
    smoothed /= np.maximum(number - 1, 1)

    few = (number < 3).reshape(-1) if number.size == len(rates) else number < 3
    own, high, low = rates[few], largest[few], smallest[few]
    above, below = high - own, own - low
    closer = np.where(above < below, high, low)
    closer = np.where(np.abs(above - below) <= _TIE * (high - low), own, closer)
    smoothed[few] = (own + filled(closer, own)) / 2
    return _finish(smoothed, rates, around, keep)


def plain_mean(rates: Floats, neighbours: Neighbours, keep: Flags | None = None) -> Floats:
    """(own + sum of the n neighbours) / (n + 1). Regions in ``keep`` keep their rates."""
    around = _around(rates, neighbours)
    return _finish((rates + around.total) / (around.number + 1), rates, around, keep)


def neighbours_mean(rates: Floats, neighbours: Neighbours) -> Floats:
    """Without the region's own; missing where no neighbour has a rate."""
    around = _around(rates, neighbours)
    return ratio(around.total, around.number)


def fill_from_neighbours(rates: Floats, neighbours: Neighbours) -> Floats:
    """Only the rule for missing rates: the others stay as they are."""
    return _finish(rates.copy(), rates, _around(rates, neighbours), None)


def regional_centres(totals: Floats, neighbours: Neighbours) -> Flags:
    """The regions that have neighbours and more people than every one of them."""
    return totals > _around(totals, neighbours).largest
