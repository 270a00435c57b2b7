"""The manifest's inputs and outputs as Processing parameters, and their values back."""

from __future__ import annotations

from datetime import date
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameters,
    QgsProcessingParameterString,
    QgsProcessingParameterVectorLayer,
)

from . import guesses
from .language import _, quoted_title, worded
from .manifest import DATA_KINDS
from .sources import plain
from .work import Failure

Spec = dict[str, Any]
_Flag = QgsProcessingParameterDefinition.Flag
_FORMATS = {
    ".gpkg": "GeoPackage",
    ".csv": "CSV",
    ".csv.gz": "Gzipped CSV",
    ".geojson": "GeoJSON",
    ".xlsx": "Excel",
    ".fgb": "FlatGeobuf",
    ".parquet": "GeoParquet",
    ".zip": "Zipped shapefile",
    ".tif": "GeoTIFF",
}
_FILES = {
    "document": "YAML, Excel (*.yaml *.yml *.xlsx);;JSON (*.json);;* (*)",
    "workbook": "Excel (*.xlsx *.xls);;OpenDocument (*.ods)",
}
_TRUTHS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}


def name_of(spec: Spec) -> str:
    return "OUTPUT" if spec["name"] == "result" and "kind" not in spec else spec["name"].upper()


def preset_of(spec: Spec) -> str:
    """The menu of the words that a data input takes, which a layer picker cannot show."""
    return name_of(spec) + "_PRESET"


def flagged(parameter: Any, flag: Any = _Flag.FlagAdvanced) -> Any:
    parameter.setFlags(parameter.flags() | flag)
    return parameter


def for_input(spec: Spec, operation: Spec) -> list[Any]:
    parameters = [_parameter(spec, operation)]
    if spec["kind"] in DATA_KINDS:
        wanted = spec["required"] or spec["kind"] == "layer" or spec.get("guessed")
        if spec.get("unchosen"):  # or QGIS would choose the active layer, whatever it holds
            parameters[0].setGuiDefaultValueOverride(_("(not chosen)"))
        elif wanted and not spec["many"] and (layer := guesses.layer_for(spec)):
            parameters[0].setGuiDefaultValueOverride(layer.id())
        if spec["choices"]:
            title = _("{title}: a preset instead", spec["title"])
            menu = QgsProcessingParameterEnum(
                preset_of(spec), title, spec["choices"], optional=True, usesStaticStrings=True
            )
            parameters.append(flagged(menu))
    for parameter in parameters:
        parameter.setHelp(worded(spec["description"], operation["id"]))
        if spec["advanced"]:
            flagged(parameter)
        if spec["name"] == "layer":  # the picker names the layer itself
            flagged(parameter, _Flag.FlagHidden)
    return parameters


