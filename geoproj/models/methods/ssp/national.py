"""National paths to 2100, calibrated to table 7's totals as the real variants are not at hand."""

from dataclasses import replace

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.models.engine import simulate
from geoproj.models.methods.ssp.pathways import END, FIVE_YEARS, TURN
from geoproj.models.replay import GivenRates, assumptions_of

_SETTLED = 2065  # the national variants' assumptions are constant from this year
# How added migrants divide among the ages 5-9, 10-14, ... at a period's end: an assumption.
_MIGRANTS_AGES = np.array([2, 1, 10, 35, 30, 14, 6, 2]) / 100


def calibrated(
    known: Floats, years: Ints, rates: GivenRates, targets: dict[int, float], lever: str
) -> Floats:
    """(year, 1, sex, age): the ``known`` years, continued with ``rates`` fitted to ``targets``.

    ``lever`` names the rate that is adjusted: fertility, mortality or migration. The adjustment
    reaches one level within 15 years and by 2050, and another from 2065. A target in a known year
    is ignored.
    """
    start = len(known) - 1
    ends, rates = years[start + 1 :], rates.from_period(start)
    if not len(ends):
        return known
    targets = {year: total for year, total in targets.items() if year in ends and total > 0}
    dates = (
        [years[start], min(years[start] + 15, TURN), TURN] if TURN in targets else [years[start]]
    )
    dates.append(max(_SETTLED, ends[0]))

    def path(levels: Floats) -> Floats:
        push = np.interp(ends, dates, [0, *[levels[0]] * (len(dates) - 2), levels[-1]])[:, None]
        if lever == "fertility":
            pushed = replace(rates, child_woman_ratio=rates.child_woman_ratio * np.exp(push))
        elif lever == "mortality":
            pushed = replace(rates, survival=rates.survival ** np.exp(-push)[..., None, None])
        else:
            added = np.zeros(rates.arrivals.shape)
            added[..., : len(_MIGRANTS_AGES)] = _MIGRANTS_AGES * known[0].sum() * FIVE_YEARS / 200
            pushed = replace(rates, arrivals=rates.arrivals + added * push[..., None, None])
        return simulate(known[-1], assumptions_of(pushed, FIVE_YEARS))[0][1:]

    def misses(levels: Floats) -> list[float]:
        totals = dict(zip(ends, path(levels).sum(axis=(1, 2, 3)), strict=True))
        return [totals[year] / total - 1 for year, total in targets.items()]

    levels = np.zeros(max(len(targets), 1))
    if targets:
        from scipy import optimize  # slow to import

        levels = optimize.least_squares(misses, levels, bounds=(-2, 2), xtol=1e-12, gtol=1e-14).x
    return np.concatenate([known, path(levels)])


def totals_in(path: Floats, years: Ints) -> dict[int, float]:
    """The path's total in 2050 and 2100 (table 7's years), where those years are projected."""
    totals = dict(zip(years[1:].tolist(), path[1:].sum(axis=(1, 2, 3)).tolist(), strict=True))
    return {year: totals[year] for year in (TURN, END) if year in totals}
