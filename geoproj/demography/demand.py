"""Demand as a rate by sex and age times the population."""

from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.demography.splitting import single_ages


@dataclass(frozen=True, eq=False)
class DemandRates:
    """``rates`` (year, area, sex, single age), and each region's area."""

    rates: Floats
    areas: Ints

    def applied_to(self, counts: Floats, width: int) -> Floats:
        """(year, region, sex, age group) -> (year, region). Groups are split only if need be."""
        by_group = self.rates[..., ::width]
        if (np.repeat(by_group, width, axis=-1)[..., : self.rates.shape[-1]] == self.rates).all():
            return (counts * by_group[:, self.areas]).sum(axis=(-2, -1))
        yearly = zip(counts, self.rates, strict=True)
        return np.array(
            [(single_ages(c, width) * r[self.areas]).sum(axis=(-2, -1)) for c, r in yearly]
        )
