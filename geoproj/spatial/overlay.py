"""How much of each region lies in each zone, by area or by where its people live."""

from dataclasses import dataclass
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse

from geoproj.core.arrays import Column, Flags, Floats, Ints, ratio
from geoproj.spatial.boundaries import dissolved

_NARROW = 40.0  # metres: a strip this narrow between two layers' lines is a slip of the pen
_ASHORE = 50.0  # metres of coast that stand for a cell that lies off it


@dataclass(frozen=True, eq=False)
class Overlay:
    """The parts that zones cut from regions: each part's ``zone``, ``region`` and shape.

    ``regions`` (region) and ``parts`` are on a plane in metres.
    """

    regions: Column
    zone: Ints
    region: Ints
    parts: Column

    @classmethod
    def of(cls, zones: Column, regions: Column) -> "Overlay":
        layers = (
            gpd.GeoDataFrame({name: np.arange(len(shapes))}, geometry=shapes)
            for name, shapes in (("zone", zones), ("region", regions))
        )
        cut = gpd.overlay(*layers, keep_geom_type=True, make_valid=False)
        cut = cut[cut.area > 1e-9 * shapely.area(regions)[cut.region.to_numpy(np.intp)]]
        zone, region = (cut[name].to_numpy(np.intp) for name in ("zone", "region"))
        return cls(regions, zone, region, np.array(cut.geometry.array))

    @cached_property
    def in_any(self) -> Column:
        """(region): its land that lies in some zone. One inside a single zone needs no union."""
        shapes = np.full(len(self.regions), shapely.Polygon())
        whole = self.region[
            shapely.area(self.parts) >= (1 - 1e-9) * shapely.area(self.regions)[self.region]
        ]
        shapes[whole], cut = self.regions[whole], ~np.isin(self.region, whole)
        shapes[np.unique(self.region[cut])] = dissolved(self.parts[cut], self.region[cut])
        return shapes

    def nearly_covered(self) -> Flags:
        """(region): whether the zones leave only narrow strips of it, as along another coast."""
        most = shapely.area(self.in_any) > shapely.area(self.regions) / 2
        left = shapely.difference(self.regions[most], self.in_any[most])
        most[most] = shapely.is_empty(shapely.buffer(left, -_NARROW / 2, quad_segs=2))
        return most

    def by_area(self) -> tuple[Floats, Floats]:
        """Each part's share of its region (part), and each region's share in any zone (region)."""
        areas = shapely.area(self.regions)
        in_any = ratio(shapely.area(self.in_any), areas, 0.0)
        return shapely.area(self.parts) / areas[self.region], np.minimum(in_any, 1)

    def by_cells(self, cells: Column, region: Ints, shares: Floats) -> tuple[Floats, Floats]:
        """As :meth:`by_area`, (part, ...) and (region, ...), where people are even only in a cell.

        Each of the ``cells`` holds its ``shares`` (cell, ...) of a ``region``'s people.
        """
        cut = np.isin(region, self.region)
        cells, region, shares, inner = cells[cut], region[cut], shares[cut], shares.shape[1:]
        land = shapely.intersection(cells, own := self.regions[region])
        off = shapely.area(land) == 0
        reach = shapely.distance(cells[off], own[off]) + _ASHORE
        land[off] = shapely.intersection(shapely.buffer(cells[off], reach), own[off])
        tree, areas = shapely.STRtree(land), shapely.area(land)

        def within(shapes: Column, of_region: Ints) -> Floats:
            shape, cell = tree.query(shapes, "intersects")
            shape, cell = (each[of_region[shape] == region[cell]] for each in (shape, cell))
            part = np.ones(len(cell))
            edge = ~shapely.contains(shapes[shape], land[cell])
            inside = shapely.intersection(shapes[shape[edge]], land[cell[edge]])
            part[edge] = ratio(shapely.area(inside), areas[cell[edge]], 0.0)
            matrix = sparse.csr_array((part, (shape, cell)), (len(shapes), len(land)))
            return (matrix @ shares.reshape(len(land), -1)).reshape(-1, *inner)

        shapely.prepare([*self.parts, *self.in_any])
        return within(self.parts, self.region), within(self.in_any, np.arange(len(self.regions)))
