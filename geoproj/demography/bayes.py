"""Rates from few events, shrunk by a conjugate prior (Kakihara, Nemoto and Haramiishi 2020).

Arrays have regions first. A prior is given by its mean and variance, so that the gamma and the
beta of one stratum are the same two arrays.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy  # which imports the slow scipy.special only when it is used

from geoproj.core.arrays import Floats, Ints, filled, ratio
from geoproj.demography.statistics import mean_and_sd

Family = Literal["gamma", "beta"]
STRATA = (10_000, 50_000)
_TAIL = 0.025


@dataclass(frozen=True, eq=False)
class Prior:
    """A prior's moments, missing where regions' rates do not vary. A beta needs V < E (1 - E)."""

    mean: Floats
    variance: Floats

    def parameters(self, family: Family) -> tuple[Floats, Floats]:
        """Alpha and beta. The gamma's beta is a rate: the inverse of the paper's scale."""
        if family == "gamma":
            rate = ratio(self.mean, self.variance)
            return self.mean * rate, rate
        weight = ratio(self.mean * (1 - self.mean), self.variance) - 1
        weight = np.where(weight > 0, weight, np.nan)
        return self.mean * weight, (1 - self.mean) * weight


@dataclass(frozen=True, eq=False)
class Posterior:
    """The rate's posterior given ``events`` in ``exposure``. A beta needs events <= exposure."""

    prior: Prior
    family: Family
    events: Floats
    exposure: Floats

    @property
    def _counted(self) -> Floats:
        possible = self.family == "gamma" or self.events <= self.exposure
        return np.where(self.exposure > 0, np.where(possible, self.events, np.nan), 0.0)

    @property
    def parameters(self) -> tuple[Floats, Floats]:
        alpha, beta = self.prior.parameters(self.family)
        others = self.exposure - self._counted * (self.family == "beta")
        return alpha + self._counted, beta + others

    @property
    def mean(self) -> Floats:
        alpha, beta = self.parameters
        return alpha / (beta + alpha * (self.family == "beta"))

    @property
    def interval(self) -> tuple[Floats, Floats]:
        """The 95% credible interval, with equal tails."""
        alpha, beta = self.parameters
        lower, upper = (
            scipy.special.gammaincinv(alpha, p) / beta
            if self.family == "gamma"
            else scipy.special.betaincinv(alpha, beta, p)
            for p in (_TAIL, 1 - _TAIL)
        )
        return lower, upper

    @property
    def log_evidence(self) -> Floats:
        """The logarithm of the events' marginal likelihood."""
        (a, b), (alpha, beta) = self.prior.parameters(self.family), self.parameters
        m, n, log_gamma = self._counted, self.exposure, scipy.special.gammaln
        if self.family == "gamma":
            terms = a * np.log(b) - alpha * np.log(beta) + scipy.special.xlogy(m, n)
            return terms + log_gamma(alpha) - log_gamma(a) - log_gamma(m + 1)
        ways = log_gamma(n + 1) - log_gamma(m + 1) - log_gamma(n - m + 1)
        return ways + scipy.special.betaln(alpha, beta) - scipy.special.betaln(a, b)


def _moments(rates: Floats) -> tuple[Floats, Floats]:
    """The unweighted mean and unbiased variance over regions; missing without a spread."""
    mean, sd = mean_and_sd(rates)
    usable = sd > 1e-6 * np.abs(mean)
    return np.where(usable, mean, np.nan), np.where(usable, sd**2, np.nan)


def by_strata(rates: Floats, strata: Ints) -> Prior:
    """Each region's stratum's prior, by moments; that of all regions where a stratum has none."""
    mean, variance = np.empty((2, *rates.shape))
    overall = _moments(rates)
    for stratum in np.unique(strata):
        own = _moments(rates[members := strata == stratum])
        mean[members], variance[members] = map(filled, own, overall)
    return Prior(mean, variance)


def towards(prior: Prior, rates: Floats, strata: Ints, nearby: Floats) -> tuple[Prior, float]:
    """The prior moved towards ``nearby``, the neighbours' rates over their own priors' means.

    One weight, from 0 to 1, is fitted by least squares over all cells, and is returned too. The
    variance is what that leaves in each stratum, in proportion to the squared mean.
    """
    own, theirs = ratio(rates, prior.mean) - 1, filled(nearby, 1.0) - 1
    precision = ratio(prior.mean**2, prior.variance) * ~np.isnan(own)
    slope = ratio(np.nansum(precision * own * theirs), np.nansum(precision * theirs**2), 0.0)
    weight = float(np.clip(slope, 0, 1))
    mean = prior.mean * (1 + weight * theirs)
    left = by_strata(ratio(rates, mean), strata)
    return Prior(mean * left.mean, mean**2 * left.variance), weight


def shrunk(rates: Floats, exposure: Floats, sizes: Floats) -> Floats:
    """``rates`` as their gamma posterior means, within the paper's strata of ``sizes`` (region)."""
    known = np.where(exposure > 0, rates, np.nan)
    prior = by_strata(known, np.digitize(sizes, STRATA))
    return filled(Posterior(prior, "gamma", rates * exposure, exposure).mean, rates)
