"""Where a region's in-migrants come from: a sparse gravity model on two levels.

A given share comes from the region's own area (its prefecture), where an origin's pull falls
with the square of distance. The rest comes from other areas, where it falls with distance (Zipf
1946). Only origins that can matter are kept: those nearby, and the largest.
"""

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Floats, Ints, ratio
from geoproj.core.batches import runs_of
from geoproj.core.regions import Grouping
from geoproj.spatial.neighbours import Neighbours

_NEAREST = 8  # so that islands have origins nearby too
_LARGEST = 120
_LARGEST_IN_AREA = 12
_WORTH_A_TREE = 3000  # regions; with fewer, trying every pair is quicker than importing KDTree
_ROWS_AT_ONCE = 32
_LEAST_DISTANCE = 1.0  # km
# Kilometres assumed where there are no shapes to measure: one and two links away, and beyond
# that in the same area and in another.
_ASSUMED = np.array([12.0, 24.0, 50.0, 300.0])


def pull(people: Floats, distance: Floats, inside: bool) -> Floats:
    return people / np.maximum(distance, _LEAST_DISTANCE) ** (2 if inside else 1)


def gravity_origins(
    totals: Floats,
    neighbours: Neighbours,
    positions: Floats | None,
    areas: Grouping,
    *,
    inside_share: Floats,
    outside_factor: Floats,
) -> sparse.csr_array:
    """(destination, origin): the share of in-migrants from each origin.

    ``inside_share`` (region) is the share from the region's own area. ``outside_factor`` (region)
    scales its pull as an origin for other areas.
    """
    size = len(totals)
    if size == 1:
        return sparse.csr_array((1, 1))
    one_link = neighbours.matrix
    two_links = one_link @ one_link
    listed = _candidates(totals, positions, areas)
    outsiders = totals.sum() - np.bincount(areas.index, totals)[areas.index]

    def weights_of(some: slice) -> sparse.csr_array:
        shape, own = (some.stop - some.start, size), listed[some]
        places = (np.repeat(np.arange(len(own)), own.shape[1]), own.ravel())
        candidates = sparse.csr_array((np.ones(own.size), places), shape=shape)
        links = one_link[some], two_links[some]
        row, origin = np.array((candidates + links[0] + links[1]).nonzero(), dtype=np.int32)
        row, origin = (each[row + some.start != origin] for each in (row, origin))
        to = row + some.start

        inside = areas.index[to] == areas.index[origin]
        if positions is not None:
            distance = np.sqrt(sum((axis[to] - axis[origin]) ** 2 for axis in positions.T))
        else:
            near = [np.ravel(each[row, origin]) > 0 for each in links]
            distance = _ASSUMED[np.select([*near, inside], [0, 1, 2], 3)]
        people = totals[origin]

        def shares(weights: Floats) -> Floats:
            return ratio(weights, np.bincount(row, weights, len(own))[row], 0.0)

        # The many small origins that are left out take their part of the outside share with them.
        kept = ratio(np.bincount(row, people * ~inside, len(own)), outsiders[some], 0.0)
        within = shares(pull(people * inside, distance, True))
        beyond = shares(pull(people * ~inside * outside_factor[origin], distance, False))
        weights = inside_share[to] * within + (1 - inside_share[to]) * kept[row] * beyond
        return sparse.csr_array((weights, (row, origin)), shape=shape)

    return sparse.vstack([weights_of(some) for some in runs_of(size)], format="csr")


def _candidates(totals: Floats, positions: Floats | None, areas: Grouping) -> Ints:
    """(region, n): the largest regions of all and of its area, and the nearest."""
    size = len(totals)
    by_size = np.argsort(-totals, kind="stable")
    by_area = by_size[np.argsort(areas.index[by_size], kind="stable")]
    first = np.searchsorted(areas.index[by_area], areas.index)
    last = np.searchsorted(areas.index[by_area], areas.index, side="right") - 1
    columns = [
        np.broadcast_to(by_size[:_LARGEST], (size, min(_LARGEST, size))),
        by_area[np.minimum(first[:, None] + np.arange(_LARGEST_IN_AREA), last[:, None])],
    ]
    if positions is not None:
        columns.append(_nearest(positions, min(_NEAREST + 1, size)))
    return np.hstack(columns, dtype=np.int32)


def _nearest(positions: Floats, count: int) -> Ints:
    """(region, count): each region's nearest regions, itself included, in no order."""
    if len(positions) >= _WORTH_A_TREE:
        from scipy.spatial import KDTree

        return np.asarray(KDTree(positions).query(positions, count)[1])
    axes, nearest = positions.T.copy(), np.empty((len(positions), count), dtype=np.intp)
    for start in range(0, len(positions), _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        squares = sum((axis[some, None] - axis) ** 2 for axis in axes)
        nearest[some] = np.argpartition(squares, count - 1)[:, :count]
    return nearest
