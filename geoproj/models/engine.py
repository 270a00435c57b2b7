"""The cohort-component engine that every method runs on.

A :class:`Method` turns a :class:`Setting` into :class:`Assumptions`. :func:`run` takes those
through the periods, in steps for survival and migration, births, and constraints. It returns a
:class:`Projection`, whose realised rates include whatever the steps did.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Ints, filled, ratio
from geoproj.core.population import FEMALE, MALE, Population, cohorts
from geoproj.core.regions import Regions
from geoproj.demography import fertility
from geoproj.demography.control import ControlTotals
from geoproj.demography.indicators import components_of_change
from geoproj.demography.migration import net_migrants, net_migration_rates
from geoproj.demography.survival import Mortality
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import regional_centres

ONLY_BOYS = 1e12  # as a sex ratio


@dataclass(frozen=True, eq=False)
class Setting:
    """The data that a method projects from. ``history`` ends at the base year."""

    history: Population
    periods: int
    mortality: Mortality
    neighbours: Neighbours
    control: ControlTotals | None = None
    control_to_parents: bool = True
    sex_ratio: float | None = None
    positions: Floats | None = None  # (region, 3), in kilometres

    @property
    def regions(self) -> Regions:
        return self.history.regions

    @property
    def base_year(self) -> int:
        return self.history.years[-1]

    @property
    def step(self) -> int:
        return self.history.step

    @property
    def age_width(self) -> int:
        return self.history.age_width

    @property
    def base(self) -> Floats:
        return self.history.counts[-1]

    @cached_property
    def centres(self) -> Flags:
        """The regions with more people than every neighbour in the base year."""
        return regional_centres(self.history.totals[-1], self.neighbours)

    @property
    def period_starts(self) -> Ints:
        return self.base_year + self.step * np.arange(self.periods)


class Cohorts(NamedTuple):
    """Every age group but the first at a period's end, and its net rate before constraints."""

    counts: Floats
    net_migration: Floats


class Migration(Protocol):
    """How a method ages and moves people through one period."""

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        """Advance the last of ``states``: the populations so far, each (..., region, sex, age)."""


class Births(Protocol):
    """How a method fills the first age group. ``women`` are those of its child-woman ratios."""

    @property
    def women(self) -> fertility.Ages: ...

    def children(self, states: Sequence[Floats], end: Floats) -> Floats:
        """(..., region, sex): the first age group, given the older ones in the period's ``end``."""

    def assumed_ratios(self, counts: Floats) -> tuple[Floats, Floats]:
        """The child-woman and sex ratios (period, region) behind a finished run's ``counts``."""


class Constraint(Protocol):
    """A correction within each period, such as scaling to control totals."""

    def after_migration(self, states: Sequence[Floats], older: Floats) -> Floats:
        """Correct ``older`` (every age group but the first) before births are computed from it."""

    def after_births(self, states: Sequence[Floats], end: Floats) -> None:
        """Correct the whole population at the period's ``end``, in place."""


@dataclass(frozen=True, eq=False)
class Assumptions:
    """``survival`` (period, region, sex, cohort), and the steps that act on the survivors."""

    survival: Floats
    migration: Migration
    births: Births
    constraints: Sequence[Constraint] = ()


@dataclass(frozen=True, eq=False)
class Workings:
    """A method's intermediate values by name, and ``events``: how often it hit a cap or floor.

    The shapes are (region), (region, sex, cohort) and (period, region, sex, cohort). The last are
    several times the size of the projection, so they are worked out for the regions asked for.
    ``first_error`` is the first period's expected error as a share of that without the register.
    """

    by_region: Mapping[str, Column] = field(default_factory=dict)
    by_cohort: Mapping[str, Column] = field(default_factory=dict)
    by_period: Callable[[Flags], Mapping[str, Column]] | None = None
    events: Mapping[str, int] = field(default_factory=dict)
    first_error: float = 1.0


class Estate(NamedTuple):
    """Those ``people`` (year, sex, age) of a ``region`` who live in new housing at a ``point``."""

    name: str
    region: int
    point: tuple[float, float]  # in the CRS of the regions' shapes
    people: Floats


