"""A result, and the counts and official figures that stand beside it, as arrays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import limits
from geoproj.core.arrays import Column, Flags, Floats
from geoproj.core.population import Population, fold_ages
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.labels import read_regions, read_years
from geoproj.inputs.people import read_people
from geoproj.inputs.population import read_population
from geoproj.japan.profile import JAPAN
from geoproj.models.engine import Projection
from geoproj.models.summary import Summary
from geoproj.render.map_layout import Layout, lay_out
from geoproj.results.result import RATE_LAYERS
from geoproj.results.stored import AreaIntervals, Stored, open_result

_LAYERS = (*RATE_LAYERS, "history", "history_population", "area_intervals")
_BOUNDS = ("lower", "upper")


@dataclass(frozen=True, eq=False)
class Opened:
    """``totals`` (region) by year are the counts before the base, and ``past`` the latest by age.

    ``bounds`` is (lower and upper, year, region), and ``areas`` has those of some sums of regions.
    """

    about: Mapping[str, Any]
    baseline: Projection
    layout: Layout | None
    totals: Mapping[int, Floats]
    past: Population | None
    bounds: Floats | None
    areas: AreaIntervals

    @property
    def regions(self) -> Regions:
        return self.baseline.population.regions

    @cached_property
    def indicators(self) -> dict[str, Column]:
        return Summary(self.baseline).by_year

    def bounds_of(self, place: Flags) -> Floats | None:
        """(lower and upper, year). A sum has bounds only if it is one of the stored areas."""
        if self.bounds is not None and place.sum() == 1:
            return self.bounds[..., place][..., 0]
        found = self.areas.of(self.baseline.population.totals[:, place].sum(axis=1))
        return np.array([found[name] for name in _BOUNDS]) if found else None


def open_projection(source: Source) -> Opened:
    stored = open_result(source, _LAYERS)
    limits.check_regions(source.name, len(stored.regions))
    limits.check_years(stored.years[0], stored.years[-1])
    earlier = stored.about.get("censuses", [])[:-1] if "history" in stored.tables else []
    axes = {"year": earlier, "code": stored.regions.codes}
    totals: Any = stored.cube("history", "population", **axes) if earlier else []
    return Opened(
        stored.about,
        stored.projection(),
        lay_out(stored.boundaries) if stored.boundaries else None,
        dict(zip(earlier, totals, strict=True)),
        _up_to_the_base(stored),
        np.array(list(map(stored.by_year, _BOUNDS)), float)
        if "intervals" in stored.about
        else None,
        stored.area_intervals,
    )


def _up_to_the_base(stored: Stored) -> Population | None:
    if (past := stored.past) is None:
        return None
    base = fold_ages(stored.population.counts[:1], len(past.ages))
    years = (*past.years, stored.years[0])
    return replace(past, years=years, counts=np.concatenate([past.counts, base]))


def open_censuses(source: Source) -> Population:
    return read_population(source, None, None)


def open_official(source: Source) -> pd.DataFrame:
    """A published projection's totals, with a row for each code and a column for each year."""
    table = read_counts_table(source, ("code", "year", "population"), JAPAN, ages="total")
    regions, index = read_regions(table, JAPAN)
    people = pd.Series(read_people(table))
    return people.groupby([regions.codes[index], read_years(table)]).sum().unstack()
