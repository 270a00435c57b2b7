"""A path for all the regions together, for a pool model that is given no control."""

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import Grouping
from geoproj.demography import fertility
from geoproj.demography.migration import net_migrants, undisturbed
from geoproj.models.engine import Assumptions, Setting, simulate
from geoproj.models.steps.births import ChildWomanBirths
from geoproj.models.steps.net_migration import NetRateMigration

PERIODS_POOLED = 3


def whole_path(setting: Setting, survival: Floats, *, closed: bool) -> Floats:
    """(period, 1, sex, age): the regions' sum, projected as one region.

    Its net migration, which for a nation is the international, stays at the rates of the last
    three periods together. Its children stay in proportion to women aged 20-44, whose number
    follows the ages of childbearing more closely than that of women aged 15-49.
    """
    history = setting.history.latest(PERIODS_POOLED + 1)
    whole = Grouping.whole(len(setting.regions))
    past = setting.mortality.of_parents(setting.regions, history.years[:-1])
    usual = undisturbed(history.totals.sum(axis=1))
    pooled = usual | ~usual.any()
    moved = whole.sum(net_migrants(history.counts, past))[pooled].sum(axis=0)
    rates = ratio(moved, whole.sum(cohorts(history.counts[:-1]))[pooled].sum(axis=0), 0.0)

    if closed:
        rates = np.zeros_like(rates)

    base, women = whole.sum(setting.base), fertility.WOMEN_20_44
    by_period = np.ones((setting.periods, 1))
    births = ChildWomanBirths(
        by_period * fertility.group_child_woman_ratio(base, women, setting.age_width),
        by_period * (setting.sex_ratio or fertility.group_sex_ratio(base)),
        women,
        setting.age_width,
    )
    migration = NetRateMigration(np.broadcast_to(rates, (setting.periods, *rates.shape)))
    assumptions = Assumptions(whole.mean(survival, cohorts(setting.base)), migration, births)
    return simulate(base, assumptions)[0][1:]
