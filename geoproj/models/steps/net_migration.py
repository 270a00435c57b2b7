"""Migration as a net rate on each cohort."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import Grouping
from geoproj.models.engine import Cohorts


@dataclass(frozen=True, eq=False)
class NetRateMigration:
    """Next = cohort x (survival + net rate), with ``rates`` (period, ..., region, sex, cohort).

    With ``cap_within``, a region that gains both migrants and share of its parent's age group
    has m(t+5) <= m(t) q(t) / q(t+5) (Koike et al. 2004, section III-1-(3)).
    """

    rates: Floats
    cap_within: Grouping | None = None

    def step(self, states: Sequence[Floats], survival: Floats, previous: Cohorts | None) -> Cohorts:
        start = cohorts(states[-1])
        rates = self.rates[len(states) - 1]
        if self.cap_within is not None and previous is not None:
            earlier = cohorts(states[-2])
            share_before = ratio(earlier, self.cap_within.total(earlier))
            share_now = ratio(start, self.cap_within.total(start))
            gaining = (share_now > share_before) & (previous.net_migration > 0)
            cap = previous.net_migration * ratio(share_before, share_now)
            rates = np.where(gaining, np.minimum(rates, cap), rates)
        rates = np.maximum(rates, -survival)
        return Cohorts(start * (survival + rates), rates)
