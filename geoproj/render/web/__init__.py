"""The map, charts and search that the report and the workbench share.

The scripts are ES modules that know nothing of either page. The workbench loads them as they are.
The report takes :func:`as_one_script`, in which their top-level names share one scope with its own.
"""

import re
from importlib.resources import files
from typing import Any

import numpy as np
import shapely

from geoproj.core.arrays import Floats, Ints
from geoproj.core.regions import Regions
from geoproj.i18n import _
from geoproj.i18n.messages import Language, worded
from geoproj.japan.jis_codes import PREFECTURES
from geoproj.render.map_layout import Layout

FOLDER = files(__package__)
SCRIPTS = ("dom.js", "axes.js", "charts.js", "map.js", "search.js")  # each imports earlier ones
STYLE = "web.css"
WORDS = {
    "search": _("Find a region"),
    "searchHint": _("Name or code"),
    "noMatch": _("No region matches."),
    "map": _("Map. Arrow keys move between regions; plus and minus zoom."),
    "zoomIn": _("Zoom in"),
    "zoomOut": _("Zoom out"),
    "zoomAll": _("Whole map"),
    "male": _("Men"),
    "female": _("Women"),
}
_SIZE = 20_000  # the map's longer side, in the units to which points are rounded


def as_one_script() -> str:
    """All the modules joined, without ``import`` and ``export``, to go inside a page."""
    text = "".join(FOLDER.joinpath(name).read_text("utf-8") for name in SCRIPTS)
    return re.sub(r"(?m)^(import .*;\n|export )", "", text)


def prefectures_of(regions: Regions) -> list[str]:
    """Each region's prefecture, which ``regionSearch`` shows; empty if it has none."""
    return [PREFECTURES.get(code[:2], "") for code in regions.provinces]


def map_geometry(layout: Layout, language: Language) -> dict[str, Any]:
    """What ``regionMap`` draws: SVG paths with y downwards, a point in each, and the insets."""
    west, south, east, north = layout.bounds
    scale = _SIZE / max(east - west, north - south)

    def placed(points: Floats) -> Ints:
        return np.rint((points - (west, north)) * (scale, -scale)).astype(np.intp)

    def path(shape: shapely.Geometry) -> str:
        rings = []
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            points = placed(shapely.get_coordinates(ring))
            steps = np.diff(points, axis=0)[:-1]
            if len(steps := steps[steps.any(axis=1)]):
                rings.append("M{} {}l{}z".format(*points[0], " ".join(map(str, steps.ravel()))))
        return "".join(rings)

    centres = shapely.get_coordinates(shapely.point_on_surface(layout.shapes))
    return {
        "size": placed(np.array([east, south])).tolist(),
        "paths": list(map(path, shapely.simplify(layout.shapes, 1 / scale))),
        "centres": placed(centres).tolist(),
        "insets": [
            [worded(name, language), *placed(frame[[0, 3, 2, 1]].reshape(2, 2)).ravel().tolist()]
            for name, frame in layout.insets
        ],
    }
