"""The constants of ``annual``. ``tools/fit_annual.py`` chooses those of :class:`Constants`."""

from collections.abc import Callable
from dataclasses import dataclass

from geoproj.core.arrays import Floats
from geoproj.spatial.neighbours import Neighbours
from geoproj.spatial.smoothing import neighbours_mean

YEARS_USED = 10  # of change; with the memory below, earlier ones would hardly count


@dataclass(frozen=True)
class Constants:
    """One set for every country. docs/methods/yearly-method.md has the equations that they enter.

    A ``_prior`` is the amount of evidence at which an estimate is trusted by half: in person-years,
    or for fertility in births.
    """

    memory: float = 0.85  # the weight of a year against the next later one
    jump_size: float = 0.03  # in a large region, the unusual growth in a year that counts by half
    building_kept: float = 0.5  # the part of a typical year's jumps that a parent goes on having
    spike_errors: float = 2.5  # standard errors from which the change at one age is a spike
    age_prior: float = 300.0
    growth_prior: float = 12000.0
    growth_damping: float = 0.95  # what is left after a year of a region's lead in growth
    turnover: float = 0.4  # the part of a cohort's moves that are departures
    evenness: float = 0.1  # how far a region's usual ages are taken towards its parent's
    fertility_prior: float = 60.0
    fertility_damping: float = 0.95  # what is left after a year of a region's lead in fertility
    trend_damping: float = 0.85  # of the trends in births and in deaths
    around: Callable[[Floats, Neighbours], Floats] = neighbours_mean  # of rates (region, ...)
