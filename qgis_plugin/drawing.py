"""Empty layers for housing sites and zones, with the engine's headings and lists of values."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsDefaultValue,
    QgsEditorWidgetSetup,
    QgsFieldConstraints,
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)

from .dialogs import file_to_write
from .guesses import DRAWN
from .language import _, worded
from .manifest import MANIFEST
from .work import Failure


class _Field(NamedTuple):
    """``name`` is a heading that the engine knows. ``values`` are by what the list shows."""

    name: str
    type: str
    required: bool = False
    default: str = ""
    values: dict[str, str] | None = None


def _site_fields() -> list[_Field]:
    kinds = [worded(title) for title in MANIFEST["housing_kinds"].values()]
    stages = [
        _("started", context="a stage of housing"),
        _("approved", context="a stage of housing"),
        _("applied", context="a stage of housing"),
        _("planned", context="a stage of housing"),
    ]
    shares = [f"{share}%" for share in range(0, 101, 10)]

    def listed(name: str, words: list[str]) -> _Field:
        return _Field(name, "string", False, f"'{words[0]}'", dict(zip(words, words)))

    return [
        _Field(_("name", context="a field"), "string"),
        _Field(_("year", context="a field of sites"), "integer", True, str(date.today().year + 2)),
        _Field(_("until", context="a field of sites"), "integer"),
        _Field(_("dwellings", context="a field of sites"), "integer", True),
        listed(_("kind", context="a field of sites"), kinds),
        listed(_("likelihood", context="a field of sites"), stages),
        listed(_("from_within", context="a field of sites"), shares),
    ]


def create(kind: str, path: Path, title: str) -> QgsVectorLayer:
    """A new GeoPackage for the input ``kind``, which is ``housing`` or ``zones``."""
    if path.exists():  # it may hold what was drawn last week
        raise Failure(_("{path} exists already. Choose another name.", path))
    sites = kind == "housing"
    fields = _site_fields() if sites else [_Field(_("zone", context="a field"), "string", True)]
    columns = "".join(f"&field={field.name}:{field.type}" for field in fields)
    shape = "Point" if sites else "MultiPolygon"
    pattern = QgsVectorLayer(f"{shape}?crs=EPSG:4326{columns}", title, "memory")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", kind
    error, reason, *__ = QgsVectorFileWriter.writeAsVectorFormatV3(
        pattern, str(path), QgsProject.instance().transformContext(), options
    )
    if error != QgsVectorFileWriter.WriterError.NoError:
        raise Failure(_("{path} cannot be written ({reason}).", path, reason))
    layer = QgsVectorLayer(f"{path}|layername={kind}", title, "ogr")
    layer.setCustomProperty(DRAWN, kind)
    layer.setEditorWidgetSetup(layer.fields().indexOf("fid"), QgsEditorWidgetSetup("Hidden", {}))
    for field in fields:
        _set_up(layer, field)
    layer.renderer().setSymbol(
        QgsMarkerSymbol.createSimple({"name": "square", "color": "#d55e00", "size": "3.5"})
        if sites
        else QgsFillSymbol.createSimple(
            {"style": "no", "outline_color": "#6a1b9a", "outline_width": "0.8"}
        )
    )
    labels = QgsPalLayerSettings()
    labels.fieldName = fields[0].name
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
    if not (style := path.with_suffix(".qml")).exists():
        layer.saveNamedStyle(str(style))  # so that another project has the lists too
    return layer


def _set_up(layer: QgsVectorLayer, field: _Field) -> None:
    place = layer.fields().indexOf(field.name)
    setup = QgsEditorWidgetSetup("TextEdit", {})
    if field.values:
        pairs = [{shown: value} for shown, value in field.values.items()]
        setup = QgsEditorWidgetSetup("ValueMap", {"map": pairs})
    layer.setEditorWidgetSetup(place, setup)
    layer.setDefaultValueDefinition(place, QgsDefaultValue(field.default))
    if field.required:
        layer.setFieldConstraint(place, QgsFieldConstraints.Constraint.ConstraintNotNull)


def title_of(kind: str) -> str:
    return _("Housing sites") if kind == "housing" else _("Zones", context="a layer to draw")


def start(iface: Any, kind: str) -> QgsVectorLayer | None:
    """Ask for a file, add its layer on top, and put the pen in the user's hand."""
    path = file_to_write(_("Save the new layer as"), title_of(kind), "GeoPackage", ".gpkg")
    if not path:
        return None
    project = QgsProject.instance()
    layer = project.addMapLayer(create(kind, path, path.stem), False)
    project.layerTreeRoot().insertLayer(0, layer)
    iface.setActiveLayer(layer)
    layer.startEditing()
    iface.actionAddFeature().trigger()
    iface.messageBar().pushInfo(
        "geoproj",
        _("Click each site on the map, and fill in its form. Then save the layer's edits.")
        if kind == "housing"
        else _("Click round each zone, and right-click to end it. Then save the layer's edits."),
    )
    return layer
