"""Constant cohort-change ratios (Hamilton and Perry 1962): the baseline."""

from geoproj.core.arrays import Floats
from geoproj.demography.migration import overall_pct
from geoproj.models.engine import Method, Projection, Setting, Workings
from geoproj.models.methods import net_rates
from geoproj.models.steps.net_migration import NetRateMigration


class Ccr(Method):
    """Every cohort changes as the one before it did in the latest period."""

    def project(self, setting: Setting) -> Projection:
        return net_rates.project(setting, assume)


def assume(setting: Setting, survival: Floats) -> net_rates.NetRateAssumptions:
    observed = net_rates.observed_rates(setting, periods=1)
    initial = net_rates.completed(observed.rates[-1], setting.neighbours, observed.fallback)
    cohort_change = initial + observed.survival[-1]
    differentials, by_region = net_rates.constant_differentials(setting)
    by_region = {
        **by_region,
        "migration_raw_pct": overall_pct(observed.rates[-1], setting.history.counts[-2]),
    }
    return net_rates.NetRateAssumptions(
        # Survival only splits the constant ratio into deaths and moves.
        NetRateMigration(cohort_change - survival),
        differentials,
        Workings(by_region, {"raw": observed.rates[-1], "initial": initial}),
    )
