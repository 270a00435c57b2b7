"""Survival ratios for every region and period, from the user's tables or the model."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geoproj.core.arrays import Floats, Ints, interpolated, ratio
from geoproj.core.population import SEXES
from geoproj.core.profile import NATION, LifeTables, Profile
from geoproj.core.regions import Regions

# Regions of one parent differ from 60-64 -> 65-69 up (Koike et al. 2004, section III-2-(1)).
FIRST_LOCAL_AGE = 60


@dataclass(frozen=True, eq=False)
class SurvivalSeries:
    """One area's survival ``ratios`` (year, sex, cohort).

    A year is the date of a life table, or the start of a period that the ratios describe.
    """

    years: Ints
    ratios: Floats
    dated_by: Literal["table", "period"]
    step: int

    @property
    def last_date(self) -> int:
        return int(self.years[-1]) + self.step * (self.dated_by == "period")

    def in_periods(self, starts: Ints) -> Floats:
        """(period, sex, cohort). A period has the mean of the life tables at its two ends."""
        at_start = interpolated(starts, self.years, self.ratios)
        if self.dated_by == "period":
            return at_start
        return (at_start + interpolated(starts + self.step, self.years, self.ratios)) / 2


@dataclass(frozen=True, eq=False)
class Mortality:
    """Survival for a population of ``groups`` ages.

    ``areas`` has the user's series for parents, provinces and the whole (``00000``), and
    ``local`` those for single regions. The model serves wherever they do not.
    """

    model: LifeTables
    groups: int
    areas: Mapping[str, SurvivalSeries] = field(default_factory=dict)
    local: Mapping[str, SurvivalSeries] = field(default_factory=dict)

    def sources(self, regions: Regions) -> list[str | None]:
        """For each region, the closest area that the user has a series for."""
        parents = regions.parents.values
        return [
            next((a for a in (parent, province, NATION) if a in self.areas), None)
            for parent, province in zip(parents, regions.provinces, strict=True)
        ]

    def of_parents(self, regions: Regions, period_starts: ArrayLike) -> Floats:
        """(period, region, sex, cohort): the survival of the area that each region lies in."""
        starts = np.asarray(period_starts, dtype=np.intp)
        if not len(starts):
            return np.empty((0, len(regions), len(SEXES), self.groups - 1))
        tables, chosen = self._tables(regions, starts)
        return tables.take(chosen, axis=1)

    def _tables(self, regions: Regions, starts: Ints) -> tuple[Floats, list[int]]:
        """The user's areas and then the model's (period, area, sex, cohort), and each region's."""
        sources, place = self.sources(regions), {area: n for n, area in enumerate(self.areas)}
        tables = [series.in_periods(starts)[:, None] for series in self.areas.values()]
        if None in sources:
            tables.append(self.model.survival(starts, self.groups))
        chosen = [
            len(place) + self.model.place_of(province) if source is None else place[source]
            for source, province in zip(sources, regions.provinces, strict=True)
        ]
        return np.concatenate(tables, axis=1), chosen

    def of_regions(self, regions: Regions, period_starts: ArrayLike) -> Floats:
        """(period, region, sex, cohort): the parent's, times a constant local gap in old age."""
        return self._with_gaps(self.of_parents(regions, period_starts), regions)

    def of_whole(self, profile: Profile, period_starts: ArrayLike) -> Floats:
        """(period, 1, sex, cohort): the user's series for the whole, else the model's."""
        return self.of_parents(Regions(np.array([NATION], dtype=object), profile), period_starts)

    def converging(self, regions: Regions, period_starts: Ints) -> Floats:
        """As :meth:`of_regions`, with parents' gaps to the nation closing (IPSS 2018, section 5).

        The relative gap of the last observed period is multiplied by 1 - k/12 in the k-th
        projected one, up to the sixth. A series that the user gave for the future, or that has
        no nation to approach, stays as given.
        """
        starts = np.append(period_starts[0] - self.model.step, period_starts)
        given, chosen = self._tables(regions, starts)
        nation = self.of_whole(regions.profile, starts)
        left = 1 - np.minimum(np.arange(1, len(starts)), 6)[:, None, None, None] / 12
        closing = (1 - left * (1 - ratio(given[0], nation[0], 1.0))) * nation[1:]
        national = regions.profile.standard_codes or NATION in self.areas
        for place, series in enumerate(self.areas.values()):
            if not national or series.last_date > period_starts[0]:
                closing[:, place] = given[1:, place]
        return self._with_gaps(closing.take(chosen, axis=1), regions)

    def _with_gaps(self, survival: Floats, regions: Regions) -> Floats:
        """The parents' ``survival``, turned into the regions' own in place."""
        if self.local:
            survival *= self._gaps(regions)
        return np.minimum(survival, 1, out=survival)

    def _gaps(self, regions: Regions) -> Floats:
        """(region, sex, cohort): own over parent's survival in old age, latest up to the base."""
        gaps = np.ones((len(regions), len(SEXES), self.groups - 1))
        old = slice(FIRST_LOCAL_AGE // self.model.step, None)
        sources = self.sources(regions)
        modelled: dict[float, Floats] = {}
        for at, code in enumerate(regions.codes):
            if (own := self.local.get(code)) is None:
                continue
            latest = max(int((own.years <= self.model.base_year).sum()) - 1, 0)
            year = own.years[latest]
            if (source := sources[at]) is not None:
                parent = interpolated(year, self.areas[source].years, self.areas[source].ratios)
            else:
                start = year if own.dated_by == "period" else year - self.model.step / 2
                if start not in modelled:
                    modelled[start] = self.model.survival([start], self.groups)[0]
                parent = modelled[start][self.model.place_of(regions.provinces[at])]
            gaps[at, :, old] = ratio(own.ratios[latest], parent, 1.0)[:, old]
        return gaps
