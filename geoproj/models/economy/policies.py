"""A scenario of the population-economy model: changes to what it is given."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from geoproj.core.arrays import Flags, Floats
from geoproj.demography import fertility
from geoproj.japan.tfr_conversion import own_tfr_per_cwr
from geoproj.models.economy.inputs import END_AGES, FIVE_YEARS, Model, five_year_groups
from geoproj.models.scenarios.schedule import Schedule, by_period

_MIGRANTS = np.isin(END_AGES, range(20, 35))  # the ages of added international migrants


@dataclass(frozen=True)
class Participation:
    change: Schedule
    ages: range
    sexes: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Link:
    """A new travel time between two sets of regions: ``minutes``, or else a ``factor`` on it."""

    ends: tuple[Flags, Flags]
    minutes: float | None
    factor: float
    opens: int


@dataclass(frozen=True, eq=False)
class Policy:
    """A scenario for the ``named`` regions. Links and international migration ignore ``named``."""

    name: str
    named: Flags
    tfr: Schedule | None = None
    participation: Sequence[Participation] = ()
    links: Sequence[Link] = ()
    university_places: Schedule | None = None
    land_price: Schedule | None = None
    international: Schedule | None = None


def under(policy: Policy, model: Model) -> Model:
    years, named = np.array(model.years), policy.named
    given = replace(model.givens, **{name: np.array(v) for name, v in vars(model.givens).items()})
    if policy.tfr is not None:
        nation = five_year_groups(model.base.people).sum(axis=0)
        factor = own_tfr_per_cwr(nation, fertility.WOMEN_15_49, FIVE_YEARS)
        given.cwr[1:, named] = by_period(policy.tfr, years, factor * given.cwr[0, named]) / factor
    scaled: list[tuple[Floats, Schedule | None]] = [
        (given.entry_rate, policy.university_places),
        (given.land_price, policy.land_price),
    ]
    for values, schedule in scaled:
        if schedule is not None:
            values[1:, named] *= by_period(schedule, years, 1.0)
    for each in policy.participation:
        cells: Floats = np.zeros_like(given.participation[0])
        groups = sorted(
            {min(age // FIVE_YEARS, cells.shape[-1] - 1) for age in each.ages if age >= 15}
        )
        cells[np.ix_(np.flatnonzero(named), np.array(each.sexes), np.array(groups, dtype=int))] = 1
        given.participation[1:] += by_period(each.change, years, 0.0)[..., None, None] * cells
    np.clip(given.participation, 0, 1, out=given.participation)
    for link in policy.links:
        pairs = np.outer(*link.ends)
        changed = (pairs | pairs.T) & (years >= max(link.opens, years[1]))[:, None, None]
        given.travel[changed] = (
            given.travel[changed] * link.factor if link.minutes is None else link.minutes
        )
    if policy.international is not None:
        each_cell = FIVE_YEARS * by_period(policy.international, years, 0.0) / (2 * _MIGRANTS.sum())
        given.international[1:] += each_cell[..., None] * _MIGRANTS
    return replace(model, givens=given)
