"""The method ``project``: each cell takes its own course, and the regions keep their sums."""

from collections.abc import Iterator, Sequence

import numpy as np

from geoproj.core.arrays import Floats, interpolated, ratio
from geoproj.core.regions import Grouping
from geoproj.inputs.mesh_population import MeshPopulation
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells
from geoproj.operations.shared.weighted_cells import Placement
from geoproj.spatial import apportion, cell_change
from geoproj.spatial.cell_change import STEP, CellModel

_FINEST = mesh.SIZES["500m"]  # of the cells that the model was fitted on
_TRACE = 1e-9  # a share that lets a group return to a region that had nobody of it


def piece_terms(placed: Placement, given: MeshPopulation) -> Floats:
    """(piece, term): those of its cell."""
    measured = ~placed.by_area[placed.pieces.region]
    split = min(given.cells.split, _FINEST)
    blocks = Grouping.of(given.cells.coarser(split).keys)
    people = blocks.sum(given.people[:, None, None] * given.structure).sum(axis=1)
    cells = Cells(split, blocks.labels)
    terms = cell_change.terms(cells.rows, cells.columns, mesh.sides(split), people)
    own = placed.cells.only(placed.pieces.cell).coarser(split).keys
    # A region that is spread by area has no cells to tell apart.
    return terms[np.where(measured, np.searchsorted(cells.keys, own), 0)]


def projected(
    placed: Placement,
    terms: Floats,
    model: CellModel,
    counts: Floats,
    years: Sequence[int],
    wanted: Sequence[int],
) -> Iterator[Floats]:
    """(piece, sex, group) in each ``wanted`` year. ``counts`` are (year, region, sex, group).

    The steps start from the year of the weights. Between two steps, ages are interpolated.
    """
    pieces, start = placed.pieces, placed.year or years[0]
    lead = cell_change.leads(pieces, placed.weights, terms @ model.slopes)
    step, now = 0, placed.structure
    following = cell_change.aged(pieces, placed.weights, now, model)
    for year in wanted:
        steps = max(year - start, 0) / STEP
        while step + 1 < steps:
            step += 1
            weights = cell_change.weights_after(placed.weights, lead, step)
            held = interpolated(start + STEP * step, years, counts)
            people = apportion.spread(pieces, weights, following, held)
            now = ratio(people, people.sum(axis=(1, 2), keepdims=True), following) + _TRACE
            following = cell_change.aged(pieces, weights, now, model)
        weights = cell_change.weights_after(placed.weights, lead, steps)
        structure = now + (steps - step) * (following - now)
        yield apportion.spread(pieces, weights, structure, counts[years.index(year)])
