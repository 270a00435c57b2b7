"""A result file as a named group of styled layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import qgis.utils
from qgis.core import (
    QgsLayerTreeGroup,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QTimer

from . import styles, timeline
from .guesses import OVERLAY, RESULT, THEME
from .language import _, worded
from .manifest import MANIFEST
from .result_file import ResultFile

_UNTIL = "geoproj/until"
_MOST_STYLES = 12  # of one layer; the others stay in the file
_pending: list[Any] = []  # QGIS does not keep a Python post-processor alive


def main_layer(path: Path) -> str | None:
    """The source of an output's first layer, if QGIS can open its format."""
    if path.suffix.lower() == ".gpkg":
        result = ResultFile(path)
        return result.uri(next(iter(result.layers)))
    return str(path) if path.suffix.lower() in (".geojson", ".csv", ".fgb") else None


def _title(layer: str) -> str:
    return worded(MANIFEST["layers"].get(layer, layer))


def group_name(result: ResultFile) -> str:
    about, parts = result.about, []
    if result.path.stem != "OUTPUT":  # Processing's name for a temporary file
        parts.append(result.path.stem)
    if "method" in about:
        lead = (
            _("Projection", context="a group of layers") if result.is_projection else _("Back-test")
        )
        parts.append(f"{lead} {about['base_year']}–{about['until']} {about['method']}")
    name = ": ".join(parts) or _title(list(result.layers)[-1 - ("layer_styles" in result.layers)])
    marks = [_("synthetic")] * result.synthetic + [_("not official")] * result.is_projection
    marks += [_("with warnings")] * ("warnings" in result.layers)
    return _("{name} ({marks})", name, marks) if marks else name


class _Group:
    """Layers are added to the project only when the whole group is ready."""

    def __init__(self, result: ResultFile, first: QgsVectorLayer | None) -> None:
        self.result, self._first = result, first
        self.node = QgsLayerTreeGroup(group_name(result))
        self.node.setCustomProperty(RESULT, True)
        self.layers: list[QgsVectorLayer] = []

    def add(
        self,
        parent: QgsLayerTreeGroup,
        name: str,
        title: str,
        visible: bool = True,
        overlay: bool = False,
    ) -> QgsVectorLayer:
        if self._first is not None and not overlay and name == next(iter(self.result.layers)):
            layer, self._first = self._first, None
        else:
            options = QgsVectorLayer.LayerOptions(False)
            layer = QgsVectorLayer(self.result.uri(name), title, "ogr", options)
        layer.setName(title)
        layer.setCustomProperty(RESULT, OVERLAY if overlay else name)
        layer.setReadOnly(True)
        metadata = layer.metadata()
        metadata.setAbstract(self.result.layers[name] or "")
        layer.setMetadata(metadata)
        styles.set_aliases(layer, self.result.step if self.result.is_projection else 0)
        self.layers.append(layer)
        node = parent.addLayer(layer)
        node.setItemVisibilityChecked(visible)
        node.setExpanded(visible)
        return layer


