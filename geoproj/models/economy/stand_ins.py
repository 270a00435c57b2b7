"""Rules for the inputs that few users have. docs/methods/economy.md states each."""

import numpy as np
from scipy import special

from geoproj.core.arrays import Floats, ratio
from geoproj.models.economy.inputs import FIVE_YEARS

DEPRECIATION, GROWTH, INVESTMENT_RATIO, LABOUR_SHARE = 0.05, 0.01, 0.2, 0.55
# Assumed shapes of participation, men's and women's, at ages 15-19 to 90+. Only levels are fitted.
_PARTICIPATION = (
    (15, 70, 95, 97, 97, 97, 97, 96, 94, 80, 55, 35, 22, 13, 7, 3),
    (15, 70, 80, 70, 70, 73, 76, 74, 65, 50, 30, 17, 10, 6, 3, 1),
)
_COMMUTING_KM = 25.0  # commuting falls by 1/e over this distance
# Minutes to set out, and kilometres an hour as the crow flies: by road, rail and air.
_MODES = ((15, 45), (60, 130), (170, 700))


def capital(gdp: Floats, investment_ratio: Floats, depreciation: Floats) -> Floats:
    """The capital stock that this investment sustains if output grows steadily at ``GROWTH``."""
    return gdp * investment_ratio / (depreciation + GROWTH)


def participation(groups: Floats, labour_force: Floats) -> Floats:
    """(region, sex, group): the assumed shape, shifted in log odds to give each ``labour_force``.

    ``groups`` are the people, and a missing labour force (region, sex) leaves the shape as it is.
    """
    odds, adults = special.logit(np.array(_PARTICIPATION) / 100), groups[..., 15 // FIVE_YEARS :]
    low, high = np.full((2, *labour_force.shape), [[[-8.0]], [[8.0]]])
    for _ in range(50):  # bisection
        shift = (low + high) / 2
        short = (adults * special.expit(odds + shift[..., None])).sum(axis=-1) < labour_force
        low, high = np.where(short, shift, low), np.where(short, high, shift)
    rates = np.zeros(groups.shape)
    rates[..., 15 // FIVE_YEARS :] = special.expit(
        odds + np.where(np.isnan(labour_force), 0, shift)[..., None]
    )
    return rates


def commuting(leaving: Floats, entering: Floats, residents: Floats, km: Floats) -> Floats:
    """(home, workplace): shares, from the commuters who leave and enter each region."""
    flows = (np.exp(-km / _COMMUTING_KM) + 1e-6) * (1 - np.eye(len(km)))
    for _ in range(500):  # iterative proportional fitting
        flows *= ratio(entering, flows.sum(axis=0), 0.0)
        flows *= ratio(leaving, flows.sum(axis=1), 0.0)[:, None]
    shares = flows / residents[:, None]
    return shares + np.diag(1 - shares.sum(axis=1))


def travel(km: Floats) -> Floats:
    """Travel time in minutes over these distances, by the quickest of road, rail and air."""
    return np.min([setting_out + 60 * km / speed for setting_out, speed in _MODES], axis=0)
