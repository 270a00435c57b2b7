"""A result's people on a plan's own day, as whole people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Floats, interpolated, ratio
from geoproj.core.population import Population
from geoproj.demography.count_days import cohorts_later, in_every_year, shifted, years_between
from geoproj.demography.rounding import half_up, whole_people
from geoproj.i18n import Message, _
from geoproj.i18n.titles import day_label
from geoproj.japan.plans import CENSUS_DAY, SCHOOL_YEAR_STARTS, Group, Kind
from geoproj.models.scenarios.settings import BASELINE
from geoproj.results.stored import Stored

LAYERS = ("history_population", "scenario_population", "area_intervals")
# The ages for which a result may have intervals, by the start of their columns' names.
_BOUNDED = {
    "children": {"age_0_14": Group(0, 14), "age_6_11": Group(6, 11)},
    "schools": {"age_6_11": Group(6, 11)},
    "care": {"age_65_plus": Group(65), "age_75_plus": Group(75)},
}


@dataclass(frozen=True, eq=False)
class PlanPeople:
    """The ``stored`` result, counted on ``day`` if that is known, for a ``kind`` of plan."""

    stored: Stored
    kind: Kind
    day: str | None
    by_zone: bool

    @property
    def _age_day(self) -> str:
        """The day on which ages are taken."""
        return SCHOOL_YEAR_STARTS if self.kind.name == "schools" else self.kind.day

    @property
    def _counted_on(self) -> str:
        return self.day or (self._age_day if self.stored.population.yearly else CENSUS_DAY)

    @property
    def shift(self) -> float:
        return years_between(self._counted_on, self._age_day)

    @property
    def last_counted(self) -> int:
        """The last year whose figure owes nothing to the projection."""
        return self.stored.years[0] - (self.shift > 0)

    @property
    def counted_years(self) -> list[int]:
        """The years of the counts, without one that would have to be extended backwards."""
        past = self.stored.past.years if self.stored.past else ()
        return [*past[self.shift < 0 :], self.stored.years[0]]

    @property
    def chosen(self) -> str:
        return str(self.stored.about.get("scenario", BASELINE))

    @cached_property
    def runs(self) -> dict[str, Population]:
        layer = self.stored.tables.get("scenario_population")
        names = () if layer is None else layer.scenario.unique()
        runs = {name: self.stored.under(name) for name in names}
        return runs | {self.chosen: self.stored.population}

    def _exact(self, run: str, years: Sequence[int], groups: Sequence[Group]) -> Floats:
        """(year, zone, group), not rounded."""
        every, people = in_every_year(self.stored.past, self.runs[run])
        people = shifted(people, self.shift)
        if later := years_between(self._age_day, self.kind.day):
            people = cohorts_later(people, later)
        people = people[[every.index(year) for year in years]]
        if not self.by_zone:
            people = people.sum(axis=1, keepdims=True)
        sums = [
            people[:, :, slice(None) if g.sex is None else [g.sex], g.first : g.last + 1]
            for g in groups
        ]
        return np.stack([own.sum(axis=(2, 3)) for own in sums], axis=-1)

    def whole_people(self, years: Sequence[int]) -> dict[str, Floats]:
        """Each run's (year, area, cell). What a scenario leaves alone is rounded the same."""
        exact = {run: self._exact(run, years, self.kind.cells) for run in self.runs}
        first = next(iter(exact.values()))
        rounded, found = np.array(list(map(whole_people, first)), dtype=float), {}
        for run, tables in exact.items():
            tables = np.where(np.isclose(tables, first, rtol=0, atol=1e-4), rounded, tables)
            found[run] = _with_whole(np.array(list(map(whole_people, tables)), dtype=float))
        return found

    def bounds(self, years: Sequence[int], people: Floats) -> dict[Group, Floats]:
        """(lower, people, upper) by year and area, in the result's own proportion to its people."""
        found, kind = {}, self.kind
        for name, group in _BOUNDED[kind.name].items():
            if f"{name}_lower" not in self.stored.tables["summary"]:
                continue
            if kind.name == "schools" and not any(map(group.holds, kind.cells)):
                continue
            middle = kind.people_of([group], people)[..., 0]
            at = np.array(years) + self.shift
            lower, upper = (
                half_up(middle * interpolated(at, self.stored.years, self._spread(name, side)))
                for side in ("lower", "upper")
            )
            found[group] = np.array([lower, middle, upper])
        return found

    def _spread(self, name: str, side: str) -> Floats:
        """(result's year, area): a bound over the people; NaN for a sum that has no interval."""
        stored, column = self.stored, f"{name}_{side}"
        people = stored.by_year(name).astype(float)
        zones = ratio(stored.by_year(column).astype(float), people, 1.0)
        if len(stored.regions) == 1:
            return zones
        whole = np.full(len(people), np.nan)
        if column in (bounds := stored.area_intervals.of(stored.population.totals.sum(axis=1))):
            whole = ratio(bounds[column], people.sum(axis=1), 1.0)
        return np.column_stack([whole, zones]) if self.by_zone else whole[:, None]

    def notes(self, years: Sequence[int]) -> Iterator[Message]:
        """How the figures came to be those of the plan's day."""
        stored, counted, wanted = self.stored, day_label(self._counted_on), day_label(self.kind.day)
        if self.day is None and stored.population.yearly:
            yield _(
                "The result does not say its day of the year, which is taken as {day}.", counted
            )
        if not stored.population.yearly:
            yield _("Years between the result's five-year steps are interpolated along cohorts.")
        if self.shift:
            yield _(
                "The population is of {counted}. It is shifted to {day}, past years too, by "
                "interpolating each age between the two nearest years.",
                counted,
                day_label(self._age_day),
            )
        if self.kind.name == "schools":
            yield _(
                "A grade is those born from 2 April to 1 April. It is shifted from 1 April to "
                "{day} by a month's share of its change over the year.",
                wanted,
            )
        first = (stored.past or stored.population).years[0]
        for year in years:
            if not first <= year + self.shift <= stored.years[-1]:
                yield _("{year} lies just outside the result, whose trend is extended.", year)


def _with_whole(zones: Floats) -> Floats:
    if zones.shape[1] == 1:
        return zones
    return np.concatenate([zones.sum(axis=1, keepdims=True), zones], axis=1)