def _parameter(spec: Spec, operation: Spec) -> Any:
    kind, name, default = spec["kind"], name_of(spec), spec["default"]
    title = worded(spec["title"]) + (" (m)" if spec["unit"] == "m" else "")
    if spec.get("by_table"):
        title = _("{title} (if none is chosen, the table decides)", title)
    optional = not spec["required"] and default is None
    if kind in _FILES:
        return QgsProcessingParameterFile(name, title, optional=optional, fileFilter=_FILES[kind])
    if kind == "raster":
        return QgsProcessingParameterRasterLayer(name, title, optional=optional)
    if kind in DATA_KINDS:
        types = QgsProcessing.SourceType
        if spec["many"]:
            return QgsProcessingParameterMultipleLayers(
                name, title, types.TypeVector, optional=optional
            )
        if kind == "result":  # a layer stands for its whole file
            return QgsProcessingParameterVectorLayer(name, title, [types.TypeVector])
        accepted = [types.TypeVectorPolygon if kind == "layer" else types.TypeVector]
        return QgsProcessingParameterFeatureSource(name, title, accepted, optional=optional)
    if kind == "folder":
        folder = QgsProcessingParameterFile.Behavior.Folder
        return QgsProcessingParameterFile(name, title, folder, "", default, optional)
    labels = [worded(spec.get("titles", {}).get(choice, choice)) for choice in spec["choices"]]
    if kind == "choice":
        menu = QgsProcessingParameterEnum(
            name, title, spec["choices"], False, default, optional, usesStaticStrings=True
        )
        if "titles" in spec:
            wrapper = {"class": f"{__package__}.named_choices.Menu", "labels": labels}
            menu.setMetadata({"widget_wrapper": wrapper})
        return menu
    if kind == "choices":  # by number, since QGIS 3.22's dialog cannot tick names
        return QgsProcessingParameterEnum(name, title, labels, True, None, optional)
    if kind in ("integer", "number"):
        types = QgsProcessingParameterNumber.Type
        number = QgsProcessingParameterNumber(
            name, title, types.Integer if kind == "integer" else types.Double, default, optional
        )
        for bound, limit in (
            (spec["minimum"], number.setMinimum),
            (spec["maximum"], number.setMaximum),
        ):
            if bound is not None:
                limit(bound)
        if spec["required"] and spec["name"].endswith("year"):  # rather than the lowest allowed
            number.setGuiDefaultValueOverride(date.today().year // 5 * 5 - 10)
        number.setMetadata({"widget_wrapper": {"decimals": 14 if 0 < (default or 0) < 0.01 else 2}})
        return number
    if kind == "boolean":
        return QgsProcessingParameterBoolean(name, title, default or spec["name"] == "excel")
    if kind == "field":
        layer = min(
            (other for other in operation["inputs"] if other["kind"] in ("layer", "features")),
            key=lambda other: other["kind"] != "layer",
        )
        return QgsProcessingParameterField(name, title, default, name_of(layer), optional=optional)
    if kind == "crs":
        return QgsProcessingParameterCrs(name, title, default, optional)
    return QgsProcessingParameterString(name, title, default, optional=optional)


def for_output(spec: Spec, operation: Spec) -> Any:
    main = spec["name"] == "result"
    first = spec["own_format"] or ".gpkg"  # which alone gives a map
    suffixes = sorted(spec["formats"], key=lambda suffix: (suffix != first, suffix != ".xlsx"))
    filters = ";;".join(f"{_FORMATS.get(s, s[1:].upper())} (*{s})" for s in suffixes)
    parameter = QgsProcessingParameterFileDestination(
        name_of(spec), worded(spec["title"]), filters, None, not main, main
    )
    parameter.setHelp(worded(spec["description"], operation["id"]))
    return parameter


def literal(spec: Spec, definition: Any, given: Any, context: QgsProcessingContext) -> Any:
    """The value for the engine, or None. QGIS itself would round 2050.5 and take "no" as true."""
    kind, value = spec["kind"], plain(given, context)
    if value is None:
        return None
    try:
        if kind == "boolean":
            return _TRUTHS[str(value).lower()]
        if kind in ("integer", "number"):
            return int(number) if (number := float(value)).is_integer() else number
        if kind in ("choice", "choices"):  # a model or a dialog gives numbers
            items = value if isinstance(value, list) else str(value).split(",")
            names = [spec["choices"][int(i)] if str(i).isdecimal() else str(i) for i in items]
            return names if kind == "choices" else ",".join(names)
        if kind == "crs":
            crs = (
                value
                if isinstance(value, QgsCoordinateReferenceSystem)
                else QgsProcessingParameters.parameterAsCrs(definition, value, context)
            )
            if crs.isValid():
                return (
                    crs.toWkt() if crs.authid().startswith("USER") else crs.authid() or crs.toWkt()
                )
            return None if crs is value else str(value)
    except (LookupError, TypeError, ValueError):
        raise not_allowed(quoted_title(spec), value) from None
    return list(map(str, value)) if isinstance(value, list) else str(value)


def not_allowed(where: str, value: Any, allowed: str = "") -> Failure:
    if value is None:
        return Failure(_("{where} is required. Choose or enter it.", where))
    return Failure(
        _(
            "{where}: {value} is not allowed. Give {allowed}.",
            where,
            value,
            allowed or _("another value"),
        )
    )
