"""A scenario's value through time."""

from collections.abc import Mapping

import numpy as np

from geoproj.core.arrays import Floats, Ints

# A value from the first period on, or values by year that are reached linearly.
Schedule = float | Mapping[int, float]


def by_period(schedule: Schedule, years: Ints, start: Floats | float | None) -> Floats:
    """(period, 1 or region): the schedule's value at each period's end.

    ``years`` begin with the base year. Values by year start from ``start`` (region) in the base
    year, unless they name that year or an earlier one.
    """
    if not isinstance(schedule, Mapping):
        return np.full((len(years) - 1, 1), schedule)
    dates = sorted(schedule)
    values = np.interp(years[1:], dates, [schedule[date] for date in dates])[:, None]
    if start is None or dates[0] <= years[0]:
        return values
    reached = np.minimum((years[1:] - years[0]) / (dates[0] - years[0]), 1)[:, None]
    return (1 - reached) * start + reached * values
