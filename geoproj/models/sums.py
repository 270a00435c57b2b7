"""A projection of sums of regions, or of parts of them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import cohorts
from geoproj.core.regions import Regions
from geoproj.demography.fertility import mothers
from geoproj.models.engine import Projection

Sum = Callable[[Floats], Floats]  # (..., region, sex, age) -> (..., area, sex, age)


def summed(projection: Projection, areas: Regions, of_people: Sum, of_totals: Sum) -> Projection:
    """The ``areas``' people, with the rates that reproduce them.

    ``of_people`` sums an array by age. ``of_totals`` sums any other, as (..., region, 1, 1).
    """
    people = projection.population
    start = cohorts(people.counts[:-1])
    women = mothers(people.counts[1:], projection.women, people.age_width)
    children = people.counts[1:, ..., 0].sum(axis=-1)

    def by_cohort(rates: Floats) -> Floats:
        weights = start + 1e-9  # the plain mean where there is nobody
        return ratio(of_people(rates * weights), of_people(weights), rates.mean())

    def by_period(rates: Floats, weights: Floats) -> Floats:
        both = of_totals(np.stack([rates * (weights + 1e-9), weights + 1e-9])[..., None, None])
        return ratio(both[0, ..., 0, 0], both[1, ..., 0, 0], rates.mean())

    return Projection(
        replace(people, singles={}, unknown={}).regrouped(areas, of_people),
        by_cohort(projection.survival),
        projection.women,
        by_cohort(projection.net_migration),
        by_period(projection.child_woman_ratio, women),
        by_period(projection.sex_ratio, children),
        conversion=by_period(projection.tfr_per_cwr, children),
    )
