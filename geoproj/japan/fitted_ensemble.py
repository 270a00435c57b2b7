"""The ensemble's coefficients for all of Japan's municipalities, from ``tools/fit_ensemble.py``."""

import numpy as np

from geoproj.core.population import SEXES
from geoproj.core.profile import NationalFit
from geoproj.japan.parameter_files import read_by_age


def national_fit(base_year: int, groups: int) -> NationalFit | None:
    """The latest fit up to ``base_year``, if any. An open age group takes the fitted open one."""
    years, patterns = read_by_age("ensemble_patterns.csv")
    known = int((years <= base_year).sum())
    if not known:
        return None
    last = patterns.shape[1] - 1
    ages = np.append(np.minimum(np.arange(groups - 1), last), last)
    return NationalFit(
        years[:known],
        patterns[:known, ages].swapaxes(1, 2).reshape(known, -1, len(SEXES), groups),
        read_by_age("ensemble_slopes.csv")[1][known - 1, ages],
    )
