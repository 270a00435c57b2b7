"""A QGIS layer, selection or path as a file for the engine."""

from __future__ import annotations

import csv
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFeatureRequest,
    QgsFields,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProperty,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QVariant

from . import credits
from .language import _, quoted_title
from .work import Failure, Watcher

_TEXT = (".csv", ".csv.gz", ".tsv", ".txt")
_BOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
# What every engine reads by itself, more carefully than QGIS: encodings, title rows, leading zeros.
_READ_AS_IS = {
    "table": (*_TEXT, ".gal", ".gpkg", ".geojson", *_BOOKS, ".json", ".zip", ".parquet"),
    "layer": (".gpkg", ".geojson", ".shp", ".zip"),
    "features": (*_TEXT, *_BOOKS, ".gpkg", ".geojson", ".shp", ".zip"),
}
# These are only ever files, of any name.
_WHOLE_FILES = ("document", "result", "raster", "workbook")


def plain(value: Any, context: QgsProcessingContext) -> Any:
    """A parameter's value without its wrappers; None if it is empty."""
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    empty = isinstance(value, QVariant) or (isinstance(value, (str, list)) and not value)
    return None if empty else value


def readable_file(value: Any, kind: str) -> Path | None:
    if isinstance(value, (str, os.PathLike)):
        path = os.fspath(value)
        if path.lower().endswith(_READ_AS_IS.get(kind, "")) and os.path.isfile(path):  # noqa: PTH113 (never raises)
            return Path(path).absolute()
    return None


def file_of(layer: Any) -> Path | None:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return Path(parts["path"]) if parts.get("path") else None


