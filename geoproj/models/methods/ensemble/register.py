"""Correct the first period's totals with the resident register's growth since the census."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.errors import counted
from geoproj.core.population import Population
from geoproj.i18n import _
from geoproj.japan.model_life_table import IPSS_2018_BASE
from geoproj.models.hindcast import Hindcast, log_ratio
from geoproj.models.methods.ensemble.periods import FIVE_YEARS

_FEWEST_REGIONS = 100  # needed to fit the weight
# Where a census grew more than the register (it counted visiting builders, say), part is lost
# again, most in small places. Fitted on 2010-15. A larger drift is a merger or an evacuation.
_REVERSAL, _SMALL, _LARGEST_DRIFT = 0.4, 8_000, 0.12


@dataclass(frozen=True, eq=False)
class RegisterGrowth:
    """Each region's log growth in the year from each date; missing where it is not followed."""

    yearly: Mapping[int, Floats]

    def since(self, base: int, years: int) -> Floats | None:
        """Five-year log growth at the mean pace of ``years`` from ``base``; None without data."""
        known = np.array([self.yearly[y] for y in range(base, base + years) if y in self.yearly])
        return (
            FIVE_YEARS * ratio(np.nansum(known, axis=0), np.isfinite(known).sum(axis=0))
            if len(known)
            else None
        )


@dataclass(frozen=True, eq=False)
class Correction:
    """The register's correction to the first period's totals.

    ``left`` is the share of the error that remained when it was tried on the last period.
    ``loadings`` (sex, age) say how much of a change in a total falls on each age.
    """

    growth: Floats
    weight: float
    reversal: Floats
    left: float
    loadings: Floats

    def applied(self, start: Floats, end: Floats) -> Floats:
        """Move each total towards the register's growth, mostly at the ages that migrate."""
        change = self.weight * _gaps(self.growth, start, end) + self.reversal
        mean = ratio((end * self.loadings).sum(axis=(1, 2)), end.sum(axis=(1, 2)), 1.0)
        return end * np.exp((change / mean)[:, None, None] * self.loadings)


def _gaps(growth: Floats, start: Floats, projected: Floats) -> Floats:
    """(region): the register's log growth less the projected, net of the mean gap of all."""
    before = start.sum(axis=(1, 2))
    gaps = growth - log_ratio(projected.sum(axis=(1, 2)), before)
    return filled(gaps - ratio(np.nansum(gaps * before), before[~np.isnan(gaps)].sum()), 0.0)


def _reversal(register: RegisterGrowth, history: Population) -> Floats:
    """(region): the log change that undoes part of the last census's drift from the register."""
    base, totals = history.years[-1], history.totals[-1]
    years = sum(year in register.yearly for year in range(base - FIVE_YEARS, base))
    growth = register.since(base - FIVE_YEARS, FIVE_YEARS)
    if growth is None or base < IPSS_2018_BASE or years < FIVE_YEARS - 1:
        return np.zeros(len(totals))
    before, after = history.counts[-2:]
    growth = np.where(np.abs(_gaps(growth, before, after)) < _LARGEST_DRIFT, growth, np.nan)
    return _REVERSAL / (1 + totals / _SMALL) * _gaps(growth, before, after)


def correction(
    register: RegisterGrowth, history: Population, last: Hindcast | None
) -> Correction | None:
    """Build the correction, with the weight that fits the hindcast ``last`` best, or a default."""
    base = history.years[-1]
    years = max(register.yearly, default=base - 1) + 1 - base
    if (growth := register.since(base, years)) is None:
        return None
    # The square root was fitted on 2010-15, so using it for earlier base years would be hindsight.
    weight, left = (years / FIVE_YEARS) ** (0.5 if base >= IPSS_2018_BASE else 1), 1.0
    how, then = _("the usual one"), register.since(base - FIVE_YEARS, years)
    if (
        last is not None
        and then is not None
        and (known := last.usual[0] & ~np.isnan(then)).sum() >= _FEWEST_REGIONS
    ):
        gaps, weights = (
            _gaps(then, last.projected[0], last.projected[1])[known],
            np.linspace(0, 1, 21),
        )
        errors = np.abs(last.errors[0, known] - weights[:, None] * gaps).mean(axis=1)
        weight, left = float(weights[errors.argmin()]), float(ratio(errors.min(), errors[0], 1.0))
        how = _("the best in {base}-{other_base}", base - FIVE_YEARS, base)
    journal.note(
        "The register's growth in {years} since {base} gets a weight of {weight:.2f}, {how}.",
        counted(years, "year"),
        base,
        weight,
        how,
    )
    loadings = last.loadings if last else np.ones(history.counts.shape[2:])
    return Correction(growth, weight, _reversal(register, history), left, loadings)
