"""The classes and colours of our maps, shared by QGIS styles and pictures.

Colours are ColorBrewer's (Cynthia Brewer, Pennsylvania State University), from its schemes that
are safe for colour-blind readers. Breaks are fixed, so that maps of two runs compare.
"""

from dataclasses import dataclass
from itertools import pairwise

NO_VALUE_COLOUR = "#bdbdbd"
NO_VALUE_LABEL = "No residents to compare"


@dataclass(frozen=True)
class Palette:
    """Classes of a percentage: each holds its lower break, and there is one more than breaks."""

    breaks: tuple[float, ...]
    colours: tuple[str, ...]

    @property
    def labels(self) -> list[str]:
        inner = [f"{low:g} to {high:g}%" for low, high in pairwise(self.breaks)]
        labels = [f"Below {self.breaks[0]:g}%", *inner, f"{self.breaks[-1]:g}% or more"]
        return [label.replace("-", "−") for label in labels]


_DIVERGING = ("#67001f", "#b2182b", "#d6604d", "#f4a582", "#fddbc7", "#92c5de", "#2166ac")
CHANGE = Palette((-60, -45, -30, -15, 0, 15), _DIVERGING)
MIGRATION = Palette((-8, -6, -4, -2, 0, 2), _DIVERGING)
ERROR = Palette(
    (-10, -5, -2, 2, 5, 10),
    ("#b35806", "#f1a340", "#fee0b6", "#f7f7f7", "#d8daeb", "#998ec3", "#542788"),
)
AGEING = Palette((30, 40, 50, 60), ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"))
