"""Our own method: cohort ratios learnt from the history, combined with the pool model.

The constants written in this package are judgements, not fits: round values, picked by hand among
a few on projections of Japan's municipalities to 2015, and for the restraints on few regions and
on the long run also by looking at projections from 2020. What is fitted is learnt in each run, or
comes from ``japan.fitted_ensemble``.
"""

from dataclasses import dataclass, replace

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import filled
from geoproj.demography.migration import net_migration_rates, overall_pct
from geoproj.japan.fitted_ensemble import register_weights
from geoproj.models.engine import Assumptions, Method, Projection, Setting, Workings, run
from geoproj.models.hindcast import Hindcast
from geoproj.models.methods import ipss2018
from geoproj.models.methods.ensemble import learning
from geoproj.models.methods.ensemble.periods import MANY_REGIONS
from geoproj.models.methods.ensemble.register import Correction, RegisterGrowth, correction
from geoproj.models.methods.ensemble.steps import LearntChange, PoolTotals
from geoproj.models.methods.ensemble.whole_children import with_registered_children
from geoproj.models.methods.ipss2018 import Ipss2018
from geoproj.models.steps.pool import PoolMigration, in_period

FEWEST_CENSUSES, FEWEST_REGIONS = 3, 20  # with a national fit, two regions will do
# The pool model's weight is 1/2 at _EVEN_REGIONS regions, and falls with more to its minimum.
# It is not chosen by the last periods' errors, since which model errs less changes over time.
_EVEN_REGIONS, _LEAST_POOL_WEIGHT = 100, 0.1


@dataclass(frozen=True, eq=False)
class Ensemble(Method):
    """The ensemble method. With too few censuses or regions it runs the pool model alone.

    With ``exact_control``, the register only moves people between regions.
    """

    register: RegisterGrowth | None = None
    exact_control: bool = False
    own_control, censuses_as_itself = "whole", FEWEST_CENSUSES

    def for_earlier_years(self) -> "Ensemble":
        return Ensemble()

    def project(self, setting: Setting) -> Projection:
        history, national = setting.history, None
        if len(history.regions) < MANY_REGIONS:
            national = history.profile.national_fit(setting.base_year, len(history.ages))
        fewest_regions = 2 if national else FEWEST_REGIONS
        if len(history.years) < FEWEST_CENSUSES or len(history.regions) < fewest_regions:
            journal.note(
                "ensemble learns from at least {fewest_censuses} censuses of {fewest_regions} "
                "regions. With fewer it is ipss2018.",
                FEWEST_CENSUSES,
                fewest_regions,
            )
            if self.register:
                journal.note("The register is not used.")
            return Ipss2018().project(setting)

        correction = self._correction(setting)
        weight = max(_EVEN_REGIONS / (_EVEN_REGIONS + len(setting.regions)), _LEAST_POOL_WEIGHT)
        if national:
            weight = _LEAST_POOL_WEIGHT
            journal.note(
                "These regions are too few to learn from alone, so ensemble draws on a fit to all "
                "the country's municipalities up to {year}.",
                int(national.years[-1]),
            )
        first = history.latest(learning.CENSUSES_USED).years[0]
        journal.note(
            "ensemble learns from the censuses of {first}-{base_year}, and gives the pool model a "
            "weight of {weight:.2f}.",
            first,
            setting.base_year,
            weight,
        )
        with journal.silenced():
            assumed, workings = ipss2018.assume(setting, Ipss2018())
        pool = run(history, assumed, workings)
        if self.register and not self.exact_control:
            pool = with_registered_children(pool, setting, self.register)
        assert isinstance(assumed.migration, PoolMigration)
        out_rates = in_period(assumed.migration.out_rates, np.arange(setting.periods))
        out_rates = np.minimum(out_rates, assumed.survival)
        change = LearntChange(setting, pool, out_rates, weight, national)
        path = PoolTotals(setting, pool.population.counts, correction)
        # The pool model's survival only splits each cohort's change into deaths and moves.
        own = run(history, Assumptions(pool.survival, change, change, [path]), Workings())
        return _with_workings(own, pool, correction)

    def _correction(self, setting: Setting) -> Correction | None:
        if self.register is None:
            return None
        last = None
        if len(setting.history.years) > FEWEST_CENSUSES:
            last = Hindcast.of(setting, self, back=1, periods=1)
        return correction(self.register, setting.history, last, register_weights(setting.base_year))


def _with_workings(own: Projection, pool: Projection, correction: Correction | None) -> Projection:
    counts = own.population.counts
    net = filled(net_migration_rates(counts, own.survival), 0.0)
    by_region = {
        "migration_raw_pct": pool.workings.by_region["migration_raw_pct"],
        "migration_initial_pct": overall_pct(net[0], counts[0]),
    }
    by_cohort = {"raw": pool.workings.by_cohort["raw"], "initial": net[0]}
    workings = Workings(by_region, by_cohort, first_error=correction.left if correction else 1.0)
    return replace(own, assumed_net_migration=net, workings=workings)
