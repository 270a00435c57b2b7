"""Initial out-migration rates and pool shares (IPSS 2018, section 6-1)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Labels, filled, ratio
from geoproj.core.population import cohorts
from geoproj.demography import bayes, mobility
from geoproj.models.engine import Setting
from geoproj.models.methods.ipss2018 import estimates
from geoproj.models.methods.ipss2018.classes import BASES, CLASSES, PERIODS
from geoproj.models.methods.ipss2018.inputs import Override, PoolInputs
from geoproj.models.methods.net_rates import completed
from geoproj.spatial.smoothing import trimmed_mean

_BASIS_NAMES = np.array(list(BASES))
_STAGES = 3  # a class has a basis for the first period, the second, and all later ones


@dataclass(frozen=True, eq=False)
class Past:
    """``people`` at each period's start, and net ``migrants`` (period, region, sex, cohort).

    ``usual`` (period, region) is false for an evacuation or a return, which is no trend.
    """

    starts: tuple[int, ...]
    people: Floats
    migrants: Floats
    usual: Flags

    def chosen(self, periods: Sequence[int]) -> Flags:
        """(period, region): which of ``periods`` (numbered 1 to 4) are observed and usual.

        A region with none gets its latest usual period, or else the latest.
        """
        numbers = np.arange(PERIODS - len(self.starts), PERIODS) + 1
        chosen = np.isin(numbers, periods)[:, None] & self.usual
        latest = len(numbers) - 1 - self.usual[::-1].argmax(axis=0)
        return chosen | (~chosen.any(axis=0) & (np.arange(len(numbers))[:, None] == latest))

    def latest(self, periods: int) -> "Past":
        last = slice(-periods, None)
        return Past(self.starts[last], self.people[last], self.migrants[last], self.usual[last])

    def tabulated(self, periods: Sequence[int], given: Collection[int]) -> Flags:
        """As :meth:`chosen`, among the periods whose start is ``given``; else their latest."""
        chosen = self.chosen(periods) & np.isin(self.starts, list(given))[:, None]
        had = np.flatnonzero(np.isin(self.starts, list(given)))
        if len(had):
            chosen[had[-1]] |= ~chosen.any(axis=0)
        return chosen


@dataclass(frozen=True, eq=False)
class Plan:
    """Each cell's basis and factor (2, period, region, sex, cohort): for out-rates, then shares.

    It ends with the last period that differs from the one before.
    """

    bases: Column
    factors: Floats

    def names(self, rate: int, wanted: Flags) -> Column:
        return _BASIS_NAMES[self.bases[rate][:, wanted]]


def _schedule(label: str, periods: int) -> list[int]:
    return [
        list(BASES).index(CLASSES[label][min(period, _STAGES - 1)]) for period in range(periods)
    ]


def plan(labels: Labels, exceptions: Column, overrides: Sequence[Override], periods: int) -> Plan:
    """Choose each cell's basis from its region's class, ``exceptions`` and ``overrides``."""
    named = [row.period for row in overrides if row.period is not None]
    periods = min(periods, max([_STAGES, *(period + 2 for period in named)]))
    distinct, index = np.unique(labels, return_inverse=True)
    by_class = np.array([_schedule(label, periods) for label in distinct], dtype=np.int8)
    bases = np.empty((2, periods, *exceptions.shape), dtype=np.int8)
    bases[:] = by_class[index].T[..., None, None]
    for letter in "CDE":
        bases[:, :, exceptions == letter] = list(BASES).index(letter)
    factors = np.ones(bases.shape) if overrides else np.broadcast_to(1.0, bases.shape)
    for row in sorted(overrides, key=lambda row: len(row.conditions)):  # the more specific wins
        for period, basis in enumerate(_schedule(row.label, periods)):
            if row.period in (None, period):
                at = (row.rate, period, row.region, row.sex, row.cohort)
                cells = tuple(slice(None) if part is None else part for part in at)
                bases[cells], factors[cells] = basis, row.factor
    return Plan(bases, factors)


def periods_used(past: Past, labels: Labels, inputs: PoolInputs, step: int) -> dict[str, Labels]:
    """(region): as text, the past periods behind the long-term out-rates and net rates."""
    names = [f"{start}-{start + step}" for start in past.starts]
    lasting = np.array([CLASSES[label][-1] for label in labels])
    used = {rate: np.empty(len(labels), dtype=object) for rate in ("out_periods", "net_periods")}
    for letter in set(lasting):
        out = net = past.chosen(BASES[letter].net_periods)  # estimated out-rates follow net rates
        if inputs.out_migration:
            out = past.tabulated(BASES[letter].out_periods, inputs.out_migration)
        for words, chosen in zip(used.values(), (out, net), strict=True):
            rows = chosen.T[lasting == letter].tolist()
            words[lasting == letter] = [" ".join(compress(names, row)) for row in rows]
    return used


def _rebased(past: Past) -> Flags:
    """(region, 1, 1): true where the last period was replaced as unusual, or started empty."""
    empty = ~past.people[-1].any(axis=(1, 2))
    return (~past.chosen([PERIODS])[-1] | empty)[:, None, None]


def reference_people(setting: Setting, past: Past) -> Floats:
    """(region, sex, cohort): the people to whom the initial rates are applied.

    They are those at the last period's start, or the base year's where :func:`_rebased` is true.
    """
    return np.where(_rebased(past), cohorts(setting.base), past.people[-1])


def _long_run_people(past: Past, reference: Floats) -> Floats:
    """The reference people, spread over the regions as they were on average in all periods.

    This makes a long-run share the mean of the periods' shares. A region with an unusual period
    keeps its reference people.
    """
    spread = ratio(past.people, past.people.sum(axis=1, keepdims=True), 0.0).mean(axis=0)
    usual = np.logical_and.reduce(past.usual)[:, None, None]
    return np.where(usual, spread * past.people[-1].sum(axis=0), reference)


def _mean_of_periods(
    past: Past, turnover: Floats, out: Floats, net: Floats
) -> tuple[Floats, Floats]:
    """The out-rates and net rates that stand for the mean of each period's out-rates and shares.

    Gross moves are estimated period by period. Estimating them from the pooled rates ``out`` and
    ``net`` would lose those of a small town whose gains and losses alternate. A region with an
    unusual period keeps the pooled rates.
    """
    own_net = filled(ratio(past.migrants, past.people), net)
    own_out = np.array([mobility.out_rates(rates, turnover) for rates in own_net])
    nation = past.people.sum(axis=1, keepdims=True)
    arrivals = ratio(np.maximum(past.people * own_out + past.migrants, 0), nation, 0.0)
    in_rate = ratio(arrivals.sum(axis=0), ratio(past.people, nation, 0.0).sum(axis=0))
    used = np.logical_and.reduce(past.usual)[:, None, None] & ~np.isnan(in_rate)
    mean_out = own_out.mean(axis=0)
    return np.where(used, mean_out, out), np.where(used, in_rate - mean_out, net)


def initial_values(
    setting: Setting, past: Past, plan: Plan, inputs: PoolInputs, *, long_run: bool
) -> tuple[Floats, Floats]:
    """Out-rates and in-migrants (period, region, sex, cohort), as if in the last past period.

    In-migrants = people x (out-rate + net rate), and never below 0. Several periods are pooled
    as summed movers over summed people, except for the ``long_run`` of the 2023 edition.
    """
    reference, given = reference_people(setting, past), inputs.out_migration
    turnover = None if given else estimates.turnover(setting, reference, inputs.moves)
    parents, rebased = setting.regions.parents, _rebased(past)
    out, come = (np.empty(each.shape) for each in plan.bases)
    for place, (name, basis) in enumerate(BASES.items()):
        if not (uses := plan.bases == place).any():
            continue
        people = _long_run_people(past.latest(3), reference) if name == "L" else reference
        chosen = past.chosen(basis.net_periods)[..., None, None]
        sums = [values.sum(axis=0, where=chosen) for values in (past.migrants, past.people)]
        net = completed(
            ratio(*sums),
            setting.neighbours,
            ratio(parents.total(sums[0]), parents.total(sums[1]), 0.0),
        )
        if turnover is not None:
            out_rate = mobility.out_rates(net, turnover)
            if name == "L" and long_run:
                out_rate, net = _mean_of_periods(past.latest(3), turnover, out_rate, net)
        elif given:
            out_rate = _pooled_out_rates(past, basis.out_periods, given)
        if inputs.shrink_out_rates:  # but never below the net loss, which is observed
            out_rate = np.maximum(bayes.shrunk(out_rate, sums[1], setting.history.totals[-1]), -net)
        # The last period alone is taken in persons, which keeps arrivals in an empty cohort.
        last_only = chosen[-1] & (chosen.sum(axis=0) == 1) & ~rebased
        moved = np.where(last_only, past.migrants[-1], people * net)
        if name == "R" and inputs.register is not None:
            expected = people * inputs.register.cohort_change
            moved += filled(expected - setting.base[..., 1:], 0.0) * last_only
            if turnover is not None:  # or the floor would cut the register's losses short
                out_rate = np.maximum(out_rate, -ratio(moved, people, 0.0))
        np.copyto(out, out_rate, where=uses[0])
        np.copyto(come, np.maximum(people * out_rate + moved, 0), where=uses[1])

    out *= plan.factors[0]
    come *= plan.factors[1]
    return _smoothed(setting, reference, out, come) if inputs.smooth_initial else (out, come)


def _pooled_out_rates(past: Past, periods: Sequence[int], given: Mapping[int, Floats]) -> Floats:
    """The census's out-rates, averaged over the ``periods`` that it has, else its latest ones."""
    latest = given[max(given)]
    rates = np.stack([given.get(start, latest) for start in past.starts])
    chosen = past.tabulated(periods, given)
    people = (past.people + 1e-9) * chosen[..., None, None]
    return ratio((rates * people).sum(axis=0), people.sum(axis=0), latest)


def _smoothed(setting: Setting, people: Floats, out: Floats, come: Floats) -> tuple[Floats, Floats]:
    """Out-rates and in-migrants after a trimmed mean of net rates over neighbours (IPSS 2003)."""
    keep = setting.centres | setting.regions.designated(setting.base_year)
    net = (ratio(come, people) - out).swapaxes(0, 1)
    net = filled(trimmed_mean(net, setting.neighbours, keep), 0.0).swapaxes(0, 1)
    out = np.maximum(out, -net)  # or the floor on in-migrants would undo the smoothing
    return out, np.where(people > 0, people * (out + net), come)
