"""Children from a child-woman ratio."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.demography import fertility


@dataclass(frozen=True, eq=False)
class ChildWomanBirths:
    """First age group = women at the period's end x child-woman ratio, split by the sex ratio.

    Both ratios are (period, region). ``arrivals`` (period, region, sex) are further children.
    """

    child_woman_ratio: Floats
    sex_ratio: Floats
    women: fertility.Ages
    age_width: int
    arrivals: Floats | None = None

    def children(self, states: Sequence[Floats], end: Floats) -> Floats:
        period, women = len(states) - 1, fertility.mothers(end, self.women, self.age_width)
        born = fertility.children(women, self.child_woman_ratio[period], self.sex_ratio[period])
        return born if self.arrivals is None else np.maximum(born + self.arrivals[period], 0)

    def assumed_ratios(self, counts: Floats) -> tuple[Floats, Floats]:
        return self.child_woman_ratio, self.sex_ratio
