"""Control totals as a step."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.core.population import Population
from geoproj.core.regions import Grouping
from geoproj.demography import fertility
from geoproj.demography.control import ControlTotals, scale_to


@dataclass(frozen=True, eq=False)
class Control:
    """Scales the regions of each of the ``areas`` to its ``totals`` (period, area, sex, age).

    An area with nobody to scale shares its total out by size, or its children by ``women``.
    """

    totals: Floats
    areas: Grouping
    women: fertility.Ages
    age_width: int

    def after_migration(self, states: Sequence[Floats], older: Floats) -> Floats:
        size = np.einsum("...sa->...", states[-1])
        return scale_to(older, self.totals[len(states) - 1, ..., 1:], self.areas, size)

    def after_births(self, states: Sequence[Floats], end: Floats) -> None:
        totals = self.totals[len(states) - 1, ..., :1]
        women = fertility.mothers(end, self.women, self.age_width)
        end[..., :1] = scale_to(end[..., :1], totals, self.areas, women)


def controlled_by(
    control: ControlTotals | None, history: Population, women: fertility.Ages
) -> list[Control]:
    """The engine's constraints for these control totals: an empty list if there are none."""
    if control is None:
        return []
    return [Control(control.totals, control.areas_of(history.regions), women, history.age_width)]
