"""Control totals: regions are scaled to add up to a larger area's projection."""

from dataclasses import dataclass
from typing import Literal

from geoproj.core.arrays import Floats, ratio
from geoproj.core.regions import Grouping, Regions


@dataclass(frozen=True, eq=False)
class ControlTotals:
    """``totals`` (period, area, sex, age) at each period's end, for the whole or each parent."""

    level: Literal["whole", "parent"]
    totals: Floats

    def areas_of(self, regions: Regions) -> Grouping:
        return regions.parents if self.level == "parent" else Grouping.whole(len(regions))


def scale_to(counts: Floats, totals: Floats, areas: Grouping, size: Floats) -> Floats:
    """``counts`` (..., region, sex, age) times one factor per area, sex and age.

    Where an area has nobody to scale, its total is shared out by ``size`` (..., region), and
    equally if that is zero too.
    """
    sums = areas.sum(counts)
    factors = ratio(totals, sums, 0.0)
    scaled = counts * (factors if len(areas.labels) == 1 else areas.spread(factors))
    unplaced = totals * (sums <= 0)
    if unplaced.any():
        weight = size[..., None, None]
        weight = weight + (areas.total(weight) <= 0)
        scaled += areas.spread(unplaced) * weight / areas.total(weight)
    return scaled
