"""The ensemble's migration, births and constraint, as steps of the engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.population import cohorts
from geoproj.core.profile import NationalFit
from geoproj.core.regions import Grouping
from geoproj.demography import fertility
from geoproj.demography.control import scale_to
from geoproj.models.engine import Cohorts, Projection, Setting
from geoproj.models.hindcast import by_size, log_ratio
from geoproj.models.methods.ensemble import learning
from geoproj.models.methods.ensemble.periods import (
    FIVE_YEARS,
    WOMEN,
    Period,
    Surroundings,
    at_national_rates,
    moved_by,
)
from geoproj.models.methods.ensemble.register import Correction

# Each period, the pattern by size changes by this much of its last change, damped.
_DRIFT, _DAMPING = 0.25, 0.7
# Shrinking does not move a region down the pattern below this size. The smallest places are another
# kind, such as islands that draw young adults, and a village given their ratios would grow again.
_VILLAGE = 3_000


class LearntChange:
    """Migration and births: national rates, times log ratios that are learnt from the history.

    Each projected period joins the history of the next, so a region's own past counts for less
    as the horizon grows. An object therefore serves one run. A ``national`` fit gives the slopes,
    and the shape that the pattern by size leans on.
    """

    women = WOMEN

    def __init__(
        self,
        setting: Setting,
        pool: Projection,
        out_rates: Floats,
        pool_weight: float,
        national: NationalFit | None,
    ) -> None:
        self._pool, self._out_rates, self._pool_weight = pool, out_rates, pool_weight
        self._around = Surroundings.of(setting.regions, setting.neighbours)
        history = setting.history.latest(learning.CENSUSES_USED)
        priors = [national.pattern_in(year) if national else 0.0 for year in history.years[1:]]
        self._periods = [
            Period(start, end, self._around, prior)
            for (start, end), prior in zip(pairwise(history.counts), priors, strict=True)
        ]
        self._slopes = national.slopes if national else learning.learn(self._periods)
        self._pattern = self._periods[-1].pattern
        self._drift = _DRIFT * (self._pattern - self._periods[-2].pattern)

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        period, start = len(states) - 1, states[-1]
        if period:
            ended = Period(states[-2], start, self._around, assumed=self._by_size(states[:-1]))
            self._periods = [*self._periods[-2:], ended]
        self._pattern = self._pattern + self._drift * _DAMPING**period
        ratios = self._by_size(states)
        ratios += np.einsum("atrs,at->rsa", learning.terms(self._periods), self._slopes)
        before, after = self._pool.population.counts[period : period + 2]
        pooled = log_ratio(after, at_national_rates(before, after, after.sum(axis=0)))
        ratios += self._pool_weight * (pooled - ratios)
        ratios[..., 1:] -= _share_gained(states)[:, None, None] * self._out_rates[period]
        self._ratios = ratios
        older = self._projected(states, start)[..., 1:]
        return Cohorts(older, ratio(older, cohorts(start), survival) - survival)

    def children(self, states: Sequence[Floats], end: Floats) -> Floats:
        return self._projected(states, end)[..., 0]

    def assumed_ratios(self, counts: Floats) -> tuple[Floats, Floats]:
        whole = counts[1:].sum(axis=1, keepdims=True)
        own = fertility.child_woman_ratio(counts[1:], WOMEN, FIVE_YEARS)
        usual = fertility.group_child_woman_ratio(whole, WOMEN, FIVE_YEARS)
        return filled(own, usual), self._pool.assumed_sex_ratio

    def _by_size(self, states: Sequence[Floats]) -> Floats:
        """(region, sex, age): the pattern's log ratios for each region's size in the last state."""
        base, now = (people.sum(axis=(1, 2)) for people in (states[0], states[-1]))
        sizes = np.maximum(now, np.minimum(base, _VILLAGE))
        return np.tensordot(by_size(sizes), self._pattern, 1)

    def _projected(self, states: Sequence[Floats], end: Floats) -> Floats:
        """Project the last state, with births to the women of ``end``. Empty regions stay empty."""
        start, nation = states[-1], self._pool.population.counts[len(states)].sum(axis=0)
        expected = at_national_rates(start, end, nation)
        return moved_by(expected, self._ratios) * start.any(axis=(1, 2), keepdims=True)


def _share_gained(states: Sequence[Floats]) -> Floats:
    """(region): the log rise in its share of the whole since that share was lowest.

    As in the pool model, more people send more away but draw no more in. This keeps growth from
    compounding.
    """
    totals = np.array([people.sum(axis=(1, 2)) for people in states])
    at_past_shares = totals * ratio(totals[-1].sum(), totals.sum(axis=1, keepdims=True), 0.0)
    return log_ratio(totals[-1], at_past_shares.min(axis=0))


@dataclass(frozen=True, eq=False)
class PoolTotals:
    """Scales the whole, or each controlled parent, to the ``pool`` model's counts.

    In the first period it also applies the register's ``correction``, and then scales again.
    """

    setting: Setting
    pool: Floats
    correction: Correction | None

    def after_migration(self, states: Sequence[Floats], older: Floats) -> Floats:
        return self._scaled(older, len(states), slice(1, None))

    def after_births(self, states: Sequence[Floats], end: Floats) -> None:
        end[..., :1] = self._scaled(end[..., :1], len(states), slice(1))
        if self.correction is not None and len(states) == 1:
            end[:] = self._scaled(self.correction.applied(states[0], end), 1, slice(None))

    def _scaled(self, people: Floats, year: int, ages: slice) -> Floats:
        control, regions = self.setting.control, self.setting.regions
        areas = control.areas_of(regions) if control else Grouping.whole(len(regions))
        totals = areas.sum(self.pool[year])[..., ages]
        return scale_to(people, totals, areas, self.pool[year - 1].sum(axis=(1, 2)))
