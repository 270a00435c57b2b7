"""Regions' people shared out among mesh cells. ``cell_change`` projects the cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from geoproj.core.arrays import Column, Flags, Floats, Ints, ratio

# Coasts are drawn coarsely, so a cell this near to a region (degrees) may hold its people.
_NEAR, _CLAIM_OF_NEAR = 0.01, 0.001
_FOREIGN_WITHIN = 0.05  # degrees
_SLACK = 0.01  # of a count or an area, which rounding and coarse drawing explain
_FACTORS = (0.01, 1e7)
_ROUNDS = 60
WHOLE = 0.9  # of a region's people: cells that hold this many are taken to be all there


@dataclass(frozen=True, eq=False)
class Pieces:
    """The parts of cells that lie in regions: each one's cell, region and share of the cell."""

    cell: Ints
    region: Ints
    area: Floats
    regions: int

    @classmethod
    def of(cls, boxes: Column, shapes: Column, *, near: bool = False) -> "Pieces":
        """Cut cells by regions. With ``near``, the nearest gets a sliver of a cell just outside."""
        parts, owner = shapely.get_parts(shapes, return_index=True)
        shapely.prepare(parts)
        part, cell = shapely.STRtree(boxes).query(parts, predicate="intersects")
        area = np.ones(len(cell))
        cut = ~shapely.contains(parts[part], boxes[cell])
        inside = shapely.intersection(parts[part[cut]], boxes[cell[cut]])
        area[cut] = shapely.area(inside) / shapely.area(boxes[cell[cut]])
        part, cell, area = (values[area > 1e-9] for values in (part, cell, area))
        if near and len(apart := np.setdiff1d(np.arange(len(boxes)), cell)):
            found, nearest = shapely.STRtree(parts).query_nearest(
                boxes[apart], max_distance=_NEAR, all_matches=False
            )
            part, cell = np.append(part, nearest), np.append(cell, apart[found])
            area = np.append(area, np.full(len(found), _CLAIM_OF_NEAR))
        return cls(cell, owner[part], area, len(shapes))

    @cached_property
    def _to_regions(self) -> sparse.csr_array:
        count = len(self.cell)
        return sparse.csr_array(
            (np.ones(count), (self.region, np.arange(count))), (self.regions, count)
        )

    def by_region(self, values: Floats) -> Floats:
        """(piece, ...) -> (region, ...): the sum over each region's pieces."""
        return summed(self._to_regions, values)

    def in_cell(self, values: Floats) -> Floats:
        """(piece): the sum over all the pieces of each one's cell."""
        return np.bincount(self.cell, values).astype(float)[self.cell]

    def only(self, wanted: Flags) -> "Pieces":
        return Pieces(self.cell[wanted], self.region[wanted], self.area[wanted], self.regions)


def summed(shares: sparse.csr_array, values: Floats) -> Floats:
    """``shares`` (to, from) times ``values`` (from, ...)."""
    flat = values.reshape(len(values), int(np.prod(values.shape[1:])))
    return (shares @ flat).reshape(shares.shape[0], *values.shape[1:])


def area_within(boxes: Column, shapes: Column) -> Floats:
    """The area that each box has in common with the shape in the same place."""
    shapely.prepare(shapes)
    inside = shapely.contains(shapes, boxes)
    area = np.where(inside, shapely.area(boxes), 0.0)
    cut = ~inside & shapely.intersects(shapes, boxes)
    area[cut] = shapely.area(shapely.intersection(shapes[cut], boxes[cut]))
    return area


def typical(values: Floats, weights: Floats) -> float:
    """The weighted median."""
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def at_sea(boxes: Column, pieces: Pieces) -> Flags:
    """(piece): whether no cell near its own lies outside the regions, as a neighbour's would."""
    foreign = np.delete(boxes, pieces.cell)
    partly = np.flatnonzero(pieces.in_cell(pieces.area) < 1)
    tree = shapely.STRtree(foreign)
    inland = tree.query_nearest(boxes[pieces.cell[partly]], _FOREIGN_WITHIN, all_matches=False)[0]
    return np.isin(np.arange(len(pieces.cell)), np.delete(partly, inland))


def residents(pieces: Pieces, people: Floats, counted: Floats, sea: Flags) -> tuple[Floats, Floats]:
    """Each piece's part of its cell's ``people``, and each region's sum over its ``counted``.

    A border cell is shared by area, times one factor per region that brings the region's sum as
    near as possible to ``counted``. Area in no region has the factor 1, as a neighbour that is not
    given. If it may be ``sea`` it gets nobody, unless the counts show that some live there.
    Weights that are not counts of people are shared by area alone.
    """
    own, covered = people[pieces.cell], pieces.in_cell(pieces.area)
    least, most = own * pieces.area, own * pieces.area / covered
    weights = pieces.by_region(least)
    if not weights.any():
        return least, weights
    low, high = (
        typical(ratio(pieces.by_region(bound), counted, 1.0), weights) for bound in (least, most)
    )
    outside = np.maximum(1 - covered, 0)
    if low > 1.4 or high < 0.7:
        return np.where(sea, most, least), (weights > 0).astype(float)

    # Otherwise its cells are not all there, or not of the year that was counted.
    attainable = (pieces.by_region(most) >= WHOLE * counted) & (
        pieces.by_region(least * (pieces.area > 1 - _SLACK)) <= (1 + _SLACK) * counted
    )
    surplus = pieces.by_region(most)[attainable].sum() > (1 + _SLACK) * counted[attainable].sum()
    outside[sea & ~(surplus & attainable[pieces.region])] = 0
    factors = np.ones(pieces.regions)
    for _ in range(_ROUNDS):
        claims = pieces.area * factors[pieces.region]
        shares = claims / (pieces.in_cell(claims) + outside)
        shared = own * shares
        # Newton's step in the factor's logarithm, halved because the neighbours move too.
        slope = pieces.by_region(shared * (1 - shares))
        step = np.clip(ratio(counted - pieces.by_region(shared), 2 * slope, 0.0), -0.7, 0.7)
        factors = np.where(attainable, np.clip(factors * np.exp(step), *_FACTORS), 1.0)
    found = pieces.by_region(shared)
    return shared, ratio(found, counted, found > 0)


def strays(pieces: Pieces, residents: Floats, people: Floats) -> Flags:
    """(piece): whether it lies outside its region, and most of its cell's ``people`` are others'.

    A region that has nobody else has no strays.
    """
    stray = (pieces.area == _CLAIM_OF_NEAR) & (residents < people[pieces.cell] / 2)
    return stray & (pieces.by_region(residents * ~stray) > 0)[pieces.region]


def spread(
    pieces: Pieces, weights: Floats, structure: Floats, counts: Floats, rounds: int = _ROUNDS
) -> Floats:
    """``counts`` (region, sex, group) -> (piece, sex, group), each region's sums kept exactly.

    A piece's total follows its weight. Its groups start from its ``structure``, and are fitted to
    both margins by iterative proportional fitting (Deming and Stephan 1940).
    """
    totals = weights * ratio(counts.sum(axis=(1, 2)), pieces.by_region(weights), 0.0)[pieces.region]
    people = structure * weights[:, None, None]
    for _ in range(rounds):
        people *= ratio(totals, people.sum(axis=(1, 2)), 0.0)[:, None, None]
        people = held_to(pieces, people, counts)
    return people


def held_to(pieces: Pieces, people: Floats, counts: Floats) -> Floats:
    """``people`` (piece, ...), scaled to their regions' ``counts`` (region, ...)."""
    return people * ratio(counts, pieces.by_region(people), 0.0)[pieces.region]
