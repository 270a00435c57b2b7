"""Intervals for zones, from those that a result has for its regions and for their sum.

A result keeps bounds, and not the paths behind them. Summed bounds would be too wide, so each
region's distance to a bound is split into a part that all regions share and a part of its own,
in the proportion that gives the result's own interval for the whole.
"""

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Floats, ratio
from geoproj.results.stored import Stored


def bounds_of(
    stored: Stored, shares: sparse.csr_array, people: dict[str, Floats]
) -> dict[str, Floats]:
    """Each bound (year, zone), round the zones' ``people`` by age group.

    ``shares`` (zone, region) are of the regions' people.
    """
    found, whole = {}, stored.area_intervals.of(stored.by_year("population").sum(axis=1))
    for name in (name for name in stored.tables["summary"] if name.endswith(("lower", "upper"))):
        band = name[:-6] or "population"
        centre = stored.by_year(band)
        apart = np.abs(stored.by_year(name) - centre)
        shared = np.ones((len(apart), 1))
        if whole:
            own, together = (apart**2).sum(axis=1), apart.sum(axis=1) ** 2
            wanted = (whole[name] - centre.sum(axis=1)) ** 2
            shared = np.clip(ratio(wanted - own, together - own, 1.0), 0, 1)[:, None]
        spread = (1 - shared) * (apart**2 @ shares.T) + shared * (apart @ shares.T) ** 2
        sign = 1 if name.endswith("upper") else -1
        found[name] = np.maximum(people[band] + sign * np.sqrt(spread), 0)
    return found
