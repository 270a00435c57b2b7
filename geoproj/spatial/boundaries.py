"""Regions with their shapes."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import LambertAzimuthalEqualAreaConversion

from geoproj.core.arrays import Column, Flags, Floats, Ints
from geoproj.core.regions import Regions

_EARTH_RADIUS = 6371.0  # km
_EQUAL_AREA = "EPSG:6933"


def dissolved(shapes: Column, index: Ints) -> Column:
    """One shape for each value of ``index``, the same whatever the order of its parts."""
    order = np.argsort(index, kind="stable")
    starts = np.flatnonzero(np.diff(index[order], prepend=-1))
    ends = np.append(starts[1:], len(order))
    merged = shapes[order[starts]]
    for region in np.flatnonzero(ends - starts > 1):
        parts = sorted(shapes[order[starts[region] : ends[region]]], key=shapely.to_wkb)
        merged[region] = shapely.union_all(parts)
    return merged


def on_the_earth(lon: Floats, lat: Floats) -> Floats:
    """From radians to (point, 3), in kilometres from the earth's centre."""
    ring = np.cos(lat)
    return _EARTH_RADIUS * np.column_stack([ring * np.cos(lon), ring * np.sin(lon), np.sin(lat)])


@dataclass(frozen=True)
class Plane:
    """A plane in metres that keeps areas, and distances near its middle, for shapes in a ``crs``.

    ``flat`` is None if that is a site's own grid, which is not tied to the earth.
    """

    crs: pyproj.CRS
    flat: pyproj.CRS | None

    @classmethod
    def around(cls, shapes: gpd.GeoSeries) -> "Plane":
        if (earth := shapes.crs.geodetic_crs) is None:
            return cls(shapes.crs, None)
        middle = gpd.GeoSeries([shapely.box(*shapes.total_bounds).centroid], crs=shapes.crs)
        lon, lat = middle.to_crs(earth).get_coordinates().iloc[0] * np.degrees(
            earth.axis_info[0].unit_conversion_factor
        )
        conversion = LambertAzimuthalEqualAreaConversion(lat, lon)
        return cls(shapes.crs, ProjectedCRS(conversion, geodetic_crs=earth.to_2d()))

    def to_metres(self, shapes: gpd.GeoSeries) -> gpd.GeoSeries:
        return shapes if self.flat is None else shapes.to_crs(self.flat)

    def back(self, shapes: Column) -> Column:
        if self.flat is None:
            return shapes
        return np.array(gpd.GeoSeries(shapes, crs=self.flat).to_crs(self.crs).array)


@dataclass(frozen=True, eq=False)
class Boundaries:
    """One valid polygon or multipolygon for each region, in the regions' order."""

    regions: Regions
    shapes: Column
    crs: pyproj.CRS

    def only(self, wanted: Flags) -> "Boundaries":
        return Boundaries(self.regions.only(wanted), self.shapes[wanted], self.crs)

    def positions(self) -> Floats:
        """(region, 3): a point inside each region, in kilometres from the earth's centre."""
        x, y = shapely.get_coordinates(shapely.point_on_surface(self.shapes)).T
        earth = self.crs.geodetic_crs
        if earth is None:
            unit = self.crs.axis_info[0].unit_conversion_factor if self.crs.axis_info else 1.0
            return np.column_stack([x, y, 0 * x]) * unit / 1000
        to_angles = pyproj.Transformer.from_crs(self.crs, earth, always_xy=True)
        angles = np.array(to_angles.transform(x[:, None], y[:, None])).reshape(2, -1)
        lon, lat = angles * earth.axis_info[0].unit_conversion_factor
        return on_the_earth(lon, lat)

    def areas(self) -> Floats:
        """In square kilometres."""
        if self.crs.geodetic_crs is None:
            unit = self.crs.axis_info[0].unit_conversion_factor if self.crs.axis_info else 1.0
            return shapely.area(self.shapes) * (unit / 1000) ** 2
        return gpd.GeoSeries(self.shapes, crs=self.crs).to_crs(_EQUAL_AREA).area.to_numpy() / 1e6

    def lines(self, pairs: Ints) -> gpd.GeoDataFrame:
        """A layer with one line for each pair (link, 2), between points inside the regions."""
        points = shapely.get_coordinates(shapely.point_on_surface(self.shapes))
        codes = self.regions.codes[pairs]
        return gpd.GeoDataFrame(
            {"code": codes[:, 0], "neighbour": codes[:, 1]},
            geometry=shapely.linestrings(points[pairs]),
            crs=self.crs,
        )
