"""How a mesh cell gains or loses against the rest of its region, and how its people age.

The region's people are given. Only their places are projected, in steps of five years.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from geoproj.core.arrays import Floats, Ints, ratio
from geoproj.spatial.apportion import Pieces

STEP = 5  # years
TERMS = ("density", "density_around", "share_0_14", "share_65_74", "share_75_plus")
_AGES_IN_TERMS = [0, 2, 3]
_YOUNGER = [1, 0, 1, 2]  # where each group's newcomers come from: children from their parents
_SPREAD, _REACH = 1.0, 3.0  # km: the bell curve that weights the cells around, and its end
_TRUSTED = 1000  # people: a cell of this many has half its own ages, and half its surroundings'
_SPARSE, _SPARSE_AROUND = 100, 10  # people a square km, below which density hardly matters
# One period cannot tell how long a lead lasts, so these two are judgements. Together they keep a
# cell's gain on its region to about exp(0.15 / (1 - 0.8)), which is 2.1 times.
DAMPING, MOST_LEAD = 0.8, 0.15


@dataclass(frozen=True, eq=False)
class CellModel:
    """``slopes`` (term) give a cell's log growth in a step. The other two are by age group.

    Against 1 for the group's own people, ``ageing`` weights those of the group that it fills
    from, and ``mixing`` those that the cell would have at its region's ages.
    """

    slopes: Floats
    ageing: Floats
    mixing: Floats


def terms(rows: Ints, columns: Ints, sides: tuple[float, float], people: Floats) -> Floats:
    """(cell, term) of ``TERMS``, from ``people`` (cell, group). ``sides`` are height and width, km.

    A few people's ages say little, so a cell's are mixed with those of its surroundings.
    """
    around = _around(rows, columns, sides, people)
    totals, nearby = people.sum(axis=1), around + people
    usual = nearby / nearby.sum(axis=1, keepdims=True)
    shares = (people + _TRUSTED * usual) / (totals[:, None] + _TRUSTED)
    density = totals / np.prod(sides)
    density_around = around.sum(axis=1) / (2 * np.pi * _SPREAD**2)
    sizes = np.log([density + _SPARSE, density_around + _SPARSE_AROUND]).T
    return np.hstack([sizes, shares[:, _AGES_IN_TERMS]])


def _around(rows: Ints, columns: Ints, sides: tuple[float, float], people: Floats) -> Floats:
    """(cell, group): the people of the other cells, weighted by distance."""
    up, across = (int(_REACH / side) for side in sides)
    width = columns.max() + across + 1
    keys = rows * width + columns
    order = np.argsort(keys)
    keys, people = keys[order], people[order]
    sums = np.zeros_like(people)
    for north, east in product(range(-up, up + 1), range(-across, across + 1)):
        if 0 < (distance := np.hypot(north * sides[0], east * sides[1])) <= _REACH:
            others = keys + north * width + east
            at = np.minimum(np.searchsorted(keys, others), len(keys) - 1)
            there = keys[at] == others
            sums[there] += np.exp(-0.5 * (distance / _SPREAD) ** 2) * people[at[there]]
    return sums[np.argsort(order)]


def leads(pieces: Pieces, weights: Floats, growth: Floats) -> Floats:
    """(piece): log ``growth`` in the first step, less its region's mean."""
    mean = ratio(pieces.by_region(weights * growth), pieces.by_region(weights), 0.0)
    return np.clip(growth - mean[pieces.region], -MOST_LEAD, MOST_LEAD)


def weights_after(weights: Floats, lead: Floats, steps: float) -> Floats:
    """The ``weights`` after so many steps, in each of which the ``lead`` shrinks by ``DAMPING``."""
    return weights * np.exp(lead * (1 - DAMPING**steps) / (1 - DAMPING))


def aged(pieces: Pieces, weights: Floats, structure: Floats, model: CellModel) -> Floats:
    """The shares ``structure`` (piece, sex, group) a step later, before the region's are met."""
    people = pieces.by_region(weights[:, None, None] * structure)
    usual = ratio(people, people.sum(axis=(1, 2), keepdims=True), 0.0)[pieces.region]
    later = structure + model.ageing * structure[..., _YOUNGER] + model.mixing * usual
    # Keep each group's level, which the region's own projection sets.
    later *= ratio(people, pieces.by_region(weights[:, None, None] * later), 1.0)[pieces.region]
    return later / later.sum(axis=(1, 2), keepdims=True)