def load(path: Path, project: QgsProject, first: QgsVectorLayer | None = None) -> QgsLayerTreeGroup:
    """Put a result's group on top. ``first`` is its main layer, if the project has that."""
    result = ResultFile(path)
    group, maps, themes = _Group(result, first), result.maps, result.themes()
    if "links" in maps:
        links = group.add(group.node, "links", _title("links"), visible=maps == ["links"])
        for __, qml in result.styles("links"):
            styles.apply_stored(links, qml)
    if "regions" in maps and "warning" in result.fields("regions"):
        styles.hatch_warnings(group.add(group.node, "regions", _title("warnings"), overlay=True))
    if "estates" in maps:
        group.add(group.node, "estates", _title("estates"), overlay=True)
    for name in (name for name in maps if name not in ("links", "estates")):
        choices = group.node.addGroup(_("Maps"))
        for theme in themes:
            layer = group.add(
                choices, name, styles.theme_title(theme, result.years), theme is themes[0]
            )
            styles.apply_theme(layer, theme, result.mapped_years)
            layer.setCustomProperty(_UNTIL, result.years[-1])
            layer.setCustomProperty(THEME, theme["field"])
        for place, (title, qml) in enumerate([] if themes else result.styles(name)[:_MOST_STYLES]):
            label = title.removesuffix(_("{title} (synthetic)", ""))
            styles.apply_stored(group.add(choices, name, label, place == 0), qml)
        if not choices.children():
            group.add(choices, name, _title(name))
        choices.setIsMutuallyExclusive(True, 0)
        for node in choices.children():  # only the legend of the map that is showing
            node.visibilityChanged.connect(
                lambda node: node.setExpanded(node.itemVisibilityChecked())
            )
    if tables := [
        name for name in result.layers if name in MANIFEST["layers"] and name not in maps
    ]:
        shelf = group.node.addGroup(_("Tables"))
        for name in tables:
            group.add(shelf, name, _title(name))
        shelf.setExpanded(not maps)
    if not group.layers:
        raise result.foreign()

    for earlier in project.layerTreeRoot().findGroups():
        if maps and earlier.customProperty(RESULT):
            earlier.setExpanded(False)
            earlier.setItemVisibilityChecked(False)
    longest = [int(layer.customProperty(_UNTIL, 0)) for layer in project.mapLayers().values()]
    project.addMapLayers([layer for layer in group.layers if layer is not first], False)
    project.layerTreeRoot().insertChildNode(0, group.node)
    if (iface := qgis.utils.iface) and project is QgsProject.instance():
        if themes:
            timeline.play_years(iface, result.years, max(longest, default=0), result.day)
        if mapped := [layer for layer in group.layers if layer.isSpatial()]:
            _bring_into_view(iface.mapCanvas(), project, mapped[-1])
    return group.node


def _bring_into_view(canvas: Any, project: QgsProject, layer: QgsVectorLayer) -> None:
    """A view of some part of the layer is kept, so that two runs can be compared there."""
    if not project.crs().isValid():
        project.setCrs(layer.crs())
    own, view = (
        canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()),
        canvas.extent(),
    )
    is_speck = view.width() > 2 * own.width() and view.height() > 2 * own.height()
    if is_speck or not own.contains(view.center()):
        canvas.zoomToFeatureExtent(own)


class _Loader(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: Any
    ) -> None:
        project, layer_id = context.project(), layer.id()
        load(self._path, project, layer).findLayer(layer_id).setCustomProperty(RESULT, True)

        def remove_own_entry() -> None:
            for node in project.layerTreeRoot().findLayers():
                if node.layerId() == layer_id and not node.customProperty(RESULT):
                    node.parent().removeChildNode(node)

        # Processing lists the layer too: before this call up to QGIS 3.30, and after it since.
        remove_own_entry()
        QTimer.singleShot(0, remove_own_entry)


class _RasterStyler(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: Any, context: QgsProcessingContext, feedback: Any) -> None:
        styles.apply_people(layer)


def load_raster_on_completion(path: Path, context: QgsProcessingContext) -> None:
    """QGIS itself would show the first three bands as red, green and blue."""
    details = QgsProcessingContext.LayerDetails(path.stem, context.project(), "OUTPUT")
    _pending.append(_RasterStyler())
    details.setPostProcessor(_pending[-1])
    context.addLayerToLoadOnCompletion(str(path), details)


def load_on_completion(path: Path, layer: str, context: QgsProcessingContext) -> None:
    """Leave the loading to Processing, which knows whether and in which thread to do it."""
    details = QgsProcessingContext.LayerDetails(path.stem, context.project(), "OUTPUT")
    if path.suffix.lower() == ".gpkg":
        _pending.append(_Loader(path))
        details.setPostProcessor(_pending[-1])
    context.addLayerToLoadOnCompletion(layer, details)
