"""Demand as a rate by sex and age times the population."""

from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.population import STEP
from geoproj.demography.splitting import single_ages

# The Japan Medical Association's weights (JMAP), by the age from which each holds.
JMAP = {
    "medical": {0: 0.6, 15: 0.4, 40: 1.0, 65: 2.3, 75: 3.9},
    "care": {40: 1.0, 65: 9.7, 75: 87.3},
}


@dataclass(frozen=True, eq=False)
class DemandRates:
    """``rates`` (year, area, sex, single age), and each region's area."""

    rates: Floats
    areas: Ints

    def applied_to(self, counts: Floats) -> Floats:
        """(year, region, sex, age group) -> (year, region). Groups are split only if need be."""
        by_group = self.rates[..., ::STEP]
        if (np.repeat(by_group, STEP, axis=-1)[..., : self.rates.shape[-1]] == self.rates).all():
            return (counts * by_group[:, self.areas]).sum(axis=(-2, -1))
        yearly = zip(counts, self.rates, strict=True)
        return np.array([(single_ages(c) * r[self.areas]).sum(axis=(-2, -1)) for c, r in yearly])
