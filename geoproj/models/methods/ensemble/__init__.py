"""Our own method: cohort ratios learnt from the history, combined with the pool model.

Its few settings were chosen on projections of Japan's municipalities to 2015 and no later.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.regions import Grouping
from geoproj.demography import fertility
from geoproj.demography.control import scale_to
from geoproj.demography.migration import net_migration_rates, overall_pct
from geoproj.models.engine import Projection, Setting, Workings, run
from geoproj.models.hindcast import Hindcast, by_size, log_ratio
from geoproj.models.methods import ipss2018
from geoproj.models.methods.ensemble import learning
from geoproj.models.methods.ensemble.periods import (
    WOMEN,
    Period,
    Surroundings,
    at_national_rates,
    moved_by,
)
from geoproj.models.methods.ensemble.register import Correction, RegisterGrowth, correction
from geoproj.models.methods.ipss2018.inputs import PoolInputs
from geoproj.models.steps.pool import PoolMigration

FEWEST_CENSUSES, FEWEST_REGIONS = 3, 20
# The pattern by size goes on changing: by this much of its last change, and less each period.
_DRIFT, _DAMPING = 0.25, 0.7
# The pool model's weight is a half with this many regions to learn from, and falls to the least.
# Choosing it by the last periods' errors did worse, since that too changes with the times.
_EVEN_REGIONS, _LEAST_POOL_WEIGHT = 100, 0.1
_CENSUSES_USED = learning.PERIODS_LEARNT + 4


def project(setting: Setting, register: RegisterGrowth | None = None) -> Projection:
    """Falls back on the pool model alone where there is too little to learn from."""
    if len(setting.history.years) < FEWEST_CENSUSES or len(setting.regions) < FEWEST_REGIONS:
        journal.note(
            f"ensemble learns from at least {FEWEST_CENSUSES} censuses of "
            f"{FEWEST_REGIONS} regions. "
            "With fewer it is ipss2018"
            + ", without the register." * bool(register)
            + "." * (not register)
        )
        return ipss2018.project(setting, PoolInputs())
    news, loadings = None, np.ones(setting.base.shape[1:])
    if register is not None:
        last = None
        if len(setting.history.years) > FEWEST_CENSUSES:
            last = Hindcast.of(setting, lambda earlier: project(earlier).population.counts, 1, 1)
            loadings = last.loadings
        news = correction(register, setting.history, last)
    weight = max(_EVEN_REGIONS / (_EVEN_REGIONS + len(setting.regions)), _LEAST_POOL_WEIGHT)
    first = setting.history.latest(_CENSUSES_USED).years[0]
    journal.note(
        f"ensemble learns from the censuses of {first}-{setting.base_year}, and gives the pool "
        f"model a weight of {weight:.2f}."
    )
    with journal.listening(journal.Listener()):
        assumptions, workings = ipss2018.assume(setting, PoolInputs())
    pool = run(setting.history, assumptions, workings)
    assert isinstance(assumptions.migration, PoolMigration)
    out_rates = np.minimum(assumptions.migration.out_rates, assumptions.survival)
    counts = _Run(setting, pool.population.counts, out_rates, weight, news, loadings).counts()
    return _projection(setting, pool, counts, news)


@dataclass(frozen=True, eq=False)
class _Run:
    """The ``pool`` model's counts also give the path of the whole, or of each parent."""

    setting: Setting
    pool: Floats
    out_rates: Floats
    pool_weight: float
    news: Correction | None
    loadings: Floats

    def counts(self) -> Floats:
        """Each projected period is the history of the next, so trust fades with the horizon."""
        around = Surroundings.of(self.setting)
        censuses = self.setting.history.latest(_CENSUSES_USED).counts
        periods = [Period(start, end, around) for start, end in pairwise(censuses)]
        slopes, pattern = learning.learn(periods), periods[-1].pattern
        drift, states = _DRIFT * (pattern - periods[-2].pattern), [self.setting.base]
        for period in range(self.setting.periods):
            start, pattern = states[-1], pattern + drift * _DAMPING**period
            ratios = np.tensordot(by_size(start.sum(axis=(1, 2))), pattern, 1)
            ratios += np.einsum("rsat,at->rsa", learning.terms(periods), slopes)
            pooled = self.pool[period + 1]
            theirs = log_ratio(
                pooled, at_national_rates(self.pool[period], pooled, pooled.sum(axis=0))
            )
            ratios += self.pool_weight * (theirs - ratios)
            ratios -= self._crowding(start, period)
            end = self._step(start, ratios, period)
            if self.news is not None and period == 0:
                end = self._corrected(self.news.of(start, end), end)
            states.append(end)
            periods = [*periods[-2:], Period(start, end, around, pattern)]
        return np.array(states)

    def _crowding(self, start: Floats, period: int) -> Floats:
        """What a region loses by having gained share, which keeps growth from compounding.

        As in the pool model, more people send more away, but draw no more in.
        """
        now, base = (people.sum(axis=(1, 2)) for people in (start, self.setting.base))
        gained = np.maximum(log_ratio(now, base * ratio(now.sum(), base.sum(), 0.0)), 0)
        loss = np.zeros(start.shape)
        loss[..., 1:] = gained[:, None, None] * self.out_rates[period]
        return loss

    def _controlled(self, people: Floats, period: int) -> Floats:
        control = self.setting.control
        by_parent = control is not None and control.level == "parent"
        areas = self.setting.regions.parents if by_parent else Grouping.whole(len(people))
        totals = areas.sum(self.pool[period + 1])
        return scale_to(people, totals, areas, self.pool[period].sum(axis=(1, 2)))

    def _step(self, start: Floats, ratios: Floats, period: int) -> Floats:
        """Ages 5 and up, then the children of the controlled women. Empty regions stay so."""
        end, nation = start, self.pool[period + 1].sum(axis=0)
        for _ in ("cohorts", "children"):
            expected = at_national_rates(start, end, nation)
            end = self._controlled(
                moved_by(expected, ratios) * start.any(axis=(1, 2), keepdims=True), period
            )
        return end

    def _corrected(self, change: Floats, end: Floats) -> Floats:
        """The register's word on each total, laid on the ages that move."""
        mean = ratio((end * self.loadings).sum(axis=(1, 2)), end.sum(axis=(1, 2)), 1.0)
        return self._controlled(end * np.exp((change / mean)[:, None, None] * self.loadings), 0)


def _projection(
    setting: Setting, pool: Projection, counts: Floats, news: Correction | None
) -> Projection:
    """The pool model's survival splits each cohort's change into deaths and moves."""
    net = filled(net_migration_rates(counts, pool.survival), 0.0)
    children = filled(
        fertility.child_woman_ratio(counts[1:], WOMEN),
        fertility.group_child_woman_ratio(counts[1:].sum(axis=1, keepdims=True), WOMEN),
    )
    by_region = {
        "migration_raw_pct": pool.workings.by_region["migration_raw_pct"],
        "migration_initial_pct": overall_pct(net[0], setting.base),
    }
    workings = Workings(
        by_region,
        {"raw": pool.workings.by_cohort["raw"], "initial": net[0]},
        first_error=news.left if news else 1.0,
    )
    return replace(
        pool,
        population=replace(pool.population, counts=counts),
        women=WOMEN,
        assumed_net_migration=net,
        assumed_child_woman_ratio=children,
        workings=workings,
    )
