"""Given rates, run as they are: no cap, correction or control."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.arrays import Floats
from geoproj.demography.fertility import Ages
from geoproj.models import engine
from geoproj.models.engine import Assumptions, Cohorts, Projection, Workings
from geoproj.population import Population, cohorts


@dataclass(frozen=True, eq=False)
class GivenRates:
    """The first three are (period, region, sex, cohort), the two ratios (period, region)."""

    survival: Floats
    net_migration: Floats
    arrivals: Floats
    child_woman_ratio: Floats
    sex_ratio: Floats
    women: Ages

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        period = len(states) - 1
        rates = self.net_migration[period]
        # Published rates are rounded, so an emptied cohort's may sum to just under zero.
        change = np.maximum(survival + rates, 0)
        return Cohorts(cohorts(states[-1]) * change + self.arrivals[period], rates)


def project(base: Population, rates: GivenRates) -> Projection:
    """P(x+5, t+5) = P(x, t) x (survival + net migration); ages 0-4 from the two ratios."""
    assumptions = Assumptions(
        rates.survival, rates, rates.child_woman_ratio, rates.sex_ratio, rates.women
    )
    return engine.run(base, assumptions, Workings())
