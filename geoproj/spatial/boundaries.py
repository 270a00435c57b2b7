"""Regions with their shapes."""

from dataclasses import dataclass

import geopandas as gpd
import pyproj
import shapely

from geoproj.arrays import Column, Ints
from geoproj.regions import Regions


@dataclass(frozen=True, eq=False)
class Boundaries:
    """One valid polygon or multipolygon for each region, in the regions' order."""

    regions: Regions
    shapes: Column
    crs: pyproj.CRS

    def lines(self, pairs: Ints) -> gpd.GeoDataFrame:
        """A layer with one line for each pair (link, 2), between points inside the regions."""
        points = shapely.get_coordinates(shapely.point_on_surface(self.shapes))
        codes = self.regions.codes[pairs]
        return gpd.GeoDataFrame(
            {"code": codes[:, 0], "neighbour": codes[:, 1]},
            geometry=shapely.linestrings(points[pairs]),
            crs=self.crs,
        )
