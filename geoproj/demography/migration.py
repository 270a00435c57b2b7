"""Net migration, as what is left of a cohort's change after deaths."""

import numpy as np

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.population import cohorts


def net_migration_rates(counts: Floats, survival: Floats) -> Floats:
    """Later population / earlier population - survival ratio; missing for an empty cohort.

    ``counts`` (year, ..., age) and ``survival`` (period, ..., cohort) give (period, ..., cohort).
    """
    return ratio(counts[1:, ..., 1:], cohorts(counts[:-1])) - survival


def net_migrants(counts: Floats, survival: Floats) -> Floats:
    """Later population - survivors of the earlier, in persons; shapes as for the rates."""
    return counts[1:, ..., 1:] - cohorts(counts[:-1]) * survival


def overall_pct(rates: Floats, counts: Floats) -> Floats:
    """(region): net migrants per 100 of ``counts`` (region, sex, age) at ``rates`` by cohort."""
    people = cohorts(counts)
    return 100 * ratio(np.nansum(rates * people, axis=(1, 2)), people.sum(axis=(1, 2)))


def undisturbed(totals: Floats) -> Flags:
    """(year, ...) -> (period, ...): neither halved nor doubled, as by an evacuation or a return."""
    change = ratio(totals[1:], totals[:-1])
    return (change > 0.5) & (change < 2)
