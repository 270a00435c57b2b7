"""Censuses of which the latest covers only some of the regions."""

from dataclasses import dataclass, replace

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats
from geoproj.core.population import Population, fold_ages
from geoproj.core.profile import Profile
from geoproj.formats.table import Table
from geoproj.inputs.labels import CENSUS_STEP, read_codes, read_years
from geoproj.inputs.people import has_imputed_census
from geoproj.inputs.plausibility import check_censuses
from geoproj.inputs.population import population_of


@dataclass(frozen=True, eq=False)
class PartlyCounted:
    """The ``earlier`` censuses of every region, and the ``latest`` of some."""

    earlier: Population
    latest: Population

    @property
    def lacking(self) -> Flags:
        return self.latest.regions.places(self.earlier.regions.codes) < 0

    def completed(self, stand_in: Floats) -> Population:
        """Every census, with the ``stand_in`` (region, sex, age) where the latest is lacking."""
        parts = (self.earlier.counts, stand_in, self.latest.counts[0])
        earlier, last, counted = (fold_ages(p, min(q.shape[-1] for q in parts)) for p in parts)
        last[~self.lacking] = counted
        years = (*self.earlier.years, *self.latest.years)
        singles = {}
        for year, people in self.latest.singles.items():
            singles[year] = np.full((len(last), *people.shape[1:]), np.nan)
            singles[year][~self.lacking] = people
        counts = np.concatenate([earlier, last[None]])
        return replace(self.earlier, years=years, counts=counts, singles=singles)


def lacking_the_latest(table: Table, profile: Profile | None) -> PartlyCounted | None:
    """The table in two parts, if its last census has some of the earlier regions and no others."""
    years = read_years(table)
    last = int(years.max())
    with journal.silenced():
        codes, profile = read_codes(table, profile)
    now, before = (
        np.bincount(codes.index[years == year], minlength=len(codes.labels))
        for year in (last, last - CENSUS_STEP)
    )
    if now.all() or not before.all() or (now == 1).any():  # one row is a typo
        return None
    own = table.rows(years == last)
    imputed = has_imputed_census(own)
    with journal.once():
        earlier = population_of(table, profile, last - CENSUS_STEP, imputed_later=imputed)
        partly = PartlyCounted(earlier, population_of(own, profile, last))
        check_censuses(partly.completed(earlier.counts[-1]).latest(2).only(~partly.lacking))
    return partly
