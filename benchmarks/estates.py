"""The steps in Yokohama's register: years in which a housing estate filled."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.population import Population, cohorts
from geoproj.models.methods.annual.births import likely_mothers

FEWEST_PEOPLE, LEAST_GROWTH = 150, 0.1
LAST_FITTED_YEAR = 2011  # tools/fit_housing.py sees no later count


class Step(NamedTuple):
    """The ``people`` (sex, age) of a ``region`` in a ``year``, beyond its ward's usual change."""

    year: int
    region: int
    people: Floats


def stepped(counted: Population) -> Flags:
    """(change, region): where a town grew by a step."""
    growth = np.diff(counted.totals, axis=0)
    return growth >= np.maximum(FEWEST_PEOPLE, LEAST_GROWTH * counted.totals[:-1])


def ward_fertility(counted: Population) -> Floats:
    """(year, region): babies per likely mother in the region's ward."""
    wards = counted.regions.parents.total(counted.counts)
    return wards[..., 0].sum(axis=-1) / likely_mothers(wards)


def steps_in(counted: Population) -> Iterator[Step]:
    counts, wards, fertility = counted.counts, counted.regions.parents, ward_fertility(counted)
    for change, jumped in enumerate(stepped(counted)):
        start, end, calm = cohorts(counts[change]), counts[change + 1], ~jumped[:, None, None]
        usual = np.zeros(end.shape)
        usual[..., 1:] = start * ratio(
            wards.total(end[..., 1:] * calm), wards.total(start * calm), 1.0
        )
        usual[..., 0] = (likely_mothers(usual) * fertility[change + 1])[:, None] / 2
        for region in np.flatnonzero(jumped):
            yield Step(counted.years[change + 1], int(region), (end - usual)[region])
