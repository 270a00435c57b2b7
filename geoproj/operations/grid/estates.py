"""New housing that was drawn on the map goes in the cell where it stands."""

from collections.abc import Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geoproj.core.arrays import Floats, Ints
from geoproj.core.regions import Grouping
from geoproj.inputs.mesh_population import AGE_BOUNDS
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells
from geoproj.models.engine import Estate
from geoproj.spatial.boundaries import Boundaries


class Sites(NamedTuple):
    """Each estate's cell, by its key, and its ``people`` (year, estate, sex, group)."""

    keys: Ints
    people: Floats

    def with_cells(self, cells: Cells, of_pieces: Ints) -> tuple[Cells, Grouping]:
        """The cells of the pieces and the estates, and the cell of each of those in turn."""
        together = Grouping.of(np.append(cells.keys[of_pieces], self.keys))
        return Cells(cells.split, together.labels), together


def taken_out(
    estates: Sequence[Estate], counts: Floats, age_width: int, boundaries: Boundaries, split: int
) -> Sites:
    """Move the estates' people out of their regions' ``counts`` (year, region, sex, group)."""
    starts = np.array(AGE_BOUNDS[: counts.shape[-1]]) // age_width
    people = np.zeros((len(counts), len(estates), *counts.shape[-2:]))
    for place, own in enumerate(estates):
        people[:, place] = np.minimum(
            np.add.reduceat(own.people, starts, -1), counts[:, own.region]
        )
        counts[:, own.region] -= people[:, place]
    points = gpd.GeoSeries.from_xy(
        *np.reshape([own.point for own in estates], (-1, 2)).T, crs=boundaries.crs
    )
    spots = shapely.buffer(np.array(points.to_crs(mesh.CRS).array), 1e-9)
    keys = [Cells.around(spot, split).keys[0] for spot in spots[:, None]]
    return Sites(np.array(keys, dtype=np.int64), people)
