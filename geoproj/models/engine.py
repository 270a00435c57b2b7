"""The cohort-component engine that every method runs on.

A method turns a :class:`Setting` into :class:`Assumptions`; :func:`run` takes those through the
periods and returns a :class:`Projection`, whose realised rates include whatever acted inside
the step.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Ints, filled, ratio
from geoproj.core.population import FEMALE, MALE, STEP, Population, cohorts
from geoproj.core.regions import Grouping, Regions
from geoproj.demography import fertility
from geoproj.demography.control import ControlTotals, scale_to
from geoproj.demography.migration import net_migration_rates
from geoproj.demography.survival import Mortality
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import regional_centres


@dataclass(frozen=True, eq=False)
class Setting:
    """All that a method may know. ``history`` ends at the base year."""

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
    def base(self) -> Floats:
        return self.history.counts[-1]

    @cached_property
    def centres(self) -> Flags:
        """The regions with more people than every neighbour in the base year."""
        return regional_centres(self.history.totals[-1], self.neighbours)

    @property
    def period_starts(self) -> Ints:
        return self.base_year + STEP * np.arange(self.periods)


class Cohorts(NamedTuple):
    """Ages 5 and up at a period's end, before control, and the net rates that gave them."""

    counts: Floats
    net_migration: Floats


class Migration(Protocol):
    """How a method ages and moves people through one period."""

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        """From the populations so far, base year first, each (..., region, sex, age)."""
        ...


@dataclass(frozen=True, eq=False)
class Assumptions:
    """``survival`` is (period, region, sex, cohort); the two ratios are (period, region).

    ``young_arrivals`` (period, region, sex) are children beyond those that the ratios give.
    """

    survival: Floats
    migration: Migration
    child_woman_ratio: Floats
    sex_ratio: Floats
    women: fertility.Ages = fertility.WOMEN_15_49
    control: ControlTotals | None = None
    young_arrivals: Floats | None = None


@dataclass(frozen=True, eq=False)
class Workings:
    """A method's intermediate values, by name, and counts of the limits that it met.

    The shapes are (region), (region, sex, cohort) and (period, region, sex, cohort). The last are
    several times the size of the projection, so they are worked out for the regions asked for.
    ``first_error`` is the first period's expected error, over that from the censuses alone.
    """

    by_region: Mapping[str, Column] = field(default_factory=dict)
    by_cohort: Mapping[str, Column] = field(default_factory=dict)
    by_period: Callable[[Flags], Mapping[str, Column]] | None = None
    events: Mapping[str, int] = field(default_factory=dict)
    first_error: float = 1.0


@dataclass(frozen=True, eq=False)
class Projection:
    """The base year and the projected years, with the rates that reproduce them exactly.

    Where a rate has nobody to apply to, the assumed one stands in. The assumed net migration is
    that of the step, before control. ``conversion`` (period, region) is the TFR per CWR, if that
    is not to be found from this population.
    """

    population: Population
    survival: Floats
    women: fertility.Ages
    assumed_net_migration: Floats
    assumed_child_woman_ratio: Floats
    assumed_sex_ratio: Floats
    workings: Workings = Workings()
    conversion: Floats | None = None

    def only(self, wanted: Flags) -> "Projection":
        """The ``wanted`` regions' share of the whole, without workings."""
        return Projection(
            self.population.only(wanted),
            self.survival[:, wanted],
            self.women,
            self.assumed_net_migration[:, wanted],
            self.assumed_child_woman_ratio[:, wanted],
            self.assumed_sex_ratio[:, wanted],
            conversion=self.tfr_per_cwr[:, wanted],
        )

    @cached_property
    def arrivals(self) -> Floats:
        """(period, region, sex, cohort): arrivals in empty cohorts, which no rate gives."""
        counts = self.population.counts
        return counts[1:, ..., 1:] * (cohorts(counts[:-1]) == 0)

    @cached_property
    def net_migration(self) -> Floats:
        rates = net_migration_rates(self.population.counts, self.survival)
        return filled(rates, self.assumed_net_migration)

    @cached_property
    def child_woman_ratio(self) -> Floats:
        ratios = fertility.child_woman_ratio(self.population.counts[1:], self.women)
        return filled(ratios, self.assumed_child_woman_ratio)

    @cached_property
    def tfr_per_cwr(self) -> Floats:
        """(period, region)."""
        if self.conversion is not None:
            return self.conversion
        factors = fertility.tfr_per_cwr(self.population, self.women)
        return np.broadcast_to(factors[:, None], self.survival.shape[:2])

    @cached_property
    def sex_ratio(self) -> Floats:
        children = self.population.counts[1:, ..., 0]
        ratios = 100 * ratio(children[..., MALE], children[..., FEMALE])
        return filled(ratios, self.assumed_sex_ratio)


def simulate(base: Floats, assumptions: Assumptions, parents: Grouping) -> tuple[Floats, Floats]:
    """Populations (year, ..., region, sex, age) from ``base`` on, and the steps' net rates.

    Control acts on ages 5 and up first, and then on the children of the controlled women.
    Leading axes of ``base`` are independent simulations.
    """
    control = assumptions.control
    areas = parents if control and control.level == "parent" else Grouping.whole(base.shape[-3])
    counts = np.zeros((len(assumptions.survival) + 1, *base.shape))
    counts[0], net, moved = base, np.empty(counts[1:, ..., 1:].shape), None
    for period, survival in enumerate(assumptions.survival):
        moved = assumptions.migration.step(list(counts[: period + 1]), survival, moved)
        state, older = counts[period + 1], moved.counts
        if control:
            size = np.einsum("...sa->...", counts[period])
            older = scale_to(older, control.totals[period, ..., 1:], areas, size)
        state[..., 1:] = older
        women = fertility.mothers(state, assumptions.women)
        state[..., 0] = fertility.children(
            women,
            assumptions.child_woman_ratio[period],
            assumptions.sex_ratio[period],
        )
        if assumptions.young_arrivals is not None:
            state[..., 0] = np.maximum(state[..., 0] + assumptions.young_arrivals[period], 0)
        if control:
            state[..., :1] = scale_to(state[..., :1], control.totals[period, ..., :1], areas, women)
        net[period] = moved.net_migration
    return counts, net


def run(history: Population, assumptions: Assumptions, workings: Workings) -> Projection:
    """Project from the last year of ``history`` for as many periods as are assumed."""
    counts, net = simulate(history.counts[-1], assumptions, history.regions.parents)
    years = tuple(history.years[-1] + STEP * n for n in range(len(counts)))
    return Projection(
        Population(years, history.regions, counts),
        assumptions.survival,
        assumptions.women,
        net,
        assumptions.child_woman_ratio,
        assumptions.sex_ratio,
        workings,
    )
