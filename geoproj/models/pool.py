"""The migrant pool's step (IPSS 2018, sections 6-2 and 9)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geoproj.arrays import Floats, ratio
from geoproj.models.engine import Cohorts
from geoproj.population import STEP, cohorts

# Cohorts that end the period aged 5-64: their pool holds international migration too.
_OPEN_TO_THE_WORLD = slice(0, 60 // STEP)


def national_shares(people: Floats) -> Floats:
    """(..., region, sex, cohort): each region's share of all."""
    return ratio(people, people.sum(axis=-3, keepdims=True), 0.0)


@dataclass(frozen=True, eq=False)
class PoolMigration:
    """Out-migrants leave at their rates, and one pool of in-migrants is shared out.

    ``out_rates`` and initial ``shares`` are (period, region, sex, cohort). ``reference`` (region,
    sex, cohort) is the regions' shares of the people who gave rise to those, five years before the
    base. ``origins`` weighs (destination, origin). ``totals`` (period, sex, cohort) is the whole's
    population at each period's end; without it the pool is the out-migrants at every age.
    """

    out_rates: Floats
    shares: Floats
    reference: Floats
    origins: sparse.csr_array
    totals: Floats | None

    @cached_property
    def _reference_at_origins(self) -> Floats:
        return self._at_origins(self.reference)

    def _at_origins(self, shares: Floats) -> Floats:
        by_region = np.moveaxis(shares, -3, 0)
        weighted = self.origins @ by_region.reshape(len(by_region), -1)
        return np.moveaxis(weighted.reshape(by_region.shape), 0, -3)

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        period, start = len(states) - 1, cohorts(states[-1])
        out_rate = np.minimum(self.out_rates[period], survival)
        stayers = start * (survival - out_rate)

        pool = (start * out_rate).sum(axis=-3, keepdims=True)
        if self.totals is not None:
            left = self.totals[period] - stayers.sum(axis=-3, keepdims=True)
            pool[..., _OPEN_TO_THE_WORLD] = left[..., _OPEN_TO_THE_WORLD]

        now = national_shares(start)
        origin_correction = ratio(self._at_origins(now), self._reference_at_origins, 1.0)  # C
        own_correction = ratio(now, self.reference, 1.0)  # G
        shares = self.shares[period] * origin_correction * np.minimum(own_correction, 1)
        # If no region draws migrants at some age, they go where the people of that age are.
        shares = ratio(shares, shares.sum(axis=-3, keepdims=True), now)
        arrivals = shares * np.maximum(pool, 0)

        workings = {
            "out_rate": out_rate,
            "origin_correction": origin_correction,
            "own_correction": own_correction,
            "pool_share": shares,
            "pool": pool,
            "in_migrants": arrivals,
        }
        return Cohorts(stayers + arrivals, ratio(arrivals, start, 0.0) - out_rate, workings)
