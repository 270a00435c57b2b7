"""Where a region's in-migrants come from: a sparse gravity model.

An origin's weight is its population over its distance (Zipf 1946), cut by a factor if it lies in
another parent. Only origins that can matter are kept: those nearby, and the largest regions.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from geoproj.arrays import Floats, Ints
from geoproj.regions import Grouping
from geoproj.spatial.neighbours import Neighbours

_RINGS = 2
_NEAREST = 8  # so that islands have origins nearby too
_LARGEST = 60
_LARGEST_IN_PARENT = 8
_LEAST_DISTANCE = 1.0  # km, or links
# In links, where there are no shapes to measure: to a region beyond the rings, in the same
# parent and in another.
_FAR = (5.0, 30.0)


def gravity_origins(
    totals: Floats,
    neighbours: Neighbours,
    parents: Grouping,
    positions: Floats | None,
    border_factor: float,
) -> sparse.csr_array:
    """(destination, origin) weights. A row's scale is arbitrary."""
    size = len(totals)
    ring = _matrix(size, *neighbours.directed.T)
    rings = [ring]
    for _ in range(_RINGS - 1):
        rings.append(rings[-1] @ ring)
    by_size = np.argsort(-totals, kind="stable")
    by_parent = by_size[np.argsort(parents.index[by_size], kind="stable")]
    first = np.searchsorted(parents.index[by_parent], parents.index)
    last = np.searchsorted(parents.index[by_parent], parents.index, side="right") - 1
    others = [
        np.broadcast_to(by_size[:_LARGEST], (size, min(_LARGEST, size))),
        by_parent[np.minimum(first[:, None] + np.arange(_LARGEST_IN_PARENT), last[:, None])],
    ]
    if positions is not None:
        nearest = KDTree(positions).query(positions, min(_NEAREST + 1, size))[1]
        others.append(nearest.reshape(size, -1))
    listed = np.hstack(others)
    candidates = _matrix(size, np.repeat(np.arange(size), listed.shape[1]), listed.ravel())
    to, origin = sum(rings, candidates).nonzero()
    to, origin = to[to != origin], origin[to != origin]

    across = parents.index[to] != parents.index[origin]
    if positions is not None:
        distance = np.linalg.norm(positions[to] - positions[origin], axis=1)
    else:
        distance = np.array(_FAR)[across.astype(int)]
        for links in range(_RINGS, 0, -1):
            near_to, near_origin = np.array(rings[links - 1].nonzero(), dtype=np.intp)
            distance[np.isin(to * np.intp(size) + origin, near_to * size + near_origin)] = links
    weights = gravity(totals[origin], distance, np.where(across, border_factor, 1))
    return sparse.csr_array((weights, (to, origin)), shape=(size, size))


def gravity(people: Floats, distance: Floats, border: Floats) -> Floats:
    return people * border / np.maximum(distance, _LEAST_DISTANCE)


def _matrix(size: int, rows: Ints, columns: Ints) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(size, size))
