"""Error measures."""

import numpy as np

from geoproj.core.arrays import Floats, ratio


def percentage_errors(projected: Floats, counted: Floats) -> Floats:
    """100 x (projected - counted) / counted; missing where nobody was counted."""
    return 100 * ratio(projected - counted, counted)


def squared_error_ratio(
    candidate: Floats, baseline: Floats, observed: Floats, axis: int | tuple[int, ...]
) -> Floats:
    """The candidate's residual sum of squares over the baseline's, where all three are known."""
    known = ~np.isnan(candidate + baseline + observed)
    residuals = (np.where(known, values - observed, 0) for values in (candidate, baseline))
    return ratio(*((residual**2).sum(axis=axis) for residual in residuals))
