"""The one labelled type: people by year, region, sex and age group."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from geoproj.core.arrays import Flags, Floats, Ints
from geoproj.core.profile import LifeTables, Profile
from geoproj.core.regions import Regions

MOST_YEARS = 200  # of a projection
SEXES = ("male", "female")
MALE, FEMALE = 0, 1
BROAD_AGES: dict[str, tuple[int, int | None]] = {
    "age_0_14": (0, 14),
    "age_15_64": (15, 64),
    "age_65_plus": (65, None),
    "age_75_plus": (75, None),
}


def fold_ages(counts: Floats, groups: int) -> Floats:
    """(..., age) with the last groups merged, so that ``groups`` remain."""
    top = counts[..., groups - 1 :].sum(axis=-1, keepdims=True)
    return np.concatenate([counts[..., : groups - 1], top], axis=-1)


def cohorts(counts: Floats) -> Floats:
    """(..., age) -> (..., cohort): the people who form each group but the first, a step later.

    The top two groups merge, because both end in the open one.
    """
    people = counts[..., :-1].copy()
    people[..., -1] += counts[..., -1]
    return people


def aged(counts: Floats, width: int, first: int, last: int | None = None) -> Floats:
    """(..., age) -> (...): those aged ``first`` to ``last`` or the top, in groups of ``width``."""
    ages = slice(first // width, None if last is None else last // width + 1)
    return np.einsum("...a->...", counts[..., ages])  # several times as fast as sum, on so few


def in_groups(
    counts: Floats, width: int, groups: Mapping[str, tuple[int, int | None]]
) -> dict[str, Floats]:
    """(..., age) -> (...): the people in each of ``groups``, except any that split the open one."""
    return {
        name: aged(counts, width, first, last)
        for name, (first, last) in groups.items()
        if (first if last is None else last + 1) <= width * (counts.shape[-1] - 1)
    }


@dataclass(frozen=True, eq=False)
class Population:
    """People in ``counts`` (year, region, sex, age), ``step`` years apart.

    Age groups are ``age_width`` years wide, and the last is open. ``singles`` has, for a year in
    which they were counted, the people by single age (region, sex, age); NaN where they were not.
    ``groups`` has parts of the people that add up to ``counts``, such as foreign residents.
    ``date`` is the day of the year on which they are counted (``04-01``), if that is known.
    ``unknown`` has, by year, those of unknown age (region, sex, 1) who are spread in proportion.
    ``estimated`` has the codes whose base year is not a count.
    """

    years: tuple[int, ...]
    regions: Regions
    counts: Floats
    step: int
    age_width: int
    singles: Mapping[int, Floats] = field(default_factory=dict)
    groups: Mapping[str, Floats] = field(default_factory=dict)
    date: str | None = None
    unknown: Mapping[int, Floats] = field(default_factory=dict)
    estimated: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.counts.shape[:-1] != (len(self.years), len(self.regions), len(SEXES)):
            raise ValueError(f"counts of shape {self.counts.shape} do not match their labels")
        if not 0 <= self.counts.min(initial=0) <= self.counts.max(initial=0) < np.inf:
            raise ValueError("counts must be finite and not negative")

    @property
    def profile(self) -> Profile:
        return self.regions.profile

    @property
    def yearly(self) -> bool:
        """Whether it has every year and single ages, as a register does, and not censuses."""
        return self.step == 1

    @property
    def ages(self) -> Ints:
        """Each group's lower bound."""
        return np.arange(self.counts.shape[-1]) * self.age_width

    @property
    def open_age(self) -> int:
        return int(self.ages[-1])

    @property
    def totals(self) -> Floats:
        """(year, region), rounded to remove the float noise from spreading unknown ages."""
        return np.einsum("...sa->...", self.counts).round(6)

    @property
    def life_tables(self) -> LifeTables:
        """The default mortality of a projection that starts in the first of these years."""
        return self.profile.life_tables(self.years[0], self.step)

    def changed(self, change: Callable[[Floats], Floats], **labels: Any) -> "Population":
        """With ``change`` applied to the counts and to each group's, and any new ``labels``."""
        groups = {name: change(people) for name, people in self.groups.items()}
        return replace(self, counts=change(self.counts), groups=groups, **labels)

    def latest(self, censuses: int) -> "Population":
        """At most the last ``censuses`` years."""
        return self.changed(lambda people: people[-censuses:], years=self.years[-censuses:])

    def up_to(self, year: int) -> "Population":
        end = self.years.index(year) + 1
        return self.changed(lambda people: people[:end], years=self.years[:end])

    def only(self, wanted: Flags) -> "Population":
        if wanted.all():
            return self
        return self.regrouped(self.regions.only(wanted), lambda people: people[..., wanted, :, :])

    def regrouped(self, regions: Regions, change: Callable[[Floats], Floats]) -> "Population":
        """On other ``regions``, to which ``change`` takes arrays (..., region, sex, age)."""
        singles = {year: change(people) for year, people in self.singles.items()}
        unknown = {year: change(people) for year, people in self.unknown.items()}
        return self.changed(change, regions=regions, singles=singles, unknown=unknown)

    def with_open_age(self, age: int) -> "Population":
        return self.changed(lambda people: fold_ages(people, age // self.age_width + 1))

    def by_parent(self) -> "Population":
        return self.regrouped(self.regions.parent_regions(), self.regions.parents.sum)
