"""A projection too large to hold, whose regions are projected again whenever they are wanted."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoproj.core.arrays import Flags, Floats
from geoproj.core.batches import batches
from geoproj.core.population import Population
from geoproj.core.regions import WHOLE, Regions
from geoproj.models.engine import Projection, Workings


@dataclass(frozen=True, eq=False)
class InParts:
    """It gives a result's writers what a :class:`Projection` does, but never all ages at once.

    ``of_parents`` projects the regions that it is given, which must be whole parents. ``overview``
    has every year by sex alone, and ``conversion`` (period) is the whole's TFR per CWR.
    """

    base: Population
    overview: Population
    workings: Workings
    of_parents: Callable[[Flags], Projection]
    conversion: Floats

    @classmethod
    def of(
        cls, base: Population, workings: Workings, of_parents: Callable[[Flags], Projection]
    ) -> "InParts":
        """Project every part once, for what depends on them all."""
        regions, by_sex, sums = base.regions, [], []
        for part in batches(np.ones(len(regions), dtype=bool)):
            run = of_parents(family := _with_siblings(regions, part))
            counts = run.population.counts[:, part[family]]
            by_sex.append(counts.sum(axis=-1, keepdims=True))
            sums.append(counts.sum(axis=1, keepdims=True))
        overview = replace(base, years=run.population.years, counts=np.concatenate(by_sex, axis=1))
        as_one = Regions(np.array([WHOLE], dtype=object), regions.profile)
        whole = replace(overview, regions=as_one, counts=np.sum(sums, axis=0))
        return cls(base, overview, workings, of_parents, base.profile.tfr_per_cwr(whole, run.women))

    def only(self, wanted: Flags) -> Projection:
        """The projection of the ``wanted`` regions alone."""
        run = self.of_parents(family := _with_siblings(self.base.regions, wanted))
        conversion = np.broadcast_to(self.conversion[:, None], run.survival.shape[:2])
        return replace(run, conversion=conversion).only(wanted[family])


Run = Projection | InParts


def _with_siblings(regions: Regions, wanted: Flags) -> Flags:
    return np.isin(regions.parents.index, regions.parents.index[wanted])
