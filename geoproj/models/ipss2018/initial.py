"""Initial out-migration rates and pool shares (IPSS 2018, section 6-1)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj import journal
from geoproj.arrays import Column, Floats, Labels, filled, ratio
from geoproj.demography import mobility
from geoproj.models.engine import Setting
from geoproj.models.ipss2018.classes import BASES, CLASSES, PERIODS
from geoproj.models.ipss2018.inputs import Override, PoolInputs
from geoproj.population import STEP
from geoproj.spatial.smoothing import regional_centres, trimmed_mean

_BASIS_NAMES = np.array(list(BASES), dtype=object)


@dataclass(frozen=True, eq=False)
class Past:
    """``people`` at each period's start, and net ``migrants`` (period, region, sex, cohort)."""

    starts: tuple[int, ...]
    people: Floats
    migrants: Floats

    def places(self, periods: Sequence[int]) -> list[int]:
        """Those of the numbered periods that there are; the latest if there is none."""
        found = [place for n in periods if (place := n - PERIODS + len(self.starts) - 1) >= 0]
        return found or [len(self.starts) - 1]

    def describe(self, periods: Sequence[int]) -> str:
        return " ".join(f"{self.starts[p]}-{self.starts[p] + STEP}" for p in self.places(periods))


@dataclass(frozen=True, eq=False)
class Plan:
    """For out-rates and for shares (2, period, region, sex, cohort): the basis, and a factor."""

    bases: Column
    factors: Floats

    def names(self, rate: int) -> Labels:
        return _BASIS_NAMES[self.bases[rate]]


def _schedule(label: str, periods: int) -> list[int]:
    return [list(BASES).index(CLASSES[label][min(period, 2)]) for period in range(periods)]


def plan(labels: Labels, exceptions: Column, overrides: Sequence[Override], periods: int) -> Plan:
    """From each region's class, its ``exceptions`` by sex and cohort, and what is set by hand."""
    distinct, index = np.unique(labels, return_inverse=True)
    by_class = np.array([_schedule(label, periods) for label in distinct], dtype=np.int8)
    bases = np.empty((2, periods, *exceptions.shape), dtype=np.int8)
    bases[:] = by_class[index].T[..., None, None]
    for letter in "CDE":
        bases[:, :, exceptions == letter] = list(BASES).index(letter)
    factors = np.ones(bases.shape)
    for row in sorted(overrides, key=lambda row: len(row.conditions)):  # the more specific wins
        for period, basis in enumerate(_schedule(row.label, periods)):
            if row.period in (None, period):
                at = (row.rate, period, row.region, row.sex, row.cohort)
                cells = tuple(slice(None) if part is None else part for part in at)
                bases[cells], factors[cells] = basis, row.factor
    return Plan(bases, factors)


def initial_values(
    setting: Setting, past: Past, plan: Plan, inputs: PoolInputs
) -> tuple[Floats, Floats]:
    """Out-rates and in-migrants (period, region, sex, cohort), as if in the last past period.

    In-migrants = people x (out-rate + net rate), and never below 0. Several periods are pooled
    as summed movers over summed people.
    """
    people = past.people[-1]
    turnover = _turnover(setting, past, inputs) if inputs.out_migration is None else None
    out_rates, arrivals = {}, {}
    for name, basis in BASES.items():
        places = past.places(basis.net_periods)
        net = ratio(past.migrants[places].sum(axis=0), past.people[places].sum(axis=0))
        if turnover is None:
            out_rates[name] = _pooled_out_rates(past, basis.out_periods, inputs)
        else:
            out_rates[name] = mobility.out_rates(net, turnover)
        moved = people * filled(net, 0.0)
        if places == [len(past.starts) - 1]:
            moved = past.migrants[-1]  # counts, so that arrivals in an empty cohort are kept
        if name == "R" and inputs.register is not None:
            expected = people * inputs.register.cohort_change
            moved = moved + filled(expected - setting.base[..., 1:], 0.0)
        arrivals[name] = np.maximum(people * out_rates[name] + moved, 0)

    out = np.choose(plan.bases[0], list(out_rates.values())) * plan.factors[0]
    come = np.choose(plan.bases[1], list(arrivals.values())) * plan.factors[1]
    return _smoothed(setting, people, out, come) if inputs.smooth_initial else (out, come)


def _pooled_out_rates(past: Past, periods: Sequence[int], inputs: PoolInputs) -> Floats:
    """The census's rates in those of the periods that it has, else in its latest."""
    given = inputs.out_migration
    assert given
    places = [place for place in past.places(periods) if past.starts[place] in given]
    if not places:
        return given[max(given)]
    rates = np.stack([given[past.starts[place]] for place in places])
    people = past.people[places]
    return ratio((rates * people).sum(axis=0), people.sum(axis=0), rates.mean(axis=0))


def _turnover(setting: Setting, past: Past, inputs: PoolInputs) -> Floats:
    fit = mobility.mobility_known_in(setting.base_year)
    moves = mobility.moves_for_size(setting.history.totals[-1], fit)
    by_size = f"size (as in Japan's register of {fit.year})" if fit.year else "an assumed 4% a year"
    if inputs.moves is not None:
        moves, by_size = filled(inputs.moves, moves), f"gross moves, else {by_size}"
    journal.note(
        f"Estimated: out-migration rates, from a standard age schedule and {by_size}. "
        "Give the census's with --out-migration."
    )
    return mobility.turnover(moves, past.people[-1])


def _smoothed(setting: Setting, people: Floats, out: Floats, come: Floats) -> tuple[Floats, Floats]:
    """The same, with net rates passed through the neighbours' trimmed mean (IPSS 2003)."""
    keep = regional_centres(setting.history.totals[-1], setting.neighbours)
    keep |= setting.regions.designated(setting.base_year)
    net = (ratio(come, people) - out).swapaxes(0, 1)
    net = filled(trimmed_mean(net, setting.neighbours, keep), 0.0).swapaxes(0, 1)
    out = np.maximum(out, -net)  # or the floor on in-migrants would undo the smoothing
    return out, np.where(people > 0, people * (out + net), come)
