"""The population block."""

import numpy as np

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.demography import fertility
from geoproj.models.economy.inputs import (
    FIVE_YEARS,
    IN_GROUP,
    Coefficients,
    Givens,
    State,
    five_year_groups,
    starting,
)

_ENTRANTS = 13  # the age of university entrants, five years before


def attractions(state: State, given: Givens, earlier_people: Floats) -> dict[str, Floats]:
    """What draws migrants to each region, relative to the nation (eq. 17, 18; economy 8, 9)."""
    people = state.people.sum(axis=(1, 2))
    women = fertility.mothers(five_year_groups(state.people), fertility.WOMEN_15_49, FIVE_YEARS)

    def mean(values: Floats, weights: Floats) -> Floats:
        return ratio(values @ weights, weights.sum())

    return {
        "output": state.gdp / state.workers / (state.gdp.sum() / state.workers.sum()),
        "land_price": given.land_price / mean(given.land_price, people),
        "entry_rate": given.entry_rate
        - mean(given.entry_rate, earlier_people[..., _ENTRANTS].sum(axis=1)),
        "job_openings": given.job_openings_ratio - mean(given.job_openings_ratio, state.workers),
        "cwr": given.cwr - mean(given.cwr, women),
    }


def group_rates(
    c: Coefficients, before: dict[str, Floats], now: dict[str, Floats], earlier_m18: Floats
) -> Floats:
    """(group, region): net migration rates at ages 18-34, before regional constants (eq. 7-9)."""
    x = {name: (before[name] + now[name]) / 2 for name in now}
    return np.array(
        [
            c.m18_output * x["output"]
            + c.m18_land_price * x["land_price"]
            + c.m18_entry_rate * x["entry_rate"]
            + c.m18_job_openings * x["job_openings"],
            c.m24_output * x["output"]
            + c.m24_land_price * x["land_price"]
            + c.m24_earlier_m18 * earlier_m18
            + c.m24_job_openings * x["job_openings"],
            c.m28_output * x["output"]
            + c.m28_cwr * x["cwr"]
            + c.m28_job_openings * x["job_openings"],
        ]
    )


def net_migrants(people: Floats, given: Givens, rates: Floats) -> Floats:
    """Net migrants before balancing (equations 10-12, 6-1), given ``rates`` (group, region)."""
    return starting(people) * (given.net_rates + (rates.T @ IN_GROUP)[:, None])


def of_one_sign(migrants: Floats) -> Flags:
    return np.asarray((migrants >= 0).all(axis=0) | (migrants <= 0).all(axis=0))


def balanced(migrants: Floats, survivors: Floats, held: Flags | bool = False) -> Floats:
    """Equations 6-2 and 6-3: net migrants (region, ...) that sum to zero over the regions.

    No region loses more than its ``survivors``, which the paper does not need to say. The
    cohorts that are ``held`` are shifted as if their migrants were all of one sign.
    """
    one_sign = of_one_sign(migrants) | held
    shifted = np.maximum(migrants - one_sign * migrants.mean(axis=0), -survivors)
    gains, losses = np.maximum(shifted, 0), np.minimum(shifted, 0)
    return losses + gains * ratio(-losses.sum(axis=0), gains.sum(axis=0), 0.0)


def next_people(
    people: Floats, given: Givens, rates: Floats, held: Flags | bool = False
) -> tuple[Floats, Floats, Floats]:
    """The people five years on, and the domestic and international migrants among them."""
    survivors = starting(people) * given.survival  # 5
    domestic = balanced(net_migrants(people, given, rates), survivors, held)
    # Equation 6-4 shares migrants from abroad by final population, which is in proportion to this.
    present = survivors + domestic
    abroad = present * np.maximum(ratio(given.international, present.sum(axis=0), 0.0), -1)

    later = np.zeros(people.shape)
    later[..., FIVE_YEARS:] = present + abroad
    women = fertility.mothers(five_year_groups(later), fertility.WOMEN_15_49, FIVE_YEARS)  # 2
    later[..., :FIVE_YEARS] = (
        fertility.children(women, given.cwr, given.sex_ratio)[..., None] / FIVE_YEARS
    )  # 1, 3
    return later, domestic, abroad
