"""The five pathways, and the classes of regions whose migration they change (tables 3, 6 and 7)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, Labels
from geoproj.core.errors import listed
from geoproj.i18n import _

CLASSES = (
    "metro_urban",
    "metro_non_urban",
    "provincial_urban",
    "provincial_non_urban",
    "fukushima",
)
FUKUSHIMA = "07000"
METRO_PREFECTURES = tuple(f"{n}000" for n in (11, 12, 13, 14, 21, 23, 24, 26, 27, 28, 29))
TURN, END = 2050, 2100
FIVE_YEARS = 5  # the paper's period and age groups
# Thresholds for counting as urban: inside the three metropolitan areas, and outside.
_THRESHOLDS = {
    _("size"): (300_000, 30_000),
    _("density"): (4_000, 1_500),
    _("net migration"): (0.01, 0.0),
    _("share in densely inhabited districts"): (0.9, 0.6),
}


class Pathway(NamedTuple):
    """Japan's ``millions`` in 2050 and 2100, and the percentage points added to net rates.

    Those are by class, up to 2050 and after it. Without them, rates fade to zero after 2050.
    """

    millions: tuple[float, float]
    offsets: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    by_migration: bool = False  # its national total is reached by migration, not by fertility


def _later(*offsets: float) -> tuple[float, ...]:
    """The offsets after 2050, plus Fukushima's: the mean of the provincial two (section 3.4)."""
    return (*offsets, (offsets[2] + offsets[3]) / 2)


PATHWAYS = {
    "ssp1": Pathway((106.1, 72.9), ((0.8, 0, 0.8, 0, 0.4), _later(0.17, -0.45, 0.18, 0.65))),
    "ssp2": Pathway((101.9, 59.7)),
    "ssp3": Pathway((93.4, 37.4)),
    "ssp4": Pathway((97.2, 46.5), ((-1, 0, -1, 0, -0.5), _later(-3.6, 0.36, -3, 1.1))),
    "ssp5": Pathway((110.4, 79.4), ((1.2, 0.8, 0.8, -0.1, 0), _later(1.2, 0.8, 0.8, -0.1)), True),
}


@dataclass(frozen=True, eq=False)
class Areas:
    """Facts that the user gives about each region. None or a missing value means unknown."""

    classes: Labels | None = None
    metro: Flags | None = None
    area_km2: Floats | None = None
    did_share: Floats | None = None


def classify(areas: Areas, metro: Flags, sizes: Floats, net_rates: Floats) -> Labels:
    """Each region's class. It is urban if it exceeds at least two of the thresholds with data."""
    metro = metro if areas.metro is None else areas.metro
    density = None if areas.area_km2 is None else sizes / areas.area_km2
    measures = dict(zip(_THRESHOLDS, (sizes, density, net_rates, areas.did_share), strict=True))
    if absent := [name for name, values in measures.items() if values is None]:
        journal.note(
            "SSP classes rest on the other thresholds, for want of {absent}. Give {--areas}.",
            listed(absent),
        )
    exceeded = sum(
        values > np.where(metro, *_THRESHOLDS[name])
        for name, values in measures.items()
        if values is not None
    )
    return np.array(CLASSES, dtype=object)[2 * ~metro + (np.asarray(exceeded) < 2)]
