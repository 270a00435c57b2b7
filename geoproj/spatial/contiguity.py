"""Which shapes touch.

Shapes are compared as point sets, not by shared vertices, so T-junctions and overlaps count.
They are never reprojected: that would bend a long edge away from a vertex that lies on it.
Metres come from the local scale of the layer's own coordinates instead.
"""

import numpy as np
import pyproj
import shapely

from geoproj.core.arrays import Column, Flags, Floats
from geoproj.spatial.neighbours import Neighbours

# Metres. A vertex on a slanted edge misses it by rounding alone, so nearer than this is touching.
_TOUCHING = 0.001
# Metres. A shorter common border is a corner.
_SHORTEST_BORDER = 0.1
# Round a square corner, twice the tolerance of border lies within the tolerance.
_CORNER_WIDTHS = 4


def contiguity(
    shapes: Column, crs: pyproj.CRS, *, rook: bool = False, tolerance: float = 0.0
) -> Neighbours:
    """Link valid polygons that share a point (queen) or a stretch of border (rook).

    Gaps of up to ``tolerance`` metres are bridged.
    """
    scale = _metres_per_unit(shapes, crs)
    reach = max(tolerance, _TOUCHING)
    # The margin covers the change of scale across a shape.
    margin = 1.5 * reach / scale.min(axis=1)
    boxes = shapely.box(*(shapely.bounds(shapes) + margin[:, None] * [-1, -1, 1, 1]).T)
    pairs = Neighbours.from_pairs(len(shapes), shapely.STRtree(shapes).query(boxes).T).pairs
    first, second = shapes[pairs[:, 0]], shapes[pairs[:, 1]]
    scale = scale[pairs].mean(axis=1)

    shapely.prepare(shapes)
    linked = shapely.intersects(first, second)
    doubt = ~linked
    doubt[doubt] = shapely.dwithin(first[doubt], second[doubt], margin[pairs[doubt, 0]])
    shapely.destroy_prepared(shapes)
    linked[doubt] = shapely.dwithin(
        _in_metres(first[doubt], scale[doubt]), _in_metres(second[doubt], scale[doubt]), reach
    )
    if rook:
        linked[linked] = _share_border(
            _in_metres(first[linked], scale[linked]),
            _in_metres(second[linked], scale[linked]),
            tolerance,
        )
    return Neighbours(len(shapes), pairs[linked])


def _metres_per_unit(shapes: Column, crs: pyproj.CRS) -> Floats:
    """(shape, 2): the ground length of one unit of x and of y, at each shape's middle."""
    unit = crs.axis_info[0].unit_conversion_factor if crs.axis_info else 1.0
    ellipsoid = crs.get_geod()
    if ellipsoid is None or crs.geodetic_crs is None:
        return np.full((len(shapes), 2), unit)
    bounds = shapely.bounds(shapes)
    x, y = (bounds[:, 0] + bounds[:, 2]) / 2, (bounds[:, 1] + bounds[:, 3]) / 2
    nominal = unit * ellipsoid.a if crs.is_geographic else unit
    to_angles = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    to_degrees = np.degrees(crs.geodetic_crs.axis_info[0].unit_conversion_factor)
    steps = np.array([[0, 0], [1, 0], [0, 1]]) / nominal  # here, and a metre along each axis
    angles = to_angles.transform(x[:, None] + steps[:, 0], y[:, None] + steps[:, 1])
    lon, lat = np.array(angles) * to_degrees
    scale = nominal * ellipsoid.inv(lon[:, [0, 0]], lat[:, [0, 0]], lon[:, 1:], lat[:, 1:])[2]
    return np.where(np.isfinite(scale) & (scale > 0), scale, nominal)


def _in_metres(shapes: Column, scale: Floats) -> Column:
    factors = np.repeat(scale, shapely.get_num_coordinates(shapes), axis=0)
    return shapely.transform(shapes, lambda coordinates: coordinates * factors)


def _share_border(first: Column, second: Column, tolerance: float) -> Flags:
    """Whether each pair of shapes, in metres, runs side by side or overlaps."""
    common = shapely.intersection(shapely.boundary(first), shapely.boundary(second))
    shared = shapely.length(common) > _SHORTEST_BORDER
    for width in sorted({_TOUCHING, max(tolerance, _TOUCHING)}):
        for one, other in ((first, second), (second, first)):
            near = shapely.buffer(other[~shared], width)
            length = shapely.length(shapely.intersection(shapely.boundary(one[~shared]), near))
            shared[~shared] = length > max(_SHORTEST_BORDER, _CORNER_WIDTHS * width)
    return shared
