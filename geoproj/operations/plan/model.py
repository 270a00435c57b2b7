"""A plan: its years, its whole people, and what the planner gave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from geoproj.core.arrays import Floats
from geoproj.i18n import Message, Words
from geoproj.inputs.service_counts.for_plans import Given
from geoproj.japan.plans import Group, Kind


@dataclass(frozen=True)
class Years:
    """The ``shown`` years: counts up to ``counted``, and the plan's ``first`` to ``last``."""

    shown: tuple[int, ...]
    counted: int
    first: int
    last: int

    @property
    def before(self) -> tuple[int, ...]:
        return tuple(year for year in self.shown if year < self.first)

    @property
    def ahead(self) -> tuple[int, ...]:
        """The years that have a need: the plan's own, and any outlook after them."""
        return self.shown[len(self.before) :]


@dataclass(frozen=True, eq=False)
class Plan:
    """Area 0 is the whole. The zones follow it, if there are several.

    ``runs`` has each scenario's whole people (year, area, cell), and the plan is of the ``chosen``
    one. ``bounds`` has the lower bound, the people and the upper bound (3, year, area) of some
    ages, at that ``level`` in per cent. ``notes`` must be said on the first sheet.
    """

    kind: Kind
    years: Years
    codes: Sequence[str]
    names: Sequence[Words]
    runs: Mapping[str, Floats]
    chosen: str
    given: Given
    bounds: Mapping[Group, Floats]
    level: float | None
    notes: Sequence[Message]

    @property
    def people(self) -> Floats:
        return self.runs[self.chosen]

    @property
    def zones(self) -> range:
        """The areas whose need is worked out, and which add up to the whole."""
        return range(1, len(self.codes)) or range(1)

    def ahead(self, groups: Sequence[Group], run: str | None = None) -> Floats:
        """(area, group, year): the people in the years that have a need."""
        people = self.runs[run or self.chosen][len(self.years.before) :]
        return self.kind.people_of(groups, people).transpose(1, 2, 0)

    @property
    def behind_counts(self) -> Floats:
        """(area, item): the people in the year of the counts."""
        people = self.people[self.years.shown.index(self.given.year)]
        return self.kind.people_of(self.kind.items, people)
