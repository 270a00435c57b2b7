"""What a report shows. A *place* is one of its regions or, numbered after those, a sum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from geoproj.core.arrays import Column, Floats, Ints
from geoproj.core.regions import Regions
from geoproj.i18n import Doubt, Words
from geoproj.render.map_layout import Layout
from geoproj.results.captions import Caption


@dataclass(frozen=True, eq=False)
class Sum:
    """Regions taken together. ``key`` stands for it in the page's address."""

    key: str
    name: Words
    members: Ints


@dataclass(frozen=True, eq=False)
class Run:
    """``values``, ``bands`` and ``groups`` (year, place), and ``counts`` (year, place, sex, age).

    It has only the report's ``places``. ``bands`` are the bounds and chances of intervals at the
    ``level``. ``net_rates`` are (period, place, five-year cohort), and ``day`` is that of its
    counts. A ``derived`` run is a scenario whose rates were worked out from its people. A scenario
    has ``changed`` only some regions from its baseline.
    """

    name: str
    method: Words
    settings: Sequence[str]
    years: Sequence[int]
    places: Ints
    values: Mapping[str, Column]
    counts: Floats
    net_rates: Floats
    age_width: int
    day: Words | None = None
    derived: bool = False
    changed: Ints | None = None
    level: float | None = None
    bands: Mapping[str, Floats] = field(default_factory=dict)
    groups: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def step(self) -> int:
        return self.years[1] - self.years[0]


@dataclass(frozen=True, eq=False)
class Published:
    """``totals`` (year, place). ``gaps`` say why a place has none, and which sum to see instead."""

    totals: Floats
    gaps: Mapping[int, tuple[Words, str | None]]


@dataclass(frozen=True, eq=False)
class Report:
    """``past`` has the places' totals by year. Any first of the ``sums`` is of all the regions."""

    regions: Regions
    sums: Sequence[Sum]
    layout: Layout | None
    links: Ints
    years: Sequence[int]
    runs: Sequence[Run]
    published: Published | None
    past: Mapping[int, Floats]
    title: str | None
    caption: Caption
    notes: Sequence[str]
    doubts: Sequence[tuple[Doubt, Sequence[str]]]  # each with the runs that it is limited to
    opens_on: int | None  # a region, in place of the whole


def in_fives(singles: Floats) -> Floats:
    """(..., single age) -> (..., five-year group)."""
    return np.add.reduceat(singles, range(0, singles.shape[-1], 5), axis=-1)
