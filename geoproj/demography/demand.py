"""Demand as a rate by sex and age times the population."""

from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.population import Population
from geoproj.demography.splitting import by_single_age


@dataclass(frozen=True, eq=False)
class DemandRates:
    """``rates`` (year, area, sex, single age), and each region's area."""

    rates: Floats
    areas: Ints

    def applied_to(self, population: Population) -> Floats:
        """(year, region). Age groups are split only if need be."""
        counts, width = population.counts, population.age_width
        by_group = self.rates[..., ::width]
        if (np.repeat(by_group, width, axis=-1)[..., : self.rates.shape[-1]] == self.rates).all():
            return (counts * by_group[:, self.areas]).sum(axis=(-2, -1))
        yearly = zip(by_single_age(population), self.rates, strict=True)
        return np.array([(ages * rates[self.areas]).sum(axis=(-2, -1)) for ages, rates in yearly])
