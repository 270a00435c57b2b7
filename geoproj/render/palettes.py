"""The classes and colours of our maps, shared by QGIS styles and pictures.

Colours are ColorBrewer's (Cynthia Brewer, Pennsylvania State University), from its schemes that
are safe for colour-blind readers. Breaks are fixed, so that maps of two runs compare.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geoproj.core.arrays import Column, Floats, interpolated
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import Language, worded

NO_VALUE_COLOUR = "#bdbdbd"
# For the lines of runs: Okabe and Ito's (2008) colours, which are as safe.
RUN_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#555555")
_NOBODY = _("No residents to compare")


@dataclass(frozen=True)
class Palette:
    """Classes and their colours. A class includes its lower break; the first has none.

    With ``names`` the classes are categories, and a value is the index of its name.
    """

    breaks: tuple[float, ...]
    colours: tuple[str, ...]
    unit: str = "%"
    no_value: Message = _NOBODY
    names: tuple[str, ...] = ()

    def labels(self, language: Language) -> list[str]:
        return [worded(name, language) for name in self.class_names()]

    def class_names(self) -> list[Words]:
        if self.names:
            return list(self.names)
        numbers = [f"{value:,.10g}".replace("-", "−") for value in self.breaks]
        return [
            _("Below {value}", numbers[0] + self.unit),
            *(_("{low} to {high}", low, high + self.unit) for low, high in pairwise(numbers)),
            _("{value} or more", numbers[-1] + self.unit),
        ]

    def numbers(self, values: Column) -> Floats:
        """The values as numbers to compare with :attr:`breaks`: a category becomes its index."""
        if not self.names:
            return values.astype(float)
        places = {name: place for place, name in enumerate(self.names)}
        return np.reshape([places.get(v, np.nan) for v in values.ravel()], values.shape)


_DIVERGING = ("#67001f", "#b2182b", "#d6604d", "#f4a582", "#fddbc7", "#92c5de", "#2166ac")
CHANGE = Palette((-60, -45, -30, -15, 0, 15), _DIVERGING)
INDEX = Palette((40, 55, 70, 85, 100, 115), _DIVERGING, "")
DEMAND = Palette(
    (55, 70, 85, 100, 115, 130),
    ("#542788", "#8073ac", "#b2abd2", "#d8daeb", "#fee0b6", "#f1a340", "#b35806"),
    "",
    _("None in the base year"),
)
MIGRATION = Palette((-8, -6, -4, -2, 0, 2), _DIVERGING)
ERROR = Palette(
    (-10, -5, -2, 2, 5, 10),
    ("#b35806", "#f1a340", "#fee0b6", "#f7f7f7", "#d8daeb", "#998ec3", "#542788"),
)
AGEING = Palette((30, 40, 50, 60), ("#f2f0f7", "#cbc9e2", "#9e9ac8", "#756bb1", "#54278f"))
SUSTAINABILITY = Palette(
    tuple(range(1, 9)),
    (
        *("#2166ac", "#b2abd2", "#8073ac"),
        *("#f4a582", "#d6604d", "#67001f"),
        *("#d1e5f0", "#ffffbf", "#fee090"),
    ),
    names=("A", "B①", "B②", "C①", "C②", "C③", "D①", "D②", "D③"),
)
_SEQUENTIAL = ("#ffffcc", "#c7e9b4", "#7fcdbb", "#41b6c4", "#2c7fb8", "#253494")
DENSITY = Palette((5, 20, 40, 60, 100), _SEQUENTIAL, "")  # 40 a hectare marks a built-up area
PEOPLE = Palette((10, 50, 200, 1000, 4000), _SEQUENTIAL, "", _("Nobody"))
PEOPLE_IN_100M = Palette((1, 5, 20, 40, 80), _SEQUENTIAL, "", _("Nobody"))


def with_breaks(breaks: tuple[float, ...], middle: float | None) -> Palette:
    """A palette for these breaks: diverging from ``middle``, or sequential if that is None."""
    if middle is None:
        return Palette(breaks, _ramp(_SEQUENTIAL, len(breaks) + 1), "")
    below = min(sum(value < middle for value in breaks) + 1, len(breaks) + 1)
    falls = _ramp(_DIVERGING[4::-1], below)[::-1]
    return Palette(breaks, falls + _ramp(_DIVERGING[5:], len(breaks) + 1 - below), "")


def _ramp(colours: tuple[str, ...], count: int) -> tuple[str, ...]:
    channels = np.array([list(bytes.fromhex(colour[1:])) for colour in colours], dtype=float)
    mixed = interpolated(np.linspace(0, 1, count), np.linspace(0, 1, len(colours)), channels)
    return tuple("#" + bytes(row).hex() for row in mixed.round().astype(int).tolist())


# Districts that are projected yearly, for up to so many years, would all fall into two classes.
FINER_YEARS = 25
_FINER = {
    CHANGE: replace(with_breaks((-30, -20, -10, -5, 0, 5, 10), 0), unit="%"),
    INDEX: with_breaks((70, 80, 90, 95, 100, 105, 110), 100),
    AGEING: Palette((20, 25, 30, 35, 40, 50), _ramp(AGEING.colours, 7)),
}


def finer(palette: Palette) -> Palette:
    return _FINER.get(palette, palette)


def for_years(palette: Palette, years: Sequence[int]) -> Palette:
    """The fixed classes for a result of these years."""
    short = years[1] - years[0] == 1 and years[-1] - years[0] <= FINER_YEARS
    return finer(palette) if short else palette


def fitted_to(rates: Floats, digits: int = 3) -> Palette:
    """A palette fitted to ``rates``: diverging from 0 if they have both signs, else quantiles."""
    known = rates[np.isfinite(rates)]
    if len(known) and known.min() < 0 < known.max():
        step = float(f"{np.quantile(np.abs(known[known != 0]), 0.9) / 3:.1g}")
        breaks = [float(f"{step * times:.3g}") for times in range(-2, 3)]
        return Palette(
            tuple(breaks),
            (*_DIVERGING[1:3], "#fddbc7", "#d1e5f0", *_DIVERGING[5:]),
            "",
            _("No rate"),
        )
    quantiles = np.quantile(known, np.arange(1, 6) / 6) if len(known) else [0.0]
    breaks = sorted({float(f"{value:.{digits}g}") for value in quantiles})
    return Palette(tuple(breaks), _SEQUENTIAL[: len(breaks) + 1], "", _("No rate"))
