"""The economy block."""

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.models.economy.inputs import FIVE_YEARS, Coefficients, Givens, State, five_year_groups


def accessibility(gdp: Floats, travel: Floats) -> Floats:
    """Equation 2: one over the travel time to the other regions, weighted by their output."""
    weights = gdp * (1 - np.eye(len(gdp)))
    return weights.sum(axis=1) / (weights * travel).sum(axis=1)


def resident_workers(people: Floats, participation: Floats, unemployment: Floats) -> Floats:
    """(region, sex): employed people by place of residence (equation 4)."""
    return (five_year_groups(people) * participation).sum(axis=-1) * (1 - unemployment)[:, None]


def workers(people: Floats, given: Givens, commuting: Floats) -> Floats:
    """Workers by place of work (equation 5), before equation 6's adjustment."""
    residents = resident_workers(people, given.participation, given.unemployment)
    return np.einsum("hs,shw->w", residents, commuting)


def capital(before: State, given: Givens) -> Floats:
    """The capital stock after five years of depreciation and investment (equation 11)."""
    kept = 1 - given.depreciation
    invested = before.gdp * given.investment_ratio * sum(kept**year for year in range(FIVE_YEARS))
    return before.capital * kept**FIVE_YEARS + invested


def density(state: State, given: Givens) -> Floats:
    """People per unit of habitable area (equation 13)."""
    return state.people.sum(axis=(1, 2)) / given.habitable_area


def output(
    c: Coefficients, fixed_effects: Floats, before: State, then: Givens, state: State, now: Givens
) -> Floats:
    """Each region's GDP (equation 1, formula 3; equations 10, 12). ``state.gdp`` is a guess."""
    share = (then.labour_share + now.labour_share) / 2
    reach = accessibility(state.gdp, now.travel) / accessibility(before.gdp, then.travel)
    growth = (
        (1 - share) * np.log(state.capital * now.utilisation / (before.capital * then.utilisation))
        + share * np.log(state.workers * now.hours / (before.workers * then.hours))
        + c.tfp_density * np.log(density(state, now) / density(before, then))
        + c.tfp_accessibility * np.log(reach)
        + c.tfp_constant
        + fixed_effects
        + now.tfp_effect
    )
    return before.gdp * np.exp(growth)
