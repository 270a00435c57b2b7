"""The test of neighbour smoothing in Koike, Nishioka and Yamauchi (2004, figure 5)."""

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import Population
from geoproj.demography.migration import net_migration_rates
from geoproj.demography.survival import Mortality
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import regional_centres, trimmed_mean


def squared_error_ratio(
    candidate: Floats, baseline: Floats, observed: Floats, axis: int | tuple[int, ...]
) -> Floats:
    """The candidate's residual sum of squares over the baseline's, where all three are known."""
    known = ~np.isnan(candidate + baseline + observed)
    residuals = (np.where(known, values - observed, 0) for values in (candidate, baseline))
    return ratio(*((residual**2).sum(axis=axis) for residual in residuals))


def smoothed_over_constant(
    censuses: Population, neighbours: Neighbours, mortality: Mortality
) -> tuple[Floats, Floats]:
    """How well the first period's net rates foretell the last's, smoothed against unsmoothed.

    Ratios of residual sums of squares (sex) and (sex, cohort): below 1, smoothing helped. As in
    the paper, rates are smoothed once, no outliers are replaced, and centres are the first
    census's.
    """
    regions = censuses.regions
    survival = mortality.of_parents(regions, censuses.years[:-1])
    first, *_, last = net_migration_rates(censuses.counts, survival)
    keep = regional_centres(censuses.totals[0], neighbours) | regions.designated(censuses.years[0])
    smoothed = trimmed_mean(first, neighbours, keep)
    return (
        squared_error_ratio(smoothed, first, last, axis=(0, 2)),
        squared_error_ratio(smoothed, first, last, axis=0),
    )