def _cell(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return None if isinstance(value, QVariant) else value


class Source:
    """Made in the thread that owns the layer; its methods may then run in any.

    Asking for only the selected rows cuts a table or zones, but not a layer of boundaries: their
    ``chosen_codes`` select the output instead.
    """

    def __init__(self, spec: dict[str, Any], value: Any, context: QgsProcessingContext) -> None:
        self._spatial = spec["kind"] == "layer"
        self._cut = spec["kind"] == "features"
        self._chosen = _chosen_rows(value, None)
        given = plain(value, context)
        if isinstance(given, str) and context.project():  # history gives a layer as its path
            given = next(
                (each for each in context.project().mapLayers().values() if each.source() == given),
                given,
            )
        self.path = None if self._chosen else readable_file(given, spec["kind"])
        self.unfiltered: Source | None = None
        self.fields: list[str] = []
        self.filtered_codes: list[str] | None = None
        self.origin: Path | None
        if self.path:
            self.name, self.origin = self.path.name, self.path
            return
        layer = (
            QgsProcessingUtils.mapLayerFromString(str(given), context)
            if isinstance(given, (str, os.PathLike))
            else given
        )
        if spec["kind"] in _WHOLE_FILES:
            self.path = readable_file(layer and file_of(layer), spec["kind"])
            if self.path:
                self.name, self.origin = self.path.name, self.path
                if isinstance(layer, QgsVectorLayer) and layer.subsetString():
                    self.filtered_codes = (
                        sorted({str(f["code"]) for f in layer.getFeatures()})
                        if "code" in layer.fields().names()
                        else None
                    )
                return
            layer = None
        if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
            raise Failure(
                _(
                    "{option}: there is no layer or readable file {given}. Choose another.",
                    quoted_title(spec),
                    given,
                )
            )
        self.name, self.origin = layer.name(), file_of(layer)
        self._credit = "; ".join(layer.metadata().rights())
        if not self._credit and self.origin:
            self._credit = credits.credit_beside(self.origin)
        self._chosen = _chosen_rows(value, layer)
        self._spatial |= self._cut and layer.isSpatial()
        if not (self._spatial or self._chosen) and self._is_its_text_file(layer):
            self.path = self.origin
        self._features, self._crs = QgsVectorLayerFeatureSource(layer), layer.crs()
        self._fields = QgsFields()
        for field in layer.fields():
            if field.name().lower() != "fid":  # a GeoPackage's row number
                self._fields.append(field)
        self._places = [layer.fields().indexOf(name) for name in self._fields.names()]
        self.fields = self._fields.names()
        if spec["kind"] == "layer" and layer.subsetString():
            self._whole = layer.clone()
            if self._whole.setSubsetString(""):
                self.unfiltered = Source(spec, self._whole, context)

    def _is_its_text_file(self, layer: QgsVectorLayer) -> bool:
        return bool(
            self.origin
            # QGIS numbers the fields of a sheet in which it finds no header.
            and self.origin.name.lower().endswith(
                _TEXT + _BOOKS * ("Field2" in layer.fields().names())
            )
            and self.origin.is_file()
            and not (layer.subsetString() or layer.isModified() or "useHeader=No" in layer.source())
            and layer.fields().names() == layer.dataProvider().fields().names()
        )

    @property
    def has_selection(self) -> bool:
        return self._spatial and self._chosen is not None

    def chosen_codes(self, field: str) -> list[str]:
        """The codes of the selected features, or of all."""
        request = QgsFeatureRequest(self._chosen or QgsFeatureRequest())
        cells = (_cell(feature[field]) for feature in self._features.getFeatures(request))
        whole = (int(c) if isinstance(c, float) and c.is_integer() else c for c in cells)
        return sorted({str(cell).strip() for cell in whole if cell is not None} - {""})

    def file(self, folder: Path, watcher: Watcher, only_chosen: bool = False) -> Path:
        if self.path:
            return self.path
        folder.mkdir()
        stem = re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)?$|[^\w-]+", "_", self.name)[:40]
        path = folder / (stem + (".gpkg" if self._spatial else ".csv"))
        credits.leave_beside(path, self._credit)
        if self._spatial:
            chosen = self._chosen if only_chosen or self._cut else None
            self._write_shapes(path, chosen or QgsFeatureRequest(), watcher)
        else:
            with path.open("w", encoding="utf-8", newline="") as stream:
                table = csv.writer(stream)
                table.writerow(self.fields)
                request = QgsFeatureRequest(self._chosen or QgsFeatureRequest())
                request.setFlags(QgsFeatureRequest.Flag.NoGeometry)
                table.writerows(map(_cell, cells) for cells, __ in self._rows(request, watcher))
        return path

    def _rows(
        self, request: QgsFeatureRequest, watcher: Watcher
    ) -> Iterator[tuple[list[Any], QgsFeature]]:
        for number, feature in enumerate(self._features.getFeatures(request)):
            if number % 200 == 0:
                watcher.check()
            cells = feature.attributes()
            if not (number or self._spatial) and "\ufffd" in str([cells, self.fields]):
                raise Failure(
                    _(
                        "{name} is garbled. Set its encoding, such as Shift_JIS, in Layer "
                        "Properties, Source.",
                        self.name,
                    )
                )
            yield [cells[place] for place in self._places], feature

    def _write_shapes(self, path: Path, request: QgsFeatureRequest, watcher: Watcher) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.layerName, options.fileEncoding = "GPKG", "boundaries", "UTF-8"
        options.layerOptions = ["SPATIAL_INDEX=NO", "GEOMETRY_NAME=geoproj_shape"]
        writer = QgsVectorFileWriter.create(
            str(path),
            self._fields,
            QgsWkbTypes.Type.Unknown,
            self._crs,
            QgsCoordinateTransformContext(),
            options,
        )
        try:
            for cells, feature in self._rows(request, watcher):
                copy = QgsFeature(self._fields)
                copy.setAttributes(cells)
                copy.setGeometry(feature.geometry())
                if writer.hasError() or not writer.addFeature(copy):
                    raise Failure(
                        _(
                            "{name} cannot be copied for the engine ({reason}).",
                            self.name,
                            writer.errorMessage(),
                        )
                    )
        finally:
            del writer  # which closes the file


def _chosen_rows(value: Any, layer: QgsVectorLayer | None) -> QgsFeatureRequest | None:
    """What the picker's options choose of the layer, or None for all of it."""
    if not isinstance(value, QgsProcessingFeatureSourceDefinition):
        return None
    expression = getattr(value, "filterExpression", "")  # from QGIS 3.32
    if not (value.selectedFeaturesOnly or expression or value.featureLimit >= 0):
        return None
    request = QgsFeatureRequest().setLimit(value.featureLimit)
    if layer is not None:
        ids = set(
            layer.selectedFeatureIds() if value.selectedFeaturesOnly else layer.allFeatureIds()
        )
        if expression:
            ids &= {feature.id() for feature in layer.getFeatures(expression)}
        request.setFilterFids(sorted(ids))
    return request
