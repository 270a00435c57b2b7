"""Where the Statistics Bureau puts people of unknown age when it imputes them (不詳補完値)."""

import numpy as np

from geoproj.core.arrays import Flags, Floats, Ints
from geoproj.japan.parameter_files import read_by_age

FIRST_IMPUTED_CENSUS = 2020


def any_imputed(years: Ints, has_unknown: Flags) -> bool:
    """Whether any of these censuses is imputed: one that is late enough and has no unknown ages."""
    return bool(((years >= FIRST_IMPUTED_CENSUS) & ~has_unknown).any())


def unknown_age_weights(groups: int) -> Floats:
    """(sex, five-year group): those imputed for each one counted. Young adults have the most."""
    weights = read_by_age("unknown_ages.csv")[1][0]
    return weights[np.minimum(np.arange(groups), len(weights) - 1)].T
