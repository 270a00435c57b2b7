"""The migrant pool's step (IPSS 2018, sections 6-2 and 9)."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Column, Flags, Floats, Ints, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import sum_of_all
from geoproj.models.engine import Cohorts

# The pool of cohorts that end the period under this age holds international migration too.
_INTERNATIONAL_UNDER = 65


def in_period(values: Column, period: int | Ints) -> Column:
    """The ``values`` (period, ...) of one period or several, where the last lasts for good."""
    return values[np.minimum(period, len(values) - 1)]


def national_shares(people: Floats) -> Floats:
    """(..., region, sex, cohort): each region's share of all."""
    return ratio(people, sum_of_all(people), 0.0)


@dataclass(frozen=True, eq=False)
class Origins:
    """Weights (destination, origin): ``dense`` for the ``common`` origins, and the ``rest``."""

    common: Ints
    dense: Floats
    rest: sparse.csr_array

    @classmethod
    def of(cls, weights: sparse.csr_array) -> "Origins":
        shared = np.bincount(weights.indices, minlength=weights.shape[0]) > weights.shape[0] / 4
        common, others = np.flatnonzero(shared), sparse.diags_array(1.0 * ~shared, format="csr")
        return cls(common, weights[:, common].toarray(), weights @ others)

    def weighted(self, shares: Floats) -> Floats:
        """(..., region, sex, cohort): each region's weighted sum of its origins' ``shares``."""
        by_region = np.moveaxis(shares, -3, 0)
        flat = by_region.reshape(len(by_region), -1)
        weighted = self.rest @ flat
        weighted += self.dense @ flat[self.common]
        return np.moveaxis(weighted.reshape(by_region.shape), 0, -3)


@dataclass(frozen=True, eq=False)
class PoolMigration:
    """Out-migrants leave at their rates, and one pool of in-migrants is shared out.

    ``out_rates`` and initial ``shares`` are (period, region, sex, cohort), and their last period
    lasts. ``reference`` (region, sex, cohort) is the regions' shares of the people who gave rise to
    those, five years before the base. ``totals`` (period, sex, cohort) is the whole's population at
    each period's end; without it the pool is the out-migrants at every age.
    """

    out_rates: Floats
    shares: Floats
    reference: Floats
    origins: Origins
    totals: Floats | None
    age_width: int

    @cached_property
    def _reference_at_origins(self) -> Floats:
        return self.origins.weighted(self.reference)

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        return self._moved(len(states) - 1, states[-1], survival, lambda name, values: None)

    def workings(self, counts: Floats, survival: Floats, wanted: Flags) -> dict[str, Floats]:
        """Intermediate values (period, wanted region, sex, cohort), recomputed from ``counts``."""
        found: dict[str, Floats] = defaultdict(
            lambda: np.empty((len(survival), wanted.sum(), *survival.shape[2:]))
        )

        def keep(period: int, name: str, values: Floats) -> None:
            found[name][period] = np.broadcast_to(values, survival.shape[1:])[wanted]

        for period, own in enumerate(survival):
            self._moved(period, counts[period], own, partial(keep, period))
        return found

    def events(self, counts: Floats, survival: Floats) -> dict[str, int]:
        """How many out-rates were capped at survival, and how many pools were negative."""
        pools = (self._left(n, cohorts(counts[n]), own)[2] for n, own in enumerate(survival))
        return {
            "out_rates_capped": sum(
                int((in_period(self.out_rates, n) > own).sum()) for n, own in enumerate(survival)
            ),
            "negative_pools": sum(int((pool < 0).sum()) for pool in pools),
        }

    def _left(self, period: int, start: Floats, survival: Floats) -> tuple[Floats, Floats, Floats]:
        """The out-rates, those who stay, and the pool."""
        out_rate = np.minimum(in_period(self.out_rates, period), survival)
        people = start * (survival - out_rate)
        pool = np.einsum("...rsa,...rsa->...sa", start, out_rate)[..., None, :, :]
        if self.totals is not None:
            left = self.totals[period] - sum_of_all(people)
            younger = slice(_INTERNATIONAL_UNDER // self.age_width - 1)
            pool[..., younger] = left[..., younger]
        return out_rate, people, pool

    def _moved(
        self, period: int, state: Floats, survival: Floats, show: Callable[[str, Floats], None]
    ) -> Cohorts:
        """One step. Arrays are reused as it goes, so it must ``show`` each working at once."""
        start = cohorts(state)
        out_rate, people, pool = self._left(period, start, survival)
        show("out_rate", out_rate)

        now = national_shares(start)
        shares = ratio(self.origins.weighted(now), self._reference_at_origins, 1.0)
        show("origin_correction", shares)  # C
        correction = ratio(now, self.reference, 1.0)
        show("own_correction", correction)  # G
        shares *= np.minimum(correction, 1, out=correction)
        del correction
        shares *= in_period(self.shares, period)
        # If no region draws migrants at some age, they go where the people of that age are.
        shares = ratio(shares, sum_of_all(shares), now)
        del now
        show("pool_share", shares)
        show("pool", pool)

        arrivals = np.multiply(shares, np.maximum(pool, 0), out=shares)
        show("in_migrants", arrivals)
        people += arrivals
        net = ratio(arrivals, start, 0.0)
        net -= out_rate
        return Cohorts(people, net)
