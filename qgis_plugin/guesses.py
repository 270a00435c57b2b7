"""Which layer and field the user probably means."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QCoreApplication, QThread

from .manifest import MANIFEST

# The custom properties that mark a result's layers, and those of them that map a projection.
RESULT, THEME = "geoproj/result", "geoproj/theme"
DRAWN = "geoproj/drawn"  # of a layer that was made to draw in: the name of the input that it is for
OVERLAY = "overlay"  # as RESULT, of a layer that holds only some of the regions


def key(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().lower()


def code_field(names: list[str]) -> str | None:
    """The field that the engine would take, or else the only one that is called a code."""
    by_key = {key(name): name for name in names}
    for known in MANIFEST["code_fields"]:
        if known in by_key:
            return by_key[known]
    likely = [name for k, name in by_key.items() if re.search("code|コー", k)]
    return likely[0] if len(likely) == 1 else None


def project_layers() -> list[QgsVectorLayer]:
    """From the top of the layer tree. None outside the window's thread, where that is unsafe."""
    if QThread.currentThread() != QCoreApplication.instance().thread():
        return []
    layers = (node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers())
    return [layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isValid()]


def has_features(layer: QgsVectorLayer) -> bool:
    """Unsaved ones count too."""
    return next(layer.getFeatures(), None) is not None


def layer_for(spec: dict[str, Any]) -> QgsVectorLayer | None:
    """A layer that fits the input. A result's population is no census, so results come last."""
    if spec["kind"] == "result":
        return projection_showing()
    if spec["kind"] == "features":
        drawn = (each for each in project_layers() if each.customProperty(DRAWN) == spec["name"])
        return next((layer for layer in drawn if has_features(layer)), None)
    fitting = []
    for layer in (each for each in project_layers() if each.customProperty(RESULT) != OVERLAY):
        names = layer.fields().names()
        if spec["kind"] == "layer":
            if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry and code_field(
                names
            ):
                fitting.append(layer)
        elif spec["columns"] and set(spec["columns"]) <= set(map(key, names)):
            fitting.append(layer)
    return min(fitting, key=lambda layer: bool(layer.customProperty(RESULT)), default=None)


def projection_showing() -> QgsVectorLayer | None:
    """The topmost map of a projection that is ticked."""
    root = QgsProject.instance().layerTreeRoot()
    maps = (layer for layer in project_layers() if layer.customProperty(THEME))
    return next((layer for layer in maps if root.findLayer(layer).isVisible()), None)
