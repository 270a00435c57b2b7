"""Whole people, in tables that add up both ways."""

import numpy as np

from geoproj.core.arrays import Floats, Ints

_NOISE = 6  # decimals beyond which a figure is only float noise
_DEAR = 100  # the cost of a zone's total that is not one of its two nearest whole numbers


def half_up(values: Floats) -> Floats:
    """To the nearest whole number, with halves up as on paper. NaN stays."""
    return np.floor(np.round(values, _NOISE) + 0.5)


def largest_remainders(values: Floats) -> Ints:
    """(cell): each rounded down or up, so that their sum is the rounded sum."""
    whole, left = np.divmod(np.round(values, _NOISE), 1)
    spare = int(half_up(values.sum()) - whole.sum())
    whole[np.argsort(-left.round(_NOISE), kind="stable")[:spare]] += 1
    return whole.astype(np.intp)


def whole_people(table: Floats) -> Ints:
    """(zone, cell): controlled rounding, in which each figure goes down or up.

    The sums over zones are rounded first, so that they do not depend on the zoning. The zones then
    share them with the least absolute error, each keeping its own total within one if it can.
    """
    whole, left = np.divmod(np.round(table, _NOISE), 1)
    spare = largest_remainders(table.sum(axis=0)) - whole.sum(axis=0)
    if len(table) == 1 or not spare.any():
        return (whole + spare).astype(np.intp)
    from scipy import optimize, sparse  # slow to import

    zones, cells = table.shape
    least, odd = np.divmod(left.sum(axis=1), 1)
    each = sparse.eye(zones)
    # Unknowns: which figures go up, which zones' totals go up, and how far those miss either way.
    sums = sparse.bmat(
        [
            [sparse.kron(np.ones((1, zones)), sparse.eye(cells)), None, None, None],
            [sparse.kron(each, np.ones((1, cells))), -each, -each, each],
        ]
    )
    costs = np.concatenate([1 - 2 * left.ravel(), 1 - 2 * odd, np.full(2 * zones, _DEAR)])
    most = np.concatenate([left.ravel() > 0, np.ones(zones), np.full(2 * zones, np.inf)])
    wanted = np.concatenate([spare, least])
    best = optimize.milp(
        costs,
        constraints=optimize.LinearConstraint(sums, wanted, wanted),
        integrality=np.ones(len(costs)),
        bounds=optimize.Bounds(0, most),
    )
    return (whole + best.x[: table.size].reshape(table.shape).round()).astype(np.intp)
