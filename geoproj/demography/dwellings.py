"""Who lives in a kind of new housing."""

from dataclasses import dataclass

import numpy as np

from geoproj.core.arrays import Floats
from geoproj.i18n import Message


@dataclass(frozen=True, eq=False)
class Kind:
    """``persons`` a dwelling, and their ``shares`` (sex, single age) on moving in.

    If it is ``renewed``, tenants come and go, and it always houses those ages. Otherwise they stay
    and grow older, with ``extra`` fertility at first, of which the part ``lasting`` is left a
    year later.
    """

    title: Message
    persons: float
    shares: Floats
    renewed: bool = False
    extra: float = 0.0
    lasting: float = 0.0

    def baby_boom(self, years: int) -> Floats:
        """(year): the residents' fertility as a multiple of the usual, from their first year on."""
        return 1 + self.extra * self.lasting ** np.arange(years)
