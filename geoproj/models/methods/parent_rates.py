"""Small areas at their municipality's rates, as in NILIM's tool. One census of them is enough."""

from dataclasses import replace

import numpy as np

from geoproj.core.arrays import Floats, filled
from geoproj.demography.migration import net_migration_rates
from geoproj.models.engine import Method, Projection, Setting, Workings
from geoproj.models.methods import ccr, net_rates
from geoproj.models.steps.net_migration import NetRateMigration


class ParentRates(Method):
    """Every region has its parent's cohort-change and child-woman ratios, and its own ages.

    The parent's are those of the control, or else its own of the latest period.
    """

    censuses_as_itself = 1

    def project(self, setting: Setting) -> Projection:
        of_parents = ccr.assume if len(setting.history.years) > 1 else _alike
        run = net_rates.project(setting, _alike, of_parents)
        parents = setting.regions.parents.total(run.population.counts)
        rates = filled(net_migration_rates(parents, run.survival), 0.0)
        return replace(run, assumed_net_migration=rates)


def _alike(setting: Setting, survival: Floats) -> net_rates.NetRateAssumptions:
    """No differences. Scaling each cohort to the parent's path then gives it the parent's ratio."""
    no_moves = NetRateMigration(np.zeros_like(survival))
    return net_rates.NetRateAssumptions(no_moves, np.ones(survival.shape[:2]), Workings())
