"""The classes and colours of our maps, shared by QGIS styles and pictures.

Colours are ColorBrewer's (Cynthia Brewer, Pennsylvania State University), from its schemes that
are safe for colour-blind readers. Breaks are fixed, so that maps of two runs compare.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoproj.arrays import Floats

NO_VALUE_COLOUR = "#bdbdbd"


@dataclass(frozen=True)
class Palette:
    """Classes of a value: each holds its lower break, and there is one more than breaks."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    unit: str = "%"
    no_value: str = "No residents to compare"

    @property
    def labels(self) -> list[str]:
        inner = [f"{low:g} to {high:g}{self.unit}" for low, high in pairwise(self.breaks)]
        labels = [
            f"Below {self.breaks[0]:g}{self.unit}",
            *inner,
            f"{self.breaks[-1]:g}{self.unit} or more",
        ]
        return [label.replace("-", "−") for label in labels]


_DIVERGING = ("#67001f", "#b2182b", "#d6604d", "#f4a582", "#fddbc7", "#92c5de", "#2166ac")
CHANGE = Palette((-60, -45, -30, -15, 0, 15), _DIVERGING)
MIGRATION = Palette((-8, -6, -4, -2, 0, 2), _DIVERGING)
ERROR = Palette(
    (-10, -5, -2, 2, 5, 10),
    ("#b35806", "#f1a340", "#fee0b6", "#f7f7f7", "#d8daeb", "#998ec3", "#542788"),
)
AGEING = Palette((30, 40, 50, 60), ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"))
_SEQUENTIAL = ("#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")


def fitted_to(rates: Floats) -> Palette:
    """For rates of unknown scale: diverging from zero if they have both signs, else quantiles."""
    known = rates[np.isfinite(rates)]
    if len(known) and known.min() < 0 < known.max():
        step = float(f"{np.quantile(np.abs(known[known != 0]), 0.9) / 3:.1g}")
        breaks = [float(f"{step * times:.3g}") for times in range(-2, 3)]
        return Palette(
            tuple(breaks), (*_DIVERGING[1:3], "#fddbc7", "#d1e5f0", *_DIVERGING[5:]), "", "No rate"
        )
    quantiles = np.quantile(known, np.arange(1, 6) / 6) if len(known) else [0.0]
    breaks = sorted({float(f"{value:.3g}") for value in quantiles})
    return Palette(tuple(breaks), _SEQUENTIAL[: len(breaks) + 1], "", "No rate")
