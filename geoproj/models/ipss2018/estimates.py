"""Stand-ins for the census's tables of moves: gross migration and its origins."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from geoproj import japan, journal
from geoproj.arrays import Floats, Ints, filled
from geoproj.demography import mobility
from geoproj.models.engine import Setting
from geoproj.regions import Grouping
from geoproj.spatial.origins import gravity_origins


@dataclass(frozen=True, eq=False)
class Estimates:
    """IPSS projects the cities designated by ``wards_by`` ward by ward.

    Given whole, such a city stands for its wards, so that moves between them pass through the
    pool and it weighs no more as an origin than they would.
    """

    setting: Setting
    wards_by: int

    def _wards(self, year: int) -> Ints:
        regions = self.setting.regions
        return np.array([japan.wards(c, year) if regions.japanese else 1 for c in regions.codes])

    @cached_property
    def _mobility(self) -> mobility.Mobility:
        setting = self.setting
        wards = self._wards(self.wards_by)
        return mobility.estimate(setting.regions, setting.base, wards, setting.base_year)

    def turnover(self, people: Floats, moves: Floats | None) -> Floats:
        """(region, 1, cohort), from the user's yearly ``moves`` where they serve."""
        yearly, year = self._mobility.moves, self._mobility.year
        basis = f"size and ages (as in Japan's register to {year})" if year else "4% moving a year"
        if moves is not None:
            # The register counts moves between wards, even in a city that is projected whole.
            whole = self._wards(self.setting.base_year) > self._wards(self.wards_by)
            yearly = filled(np.where(whole, np.nan, moves), yearly)
            basis = f"gross moves, else {basis}"
        journal.note(
            f"Estimated: out-migration rates, from a standard age schedule and {basis}. "
            "Give the census's with --out-migration."
        )
        return mobility.turnover(yearly, people)

    def origins(self) -> sparse.csr_array:
        setting, regions = self.setting, self.setting.regions
        basis = "sizes and parents alone (--boundaries would add distance)"
        if setting.positions is not None:
            basis = "the boundaries"
        elif len(setting.neighbours.pairs):
            basis = "the graph"
        journal.note(
            f"Estimated: in-migrants' origins, by a gravity model on {basis}. "
            "Give the census's with --origins."
        )
        return gravity_origins(
            setting.history.totals[-1],
            setting.neighbours,
            setting.positions,
            Grouping.of(regions.prefectures) if regions.japanese else regions.parents,
            inside_share=self._mobility.inside_share,
            outside_factor=self._mobility.outside_factor,
            wards=self._wards(self.wards_by),
        )
