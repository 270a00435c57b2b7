"""Yearly migration rates of regions by Bayesian estimation, and the paper's three checks."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Floats, Ints, ratio
from geoproj.core.package_data import shipped_rows
from geoproj.core.population import SEXES
from geoproj.core.regions import Regions
from geoproj.demography import bayes
from geoproj.demography.bayes import Family, Posterior, Prior
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import neighbours_mean

DIRECTIONS = ("in", "out")
AGE_WIDTH, PAPER_OPEN_AGE = 5, 80
_PAPER_STRATA = ("under_10k", "10k_to_50k", "50k_and_over")


@dataclass(frozen=True, eq=False)
class Moves:
    """``movers`` (year, region, sex, age, direction); ``exposure`` has a last axis of length 1."""

    regions: Regions
    years: tuple[int, ...]
    directions: tuple[str, ...]
    movers: Floats
    exposure: Floats

    def of(self, years: Sequence[int]) -> "Moves":
        at = [self.years.index(year) for year in years]
        return Moves(
            self.regions, tuple(years), self.directions, self.movers[at], self.exposure[at]
        )

    @cached_property
    def pooled(self) -> tuple[Floats, Floats]:
        """Movers and person-years (region, sex, age, direction)."""
        movers = self.movers.sum(axis=0)
        return movers, np.broadcast_to(self.exposure.sum(axis=0), movers.shape)

    @property
    def raw(self) -> Floats:
        return ratio(*self.pooled)

    def strata(self, breaks: Sequence[float]) -> Ints:
        """Each region's size class, by its total population averaged over the years."""
        return np.digitize(self.exposure.sum(axis=(2, 3, 4)).mean(axis=0), breaks)

    def posterior(self, prior: Prior, family: Family) -> Posterior:
        return Posterior(prior, family, *self.pooled)

    def prior(self, breaks: Sequence[float]) -> Prior:
        return bayes.by_strata(self.raw, self.strata(breaks))

    def neighbours_prior(
        self, breaks: Sequence[float], neighbours: Neighbours
    ) -> tuple[Prior, float]:
        """The prior moved towards the neighbours' rates, and their weight. It is not in the paper.

        Neighbours' rates are shrunk first, or a village's chance variation would spread.
        """
        prior = self.prior(breaks)
        relative = ratio(self.posterior(prior, "gamma").mean, prior.mean)
        return bayes.towards(
            prior, self.raw, self.strata(breaks), neighbours_mean(relative, neighbours)
        )

    def paper_prior(self) -> Prior:
        """The paper's published prior, fitted to Japan's municipalities in 2014-16."""
        shape = (len(_PAPER_STRATA), len(SEXES), PAPER_OPEN_AGE // AGE_WIDTH + 1, len(DIRECTIONS))
        alpha, rate = np.empty((2, *shape))
        for row in shipped_rows("geoproj.japan", "parameters/migration_priors.csv"):
            at = (
                _PAPER_STRATA.index(row["stratum"]),
                SEXES.index(row["sex"]),
                int(row["age"]) // AGE_WIDTH,
                DIRECTIONS.index(row["direction"]),
            )
            alpha[at], rate[at] = float(row["gamma_alpha"]), float(row["gamma_inverse_beta"])
        ways, strata = list(map(DIRECTIONS.index, self.directions)), self.strata(bayes.STRATA)
        return Prior((alpha / rate)[strata][..., ways], (alpha / rate**2)[strata][..., ways])
