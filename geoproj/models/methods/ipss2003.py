"""IPSS's municipal projection of December 2003 (Koike, Nishioka and Yamauchi 2004).

Section numbers are the paper's. Where it is silent, docs/methods/methods.md lists the rulings.
"""

from dataclasses import astuple, dataclass, replace
from functools import partial

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, filled, interpolated
from geoproj.core.errors import counted
from geoproj.core.population import Population
from geoproj.demography import fertility
from geoproj.demography.fertility import WOMEN_15_49
from geoproj.demography.migration import overall_pct
from geoproj.demography.statistics import mean_and_sd
from geoproj.models.engine import Method, Projection, Setting, Workings
from geoproj.models.methods import net_rates
from geoproj.models.steps.net_migration import NetRateMigration
from geoproj.spatial.smoothing import plain_mean, trimmed_mean

PERIODS_JUDGED = 4
FEWEST_PERIODS = 3
STEADY_SIZE = 6_000  # from here up, the spread of rates no longer depends on size (footnote 3)
TRUSTED_SIZE = 30_000  # from here up, the latest rate is always taken
MIGRATION_PERIODS = (0, 3, 6)  # initial, smoothed, smoothed twice; 0 is the last observed period
DIFFERENTIAL_PERIODS = (0, 6)  # initial, smoothed


@dataclass(frozen=True)
class Ipss2003(Method):
    """Migration and fertility differentials that drift towards the neighbours'."""

    outliers: bool = True
    smoothing: bool = True
    share_cap: bool = True
    trim_cwr: bool = False

    def project(self, setting: Setting) -> Projection:
        method = replace(self, outliers=self.outliers and _can_judge_outliers(setting.history))
        # The prefectural projection holds the latest rates constant (III-1-(1)).
        constant = Ipss2003(outliers=False, smoothing=False, share_cap=False)
        return net_rates.project(setting, partial(_assume, method), partial(_assume, constant))


def _can_judge_outliers(history: Population) -> bool:
    if len(history.years) <= FEWEST_PERIODS:
        journal.note("Outliers are not judged: that takes four censuses.")
    elif (history.totals[-2] >= STEADY_SIZE).sum() < 2:
        journal.note(
            "Outliers are not judged: that takes two regions of {steady_size:,} people.",
            STEADY_SIZE,
        )
    else:
        return True
    return False


def _assume(method: Ipss2003, setting: Setting, survival: Floats) -> net_rates.NetRateAssumptions:
    outliers, smoothing, share_cap, trim_cwr = astuple(method)
    neighbours, parents = setting.neighbours, setting.regions.parents
    periods = np.arange(1, setting.periods + 1)
    size = setting.history.totals[-2]
    centres = setting.centres
    designated = setting.regions.designated(setting.base_year)

    # III-1-(1): the latest net migration rates, unless they are outliers.
    observed = net_rates.observed_rates(setting, PERIODS_JUDGED)
    raw = observed.rates[-1]
    replaced = is_outlier(observed.rates, size) if outliers else np.zeros(raw.shape, dtype=bool)
    initial = raw.copy()
    initial[replaced] = np.nanmedian(observed.rates[:-1, replaced], axis=0) if replaced.any() else 0

    # III-1-(2): the neighbours' trimmed mean after 15 years, and its trimmed mean after 30.
    keep = centres | designated | (not smoothing)
    smoothed = filled(trimmed_mean(initial, neighbours, keep), observed.fallback)
    smoothed_twice = trimmed_mean(smoothed, neighbours, keep)
    initial = net_rates.completed(initial, neighbours, observed.fallback)
    rates = interpolated(periods, MIGRATION_PERIODS, np.stack([initial, smoothed, smoothed_twice]))

    # III-1-(3): the share cap needs projected shares, so the step applies it.
    migration = NetRateMigration(rates, cap_within=parents if share_cap else None)

    # III-2-(2): child-woman differentials, from the last three censuses' mean if unstable, reach
    # the plain mean of the neighbours in the same parent after 30 years.
    censuses = setting.history.latest(PERIODS_JUDGED + 1).counts
    past = fertility.child_woman_differentials(censuses, parents, WOMEN_15_49, setting.age_width)
    unstable = is_outlier(past, size) if outliers else np.zeros(len(size), dtype=bool)
    first = past[-1].copy()
    first[unstable] = np.nanmean(past[-3:, unstable], axis=0)
    siblings = neighbours.within(parents.index)
    mean = trimmed_mean if trim_cwr else plain_mean
    last = filled(mean(first, siblings, centres | (not smoothing)), 1.0)
    first = net_rates.completed(first, siblings, 1.0)
    differentials = interpolated(periods, DIFFERENTIAL_PERIODS, np.stack([first, last]))

    if outliers:
        journal.note(
            "Outliers replaced: {rates} in {regions}, and {differentials}.",
            counted(int(replaced.sum()), "migration rate"),
            counted(int(replaced.any(axis=(1, 2)).sum()), "region"),
            counted(int(unstable.sum()), "child-woman differential"),
        )
    workings = Workings(
        by_region={
            "neighbours": neighbours.degree,
            "centre": centres,
            "designated": designated,
            "migration_raw_pct": overall_pct(raw, setting.history.counts[-2]),
            "migration_smoothed_pct": overall_pct(smoothed, setting.history.counts[-2]),
            "cwr_differential_raw": past[-1],
            "cwr_differential_initial": first,
            "cwr_differential_smoothed": last,
        },
        by_cohort={
            "raw": raw,
            "outlier": replaced,
            "initial": initial,
            "smoothed": smoothed,
            "smoothed_twice": smoothed_twice,
        },
    )
    return net_rates.NetRateAssumptions(migration, differentials, workings)


def is_outlier(series: Floats, size: Floats) -> Flags:
    """Whether the last value of ``series`` (time, region, ...) is a small region's one-off.

    The series must vary unusually (SD >= mean + 2 SD of that SD among regions of steady size),
    and its last value lie farther from the median of the earlier ones than any of them does.
    """
    known = ~np.isnan(series)
    spread = np.where(known.sum(axis=0) >= FEWEST_PERIODS, mean_and_sd(series)[1], np.nan)
    usual, variation = mean_and_sd(spread[size >= STEADY_SIZE])
    suspect = (spread >= usual + 2 * variation) & known[-1]
    suspect[size >= TRUSTED_SIZE] = False
    if suspect.any():
        distance = np.abs(series[:, suspect] - np.nanmedian(series[:-1, suspect], axis=0))
        suspect[suspect] = distance[-1] > np.nanmax(distance[:-1], axis=0)
    return suspect
