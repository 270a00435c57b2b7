"""Regions laid out on a flat page, with Japan's far islands in insets."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from geoproj.core.arrays import Column, Flags, Floats
from geoproj.core.profile import NATION
from geoproj.i18n import Message, _
from geoproj.japan.profile import JAPAN
from geoproj.spatial.boundaries import Boundaries

_OKINAWA, _OGASAWARA = "47", "13421"
_KYUSHU = "40"  # Okinawa needs no inset on a map of only the prefectures from this code up
# Minamitorishima and Okinotorishima lie farther than this from Ogasawara's other islands.
_REACH = 500  # km


@dataclass(frozen=True, eq=False)
class Layout:
    """``shapes`` in kilometres, and each inset's name and frame (west, south, east, north)."""

    shapes: Column
    insets: list[tuple[Message, Floats]]

    @property
    def bounds(self) -> Floats:
        frames = [shapely.box(*frame) for __, frame in self.insets]
        return shapely.total_bounds([*self.shapes, *frames])


def lay_out(boundaries: Boundaries) -> Layout:
    """Project the shapes onto a page. Insets have the main map's scale, and north at the top."""
    codes = boundaries.regions.codes.astype(str)
    okinawa = np.char.startswith(codes, _OKINAWA) & (codes < _KYUSHU).any()
    groups: list[tuple[Message, Flags, str]] = [
        (name, members, corner)
        for name, members, corner in (
            (_("Okinawa"), okinawa, "north-west"),
            (_("Ogasawara"), (codes == _OGASAWARA) & (len(codes) > 1), "south-east"),
        )
        if boundaries.regions.profile == JAPAN and members.any() and codes[0] != NATION
    ]
    main = ~np.any([np.zeros(len(codes), dtype=bool), *(group[1] for group in groups)], axis=0)
    if not main.any():
        main, groups = ~main, []
    shapes = np.empty(len(codes), dtype=object)
    shapes[main] = _flat(boundaries.shapes[main], boundaries.crs)
    layout = Layout(shapes[main], [])
    for title, members, corner in groups:
        own = _flat(boundaries.shapes[members], boundaries.crs)
        own = np.array([_near_parts(shape) for shape in own]) if len(own) == 1 else own
        shapes[members], frame = _placed(own, layout, corner)
        layout.insets.append((title, frame))
    return Layout(shapes, layout.insets)


def _flat(shapes: Column, crs: pyproj.CRS) -> Column:
    """The shapes in kilometres, in an equal-area projection centred on them."""
    if (earth := crs.geodetic_crs) is None:
        unit = crs.axis_info[0].unit_conversion_factor if crs.axis_info else 1.0
        return shapely.transform(shapes, lambda xy: xy * unit / 1000)
    points = shapely.get_coordinates(shapely.point_on_surface(shapes))
    angles = np.array(
        pyproj.Transformer.from_crs(crs, earth, always_xy=True).transform(*points.T.tolist())
    )
    lon, lat = angles * earth.axis_info[0].unit_conversion_factor
    middle = {"lon_0": np.angle(np.exp(1j * lon).mean(), deg=True), "lat_0": np.degrees(lat.mean())}
    plane = pyproj.CRS.from_dict({"proj": "laea", "ellps": "GRS80", "units": "km"} | middle)
    to_plane = pyproj.Transformer.from_crs(crs, plane, always_xy=True)
    return shapely.transform(shapes, to_plane.transform, interleaved=False)


def _near_parts(shape: shapely.Geometry) -> shapely.Geometry:
    parts = shapely.get_parts(shape)
    return shapely.multipolygons(
        parts[shapely.dwithin(parts, parts[shapely.area(parts).argmax()], _REACH)]
    )


def _placed(shapes: Column, beside: Layout, corner: str) -> tuple[Column, Floats]:
    """Move shapes into a ``corner`` of the map, or beside it if taken; also returns their frame."""
    west, south, east, north = beside.bounds
    margin = 0.02 * max(east - west, north - south)
    frame = shapely.total_bounds(shapes) + margin * np.array([-2, -1, 2, 3])
    width, height = frame[2:] - frame[:2]
    inner, outer = (
        ((west, north - height), (west - width - margin, north - height))
        if corner == "north-west"
        else ((east - width, south), (east + margin, south))
    )
    taken = [*beside.shapes, *(shapely.box(*other) for __, other in beside.insets)]
    box = shapely.box(*inner, inner[0] + width, inner[1] + height)
    shift = np.array(outer if shapely.intersects(taken, box).any() else inner) - frame[:2]
    return shapely.transform(shapes, lambda xy: xy + shift), frame + np.tile(shift, 2)
