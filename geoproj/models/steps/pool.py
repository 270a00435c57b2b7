"""The migrant pool's step (IPSS 2018, sections 6-2 and 9)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Flags, Floats, Ints, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import sum_of_all
from geoproj.models.engine import Cohorts

# The pool of cohorts that end the period under this age holds international migration too.
_INTERNATIONAL_UNDER = 65


def national_shares(people: Floats) -> Floats:
    """(..., region, sex, cohort): each region's share of all."""
    return ratio(people, sum_of_all(people), 0.0)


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
    age_width: int

    @cached_property
    def _reference_at_origins(self) -> Floats:
        return self._at_origins(self.reference)

    @cached_property
    def _split_origins(self) -> tuple[Ints, Floats, sparse.csr_array]:
        """The origins that most regions share, their weights as a dense matrix, and the rest."""
        users = np.bincount(self.origins.indices, minlength=len(self.reference))
        shared = users > len(self.reference) / 4
        rest = self.origins.copy()
        rest.data[shared[rest.indices]] = 0
        rest.eliminate_zeros()
        places = np.flatnonzero(shared)
        return places, self.origins[:, places].toarray(), rest.copy()

    def _at_origins(self, shares: Floats) -> Floats:
        by_region, (places, dense, rest) = np.moveaxis(shares, -3, 0), self._split_origins
        flat = by_region.reshape(len(by_region), -1)
        weighted = rest @ flat
        weighted += dense @ flat[places]
        return np.moveaxis(weighted.reshape(by_region.shape), 0, -3)

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        return self._moved(len(states) - 1, states[-1], survival)[0]

    def workings(self, counts: Floats, survival: Floats, wanted: Flags) -> dict[str, Floats]:
        """Intermediate values (period, wanted region, sex, cohort), recomputed from ``counts``."""
        found: dict[str, Floats] = defaultdict(
            lambda: np.empty((len(survival), wanted.sum(), *survival.shape[2:]))
        )
        for period, own in enumerate(survival):
            for name, values in self._moved(period, counts[period], own)[1].items():
                found[name][period] = np.broadcast_to(values, own.shape)[wanted]
        return found

    def events(self, counts: Floats, survival: Floats) -> dict[str, int]:
        """How many out-rates were capped at survival, and how many pools were negative."""
        pools = (self._left(n, cohorts(counts[n]), own)[2] for n, own in enumerate(survival))
        return {
            "out_rates_capped": int((self.out_rates > survival).sum()),
            "negative_pools": sum(int((pool < 0).sum()) for pool in pools),
        }

    def _left(self, period: int, start: Floats, survival: Floats) -> tuple[Floats, Floats, Floats]:
        """The out-rates, those who stay, and the pool."""
        out_rate = np.minimum(self.out_rates[period], survival)
        people = start * (survival - out_rate)
        pool = np.einsum("...rsa,...rsa->...sa", start, out_rate)[..., None, :, :]
        if self.totals is not None:
            left = self.totals[period] - sum_of_all(people)
            younger = slice(_INTERNATIONAL_UNDER // self.age_width - 1)
            pool[..., younger] = left[..., younger]
        return out_rate, people, pool

    def _moved(
        self, period: int, state: Floats, survival: Floats
    ) -> tuple[Cohorts, dict[str, Floats]]:
        start = cohorts(state)
        out_rate, people, pool = self._left(period, start, survival)

        now = national_shares(start)
        origin_correction = ratio(self._at_origins(now), self._reference_at_origins, 1.0)  # C
        own_correction = ratio(now, self.reference, 1.0)  # G
        shares = np.minimum(own_correction, 1)
        shares *= origin_correction
        shares *= self.shares[period]
        # If no region draws migrants at some age, they go where the people of that age are.
        shares = ratio(shares, sum_of_all(shares), now)
        arrivals = shares * np.maximum(pool, 0)
        people += arrivals
        net = ratio(arrivals, start, 0.0)
        net -= out_rate

        workings = {
            "out_rate": out_rate,
            "origin_correction": origin_correction,
            "own_correction": own_correction,
            "pool_share": shares,
            "pool": pool,
            "in_migrants": arrivals,
        }
        return Cohorts(people, net), workings
