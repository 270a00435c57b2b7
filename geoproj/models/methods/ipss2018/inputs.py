"""What the pool model can be given beside the censuses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy import sparse

from geoproj.core.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Register:
    """The resident register. A region that it does not follow throughout has missing values.

    ``growth`` (2, region) is that of the total in the last census period, and from the base year
    to ``year``. ``cohort_change`` (region, sex, cohort) is over the five years up to ``year``.
    """

    year: int
    growth: Floats
    cohort_change: Floats


class Override(NamedTuple):
    """A region's initial values, set by hand. None means every period, sex, cohort or rate."""

    region: int
    period: int | None
    sex: int | None
    cohort: int | None
    rate: int | None  # 0 for the out-rate, 1 for the share
    label: str
    factor: float = 1.0

    @property
    def conditions(self) -> dict[str, int]:
        parts = {"period": self.period, "sex": self.sex, "cohort": self.cohort, "rate": self.rate}
        return {name: value for name, value in parts.items() if value is not None}


@dataclass(frozen=True, eq=False)
class PoolInputs:
    """Each is optional. ``out_migration`` has rates (region, sex, cohort) by period's start."""

    register: Register | None = None
    moves: Floats | None = None  # (region): yearly moves per resident, or missing
    out_migration: Mapping[int, Floats] | None = None
    origins: sparse.csr_array | None = None
    overrides: Sequence[Override] = ()
    disaster: Flags | None = None
    published: bool = False
    smooth_initial: bool = False
    shrink_out_rates: bool = False
    migration: bool = True

    def options_only(self) -> "PoolInputs":
        """A copy with only the switches, without the tables and lists of regions."""
        options = ("smooth_initial", "shrink_out_rates", "migration")
        return PoolInputs(**{name: getattr(self, name) for name in options})
