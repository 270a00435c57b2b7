"""A projection's indicators, with those that need a run without migration."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoproj.core.arrays import Column, Floats
from geoproj.demography.indicators import (
    change_pct,
    indicators,
    natural_and_social_change,
    young_women,
)
from geoproj.demography.splitting import children_of
from geoproj.japan import sustainability
from geoproj.models import replay
from geoproj.models.engine import Projection

BY_REGION = ("closed_women_change_pct", "sustainability")


@dataclass(frozen=True, eq=False)
class Summary:
    projection: Projection

    @cached_property
    def _changes(self) -> dict[str, Floats]:
        return natural_and_social_change(self.projection.components)

    @cached_property
    def by_year(self) -> dict[str, Floats]:
        """Each (year, region)."""
        population = self.projection.population
        values = indicators(population.counts, population.age_width, children_of(population))
        return values | self._changes

    @cached_property
    def by_region(self) -> dict[str, Column]:
        """The sustainability class and what it rests on, for a long enough run from a census."""
        population = self.projection.population
        periods = sustainability.YEARS // population.step
        if population.yearly or len(population.years) <= periods:
            return {}
        rates = replay.realised(self.projection).lasting(periods).closed()
        closed = replay.project(self.projection.base, rates).population
        closed_change = change_pct(young_women(closed.counts, closed.age_width))[periods]
        change = self.by_year["women_20_39_change_pct"][periods]
        classes = sustainability.classes(change, closed_change)
        return dict(zip(BY_REGION, (closed_change, classes), strict=True))

    def _repeated(self, years: int) -> dict[str, Column]:
        return {name: np.tile(values, (years, 1)) for name, values in self.by_region.items()}

    @property
    def columns(self) -> dict[str, Column]:
        """Every indicator as (year, region), with those by region repeated in each year."""
        return self.by_year | self._repeated(len(self.projection.population.years))

    def yearly(self) -> dict[str, Column]:
        """(every year, region): the classes, and each period's changes split evenly by year."""
        step = self.projection.population.step
        years = step * len(self.projection.survival) + 1
        changes = {
            name: np.repeat(values / step, step, axis=0)[-years:]
            for name, values in self._changes.items()
        }
        return changes | self._repeated(years)
