"""Neighbour smoothing (Koike, Nishioka and Yamauchi 2004, section III).

Every function takes ``rates`` (region, ...) with NaN for a missing rate, and smooths all
regions at once, from unsmoothed values. A missing rate takes no part in a neighbour's mean,
and is itself replaced by the plain mean of the neighbours that have one.
"""

from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Flags, Floats, filled, ratio
from geoproj.spatial.neighbours import Neighbours

# Distances that agree to this relative precision are a tie: 0.2 is as far from 0.1 as from 0.3.
_TIE = 1e-9


class _Around(NamedTuple):
    """Own rates, and statistics of the neighbours that have one, which broadcast to them.

    Regions are in the order of ``Neighbours.ranks``.
    """

    own: Floats
    number: Floats
    total: Floats
    largest: Floats
    smallest: Floats
    gaps: bool


def _around(rates: Floats, neighbours: Neighbours) -> _Around:
    (order, ranks), rates = neighbours.ranks, np.asarray(rates, dtype=float)
    number = neighbours.degree[order].astype(float).reshape(-1, *[1] * (rates.ndim - 1))
    if gaps := np.isnan(rates).any():
        number = np.zeros(rates.shape)
    total, largest, smallest, spare = np.empty((4, *rates.shape))
    linked = np.count_nonzero(neighbours.degree)
    total[linked:], largest[linked:], smallest[linked:] = 0, np.nan, np.nan
    for rank, neighbour in enumerate(ranks):
        head = slice(len(neighbour))
        theirs = rates.take(neighbour, axis=0, out=(spare if rank else total)[head], mode="clip")
        if rank:
            np.fmax(largest[head], theirs, out=largest[head])
            np.fmin(smallest[head], theirs, out=smallest[head])
        else:
            largest[head] = smallest[head] = theirs
        if gaps:
            number[head] += ~(missing := np.isnan(theirs))
            theirs[missing] = 0
        if rank:
            total[head] += theirs
    own = rates.take(order, axis=0, out=spare, mode="clip")
    return _Around(own, number, total, largest, smallest, bool(gaps))


def _in_place(ranked: Floats, neighbours: Neighbours) -> Floats:
    """Reorder values from the order of ``Neighbours.ranks`` to the regions' own."""
    return ranked.take(neighbours.rank_of, axis=0)


def _finish(
    smoothed: Floats, around: _Around, neighbours: Neighbours, keep: Flags | None
) -> Floats:
    if keep is not None:
        kept = keep[neighbours.ranks[0]]
        smoothed[kept] = around.own[kept]
    if around.gaps:
        missing = np.isnan(around.own)
        smoothed[missing] = ratio(around.total, around.number)[missing]
    return _in_place(smoothed, neighbours)


def trimmed_mean(rates: Floats, neighbours: Neighbours, keep: Flags | None = None) -> Floats:
    """The mean of a region and its n neighbours, without the two extreme neighbours.

    n >= 3: (own + sum - largest - smallest) / (n - 1). n = 2: the mean of own and the closer
    value, or own when it lies midway between them. n = 1: the mean of both. n = 0: own.
    Regions in ``keep`` keep their rates and still count as neighbours.
    """
    around = _around(rates, neighbours)
    own, number, total, largest, smallest, gaps = around
    smoothed = own + total
    smoothed -= largest
    smoothed -= smallest
    smoothed /= np.maximum(number - 1, 1)

    few = number < 3 if gaps else slice(np.count_nonzero(number >= 3), None)
    own, high, low = own[few], largest[few], smallest[few]
    above, below = high - own, own - low
    closer = np.where(above < below, high, low)
    closer = np.where(np.abs(above - below) <= _TIE * (high - low), own, closer)
    smoothed[few] = (own + filled(closer, own)) / 2
    return _finish(smoothed, around, neighbours, keep)


def plain_mean(rates: Floats, neighbours: Neighbours, keep: Flags | None = None) -> Floats:
    """(own + sum of the n neighbours) / (n + 1). Regions in ``keep`` keep their rates."""
    around = _around(rates, neighbours)
    return _finish((around.own + around.total) / (around.number + 1), around, neighbours, keep)


def neighbours_mean(rates: Floats, neighbours: Neighbours) -> Floats:
    """The mean of the neighbours alone; missing where no neighbour has a rate."""
    around = _around(rates, neighbours)
    return _in_place(ratio(around.total, around.number), neighbours)


def fill_from_neighbours(rates: Floats, neighbours: Neighbours) -> Floats:
    """Replace each missing rate by its neighbours' mean, and leave the others as they are."""
    flat = np.asarray(rates, dtype=float).reshape(len(rates), -1)
    missing = np.isnan(flat)
    links = neighbours.matrix[gaps := np.flatnonzero(missing.any(axis=1))]
    means = ratio(links @ np.where(missing, 0, flat), links @ ~missing)
    whole = flat.copy()
    whole[gaps] = filled(flat[gaps], means)
    return whole.reshape(np.shape(rates))


def regional_centres(totals: Floats, neighbours: Neighbours) -> Flags:
    """The regions that have neighbours and more people than every one of them."""
    return totals > _in_place(_around(totals, neighbours).largest, neighbours)
