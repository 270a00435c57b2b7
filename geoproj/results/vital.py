"""Life expectancy and the total fertility rate, of regions and of their parents."""

import numpy as np
import pandas as pd

from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.batches import batches
from geoproj.core.population import cohorts
from geoproj.core.regions import WHOLE, Grouping
from geoproj.demography import fertility
from geoproj.demography.indicators import life_expectancies
from geoproj.formats.long_table import long_frame
from geoproj.models.engine import Projection
from geoproj.models.in_parts import Run


def _fertility_parts(projection: Projection) -> Floats:
    """(period, region, 2): the numerator and the denominator of the total fertility rate."""
    population = projection.population
    children = population.counts[1:, ..., 0].sum(axis=-1)
    mothers = fertility.mothers(population.counts[1:], projection.women, population.age_width)
    return np.stack([children * projection.tfr_per_cwr, mothers], -1)


def region_vital(projection: Projection) -> dict[str, Floats]:
    """Each (period, region)."""
    parts = _fertility_parts(projection)
    lives = life_expectancies(projection.survival, projection.population.life_tables)
    return lives | {"tfr": ratio(parts[..., 0], parts[..., 1])}


def parent_vital(projection: Run, selected: Flags) -> pd.DataFrame:
    """Those of the whole, and of the selected regions' parents.

    An area's are the means of its regions', weighted by their cohorts and their children.
    """
    parents, starts = projection.base.regions.parents, projection.overview.years[:-1]
    shape, cells = (len(starts), len(parents.labels)), cohorts(projection.base.counts[0, 0]).shape
    (survivors, people), parts = np.zeros((2, *shape, *cells)), np.zeros((*shape, 2, 1))
    for part in batches(np.ones_like(selected)):
        own, areas = projection.only(part), Grouping.of(parents.index[part])
        weights = cohorts(own.population.counts[:-1]) + 1e-9  # so an empty area has the plain mean
        survivors[:, areas.labels] += areas.sum(own.survival * weights)
        people[:, areas.labels] += areas.sum(weights)
        parts[:, areas.labels] += areas.sum(_fertility_parts(own)[..., None])

    shown = np.unique(parents.index[selected])
    shown = shown[:0] if parents.labels.tolist() == [WHOLE] else shown
    survivors, people, parts = (
        np.concatenate([each.sum(axis=1, keepdims=True), each[:, shown]], axis=1)
        for each in (survivors, people, parts)
    )
    values = life_expectancies(survivors / people, projection.base.life_tables)
    values["tfr"] = ratio(parts[..., 0, 0], parts[..., 1, 0])
    axes = {"parent": np.array([WHOLE, *parents.labels[shown]], object), "year": np.array(starts)}
    return long_frame(axes, {name: each.T for name, each in values.items()})
