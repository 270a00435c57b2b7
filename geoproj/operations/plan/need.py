"""Rates, need, supply and classes: the arithmetic that the workbook's formulas repeat.

NaN is a figure that cannot be had for want of a rate or a supply. Area 0 is the whole.
"""

from collections.abc import Sequence

import numpy as np

from geoproj.core.arrays import Flags, Floats, filled, ratio
from geoproj.demography.rounding import half_up
from geoproj.japan.plans import LEVELS, Group
from geoproj.operations.plan.model import Plan


def members(group: Group, items: Sequence[Group]) -> Flags:
    return np.array([group.holds(item) for item in items])


def summed(values: Floats, items: Sequence[Group], groups: Sequence[Group]) -> Floats:
    """(area, item, year) -> (area, group, year)."""
    return np.stack([values[:, members(group, items)].sum(axis=1) for group in groups], axis=1)


def _with_whole(values: Floats) -> Floats:
    """(area, ...) in which the whole is the sum of the zones."""
    return np.concatenate([values[1:].sum(axis=0)[None], values[1:]]) if len(values) > 1 else values


def _carried(typed: Floats) -> Floats:
    """(..., year) in which an empty year is as the one before."""
    values = typed.copy()
    for year in range(1, values.shape[-1]):
        values[..., year] = filled(values[..., year], values[..., year - 1])
    return values


def counted_rates(plan: Plan, groups: Sequence[Group]) -> Floats:
    """(area, group): the counts over their people.

    A whole without counts pools the zones that have them, and a zone without takes the whole's.
    """
    counts = plan.given.counts
    if not plan.kind.zoned:  # beside other levels' counts, an empty one is nobody
        rows = counts.reshape(-1, len(LEVELS))
        begun = ~np.isnan(rows).all(axis=1, keepdims=True)
        counts = np.where(begun, np.nan_to_num(rows), rows).reshape(counts.shape)
    people = np.where(np.isnan(counts), 0, plan.behind_counts)
    within = np.array([members(group, plan.kind.items) for group in groups], dtype=float).T
    users, people = np.nan_to_num(counts) @ within, people @ within
    own = ratio(users, people)
    return filled(own, filled(own[0], ratio(users[1:].sum(axis=0), people[1:].sum(axis=0))))


def rates_in_use(plan: Plan) -> Floats:
    """(area, rated, year): the zone's typed rate, else the whole's, else that of the counts."""
    typed = _carried(plan.given.rates)
    return filled(typed, typed[0], counted_rates(plan, plan.kind.rated)[..., None])


def rates(plan: Plan) -> Floats:
    """(area, item, year). At school a cohort keeps the rate at which it was counted, or entered."""
    kind, in_use = plan.kind, rates_in_use(plan)
    if kind.name != "schools":
        return in_use
    counted, years = counted_rates(plan, kind.items), plan.years.ahead
    found = np.empty((len(in_use), len(kind.items), len(years)))
    for stage, group in enumerate(kind.rated):
        for grade in np.flatnonzero(members(group, kind.items)):
            since = kind.items[grade].first - group.first  # years at this school
            for at, year in enumerate(years):
                found[:, grade, at] = in_use[:, stage, max(at - since, 0)]
                if (gone := year - plan.given.year) <= since:
                    found[:, grade, at] = filled(counted[:, grade - gone], found[:, grade, at])
    return found


def need(plan: Plan, run: str | None = None) -> Floats:
    """(area, item, year) in whole people. For care there is only the whole.

    Care's many small figures would each stay at their count, so their running sum is rounded, level
    by level.
    """
    exact = plan.ahead(plan.kind.items, run) * rates(plan)
    if plan.kind.zoned:
        return _with_whole(half_up(exact))
    order, values = by_level(plan), np.empty_like(exact[:1])
    values[0, order] = np.diff(half_up(np.nancumsum(exact[0, order], axis=0)), axis=0, prepend=0)
    return np.where(np.isnan(exact[:1]), np.nan, values)


def by_level(plan: Plan) -> list[int]:
    """The places of care's items, with each level's together."""
    return sorted(range(len(plan.kind.items)), key=lambda at: at % len(LEVELS))


def classes(plan: Plan, run: str | None = None) -> Floats:
    """(area, grade, year)."""
    return _with_whole(np.ceil(need(plan, run) / plan.given.caps))


def supply(plan: Plan) -> Floats:
    """(area, rated, year). Once any zone has one, the others have 0 and the whole has their sum."""
    typed = _carried(plan.given.supply)
    by_zone = ~np.isnan(typed[1:]).all(axis=0)
    return np.where(by_zone, _with_whole(np.nan_to_num(typed)), typed)


def certified_by_zone(plan: Plan) -> Floats:
    """(area, level, year): the whole's, shared by what each zone's people would give.

    Rounding the running sum over zones keeps the total.
    """
    levels = [Group(0, service=level) for level in LEVELS]
    certified = need(plan).reshape(1, -1, len(LEVELS), len(plan.years.ahead))
    whole = np.where(np.isnan(certified).all(axis=1), np.nan, np.nansum(certified, axis=1))
    if len(plan.codes) == 1:
        return whole
    expected = np.nan_to_num(plan.ahead(plan.kind.items) * rates(plan))[1:]
    running = summed(expected, plan.kind.items, levels).cumsum(axis=0)
    reached = half_up(whole * ratio(running, running[-1], 0.0))
    return np.concatenate([whole, np.diff(reached, axis=0, prepend=0)])