@dataclass(frozen=True, eq=False)
class Projection:
    """The base year and the projected years, with the rates that reproduce them exactly.

    Where a rate has nobody to apply to, the assumed one stands in. The assumed net migration is
    that of the step, before control. ``conversion`` (period, region) is the TFR per CWR, if that
    is not to be found from this population. ``unseen`` (2, period, region) are the births and the
    deaths that counts and survival do not show, where they are known: of infants who die or move
    in their first period, and of movers.
    """

    population: Population
    survival: Floats
    women: fertility.Ages
    assumed_net_migration: Floats
    assumed_child_woman_ratio: Floats
    assumed_sex_ratio: Floats
    workings: Workings = Workings()
    conversion: Floats | None = None
    unseen: Floats | None = None
    estates: tuple[Estate, ...] = ()

    @property
    def base(self) -> Population:
        return self.population.up_to(self.population.years[0])

    @property
    def overview(self) -> Population:
        """The people of every year, at least by sex: all that a run in parts can show."""
        return self.population

    def without_workings(self) -> "Projection":
        kept = replace(self.workings, by_region={}, by_cohort={}, by_period=None)
        return replace(self, workings=kept)

    def only(self, wanted: Flags) -> "Projection":
        """The projection of the ``wanted`` regions alone, without workings or estates."""
        return Projection(
            self.population.only(wanted),
            self.survival[:, wanted],
            self.women,
            self.assumed_net_migration[:, wanted],
            self.assumed_child_woman_ratio[:, wanted],
            self.assumed_sex_ratio[:, wanted],
            conversion=self.tfr_per_cwr[:, wanted],
            unseen=None if self.unseen is None else self.unseen[..., wanted],
        )

    @cached_property
    def components(self) -> dict[str, Floats]:
        """Births, deaths and net migration (period, region), which add up to each change."""
        parts = components_of_change(self.population.counts, self.survival)
        if self.unseen is not None:
            births, deaths = self.unseen
            parts["births"] += births
            parts["deaths"] += deaths
            parts["net_migration"] += deaths - births
        return parts

    @cached_property
    def arrivals(self) -> Floats:
        """(period, region, sex, cohort): arrivals in empty cohorts, which no rate gives.

        In a yearly projection every net gain is arrivals, and only losses are rates: as a rate on
        a cohort of two or three, a gain would multiply whoever a scenario adds.
        """
        counts = self.population.counts
        if self.population.yearly:
            return np.maximum(net_migrants(counts, self.survival), 0)
        return counts[1:, ..., 1:] * (cohorts(counts[:-1]) == 0)

    @cached_property
    def net_migration(self) -> Floats:
        rates = net_migration_rates(self.population.counts, self.survival)
        if self.population.yearly:
            return np.minimum(filled(rates, 0.0), 0)
        return filled(rates, self.assumed_net_migration)

    @cached_property
    def child_woman_ratio(self) -> Floats:
        ratios = fertility.child_woman_ratio(
            self.population.counts[1:], self.women, self.population.age_width
        )
        return filled(ratios, self.assumed_child_woman_ratio)

    @cached_property
    def tfr_per_cwr(self) -> Floats:
        """(period, region): the factor from child-woman ratio to total fertility rate."""
        if self.conversion is not None:
            return self.conversion
        factors = self.population.profile.tfr_per_cwr(self.population, self.women)
        return np.broadcast_to(factors[:, None], self.survival.shape[:2])

    @cached_property
    def sex_ratio(self) -> Floats:
        children = self.population.counts[1:, ..., 0]
        ratios = 100 * ratio(children[..., MALE], children[..., FEMALE])
        if self.population.yearly:  # where a small district's babies may all be boys
            ratios[(children[..., FEMALE] == 0) & (children[..., MALE] > 0)] = ONLY_BOYS
        return filled(ratios, self.assumed_sex_ratio)


class Method(Protocol):
    """A way to project, with its options and its own inputs.

    Without control totals, its regions add up to its own projection at the level ``own_control``,
    if it has one. With fewer censuses than ``censuses_as_itself`` it cannot run, or falls back on
    another method.
    """

    own_control: ClassVar[Literal["whole", "parent"] | None] = "parent"
    censuses_as_itself: ClassVar[int] = 2

    def project(self, setting: Setting) -> Projection: ...

    def for_earlier_years(self) -> "Method":
        """The same options, without the inputs that describe only the real base year."""
        return self


def simulate(base: Floats, assumptions: Assumptions) -> tuple[Floats, Floats]:
    """Populations (year, ..., region, sex, age) from ``base`` on, and the migration's net rates.

    Leading axes of ``base`` are independent simulations.
    """
    counts = np.zeros((len(assumptions.survival) + 1, *base.shape))
    counts[0], net, previous = base, np.empty(counts[1:, ..., 1:].shape), None
    for period, survival in enumerate(assumptions.survival):
        states, end = list(counts[: period + 1]), counts[period + 1]
        older, net[period] = assumptions.migration.step(states, survival, previous)
        for constraint in assumptions.constraints:
            older = constraint.after_migration(states, older)
        end[..., 1:] = older
        del older
        previous = Cohorts(end[..., 1:], net[period])
        end[..., 0] = assumptions.births.children(states, end)
        for constraint in assumptions.constraints:
            constraint.after_births(states, end)
    return counts, net


def run(history: Population, assumptions: Assumptions, workings: Workings) -> Projection:
    """Project from the last year of ``history`` for as many periods as are assumed."""
    if history.step != history.age_width:
        raise ValueError("a cohort must move up by one age group in each step")
    counts, net = simulate(history.counts[-1], assumptions)
    years = tuple(history.years[-1] + history.step * n for n in range(len(counts)))
    population, births = replace(history, years=years, counts=counts, groups={}), assumptions.births
    ratios = births.assumed_ratios(counts)
    return Projection(population, assumptions.survival, births.women, net, *ratios, workings)
