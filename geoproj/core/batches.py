"""Regions some thousands at a time, so that working memory does not grow with their number."""

from collections.abc import Iterator

import numpy as np

from geoproj.core.arrays import Flags

REGIONS_AT_ONCE = 2000


def batches(selected: Flags, most: int | None = None) -> Iterator[Flags]:
    """Split the ``selected`` regions into batches, at ``most`` so many, and yield their flags."""
    places = np.flatnonzero(selected)
    count = -(-len(places) // REGIONS_AT_ONCE)
    for run in np.array_split(places, min(count, most or count)):
        (part := np.zeros_like(selected))[run] = True
        yield part


def runs_of(size: int) -> Iterator[slice]:
    """All of ``size`` regions in batches, as slices: arrays cut by these are views."""
    for start in range(0, size, REGIONS_AT_ONCE):
        yield slice(start, min(start + REGIONS_AT_ONCE, size))
