"""What the children's, the school and the long-term care plan count, and on which day."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.core.package_data import shipped_rows
from geoproj.core.population import FEMALE, MALE

SCHOOL_YEAR_STARTS, CENSUS_DAY = "04-01", "10-01"
AGE_BEFORE_SCHOOL = 5  # a grade plus this is its age when the school year starts
OLDEST = 120
CARE_PERIOD, CARE_OUTLOOK = 2027, range(2030, 2051, 5)  # the tenth plan's first year; later years
SERVICES = ("day_care", "kindergarten", "club")
LEVELS = ("support_1", "support_2", "care_1", "care_2", "care_3", "care_4", "care_5")
STAGES = {"primary": (6, 11), "junior_high": (12, 14)}
PUPILS = "pupils"


@dataclass(frozen=True)
class Group:
    """Those aged ``first`` to ``last``, of one ``sex`` or both, as users of a ``service``."""

    first: int
    last: int = OLDEST
    sex: int | None = None
    service: str = ""

    def holds(self, other: "Group") -> bool:
        within = self.first <= other.first and other.last <= self.last
        return within and self.sex in (None, other.sex) and self.service in ("", other.service)


@dataclass(frozen=True)
class Kind:
    """A plan of so many ``years``, whose people on its ``day`` are given in these ``cells``.

    It has a count and a need for each of its ``items``, and a rate for each of those ``rated``.
    Rates differ by zone only if it is ``zoned``, and then each of those ``rated`` has a supply.
    """

    name: str
    day: str
    years: int
    cells: tuple[Group, ...]
    items: tuple[Group, ...]
    rated: tuple[Group, ...]
    zoned: bool = True

    @property
    def services(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(item.service for item in self.items))

    def people_of(self, groups: Sequence[Group], people: Floats) -> Floats:
        """(..., cell) -> (..., group)."""
        ages = [Group(group.first, group.last, group.sex) for group in groups]
        return people @ np.array([[own.holds(cell) for own in ages] for cell in self.cells], int)


def children() -> Kind:
    ages = ([(0, 0), (1, 1), (2, 2), (3, 5)], [(3, 5)], [(6, 8), (9, 11)])
    items = tuple(
        Group(first, last, service=service)
        for service, bands in zip(SERVICES, ages, strict=True)
        for first, last in bands
    )
    cells = tuple(Group(age, age) for age in range(18))
    return Kind("children", SCHOOL_YEAR_STARTS, 5, cells, items, items)


def schools(stages: Sequence[str]) -> Kind:
    rated = tuple(Group(*STAGES[stage], service=PUPILS) for stage in stages)
    ages = range(rated[0].first, rated[-1].last + 1)
    items = tuple(Group(age, age, service=PUPILS) for age in ages)
    return Kind("schools", "05-01", 6, tuple(Group(age, age) for age in ages), items, rated)


def care(open_age: int) -> Kind:
    """The last band is 90+, or the population's own if that starts earlier."""
    bounds = [40, *range(65, min(open_age, 90) + 1, 5), OLDEST + 1]
    cells = tuple(Group(a, b - 1, sex) for sex in (MALE, FEMALE) for a, b in pairwise(bounds))
    items = tuple(Group(c.first, c.last, c.sex, level) for c in cells for level in LEVELS)
    return Kind("care", "10-01", 3, cells, items, items, zoned=False)


def class_caps(grades: Sequence[Group], years: Sequence[int]) -> Floats:
    """(grade, year): the national standard for the most pupils in a class."""
    rows = shipped_rows("geoproj.japan", "parameters/class_caps.csv")
    caps = np.full((len(grades), len(years)), np.nan)
    ages = np.array([grade.first for grade in grades])
    for row in sorted(rows, key=lambda row: row["year"]):
        own, since = ages == int(row["grade"]) + AGE_BEFORE_SCHOOL, int(row["year"])
        caps[np.ix_(own, np.array(years) >= since)] = int(row["pupils_per_class"])
    return caps


def era_year(year: int) -> str:
    """A fiscal year as Japanese tables abbreviate it: R9, H27."""
    return f"R{year - 2018}" if year > 2018 else f"H{year - 1988}" if year > 1988 else ""
