"""A table whose rows may have shapes: a plain table, one with coordinates, or a layer."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from geoproj.core.arrays import Column, Floats
from geoproj.core.errors import InputError
from geoproj.core.source import Source
from geoproj.formats.cells import column_key, number_in
from geoproj.formats.table import Table, read_table, require_columns, table_of
from geoproj.formats.vector import read_layer
from geoproj.i18n import _
from geoproj.i18n.text import normal
from geoproj.inputs.boundaries import checked_crs

_LAYERS = (".gpkg", ".geojson", ".shp", ".zip", ".fgb")
REGION_WORDS = (
    "district",
    "地区コード",
    "コード",
    "地区",
    "地区名",
    "地域",
    "町丁字",
    "町丁目",
    "町名",
    "行政区",
)
_COORDINATES = {
    **dict.fromkeys(("longitude", "lng", "stop_lon", "経度"), "lon"),
    **dict.fromkeys(("latitude", "stop_lat", "緯度"), "lat"),
}
_TOTAL = re.compile(r"[合総小]? *計|total", re.IGNORECASE)
_DEGREES = _("Give longitude and latitude in degrees, such as 139.76 and 35.68")


class Features(NamedTuple):
    """A ``table``, and one valid shape for each row if it has any."""

    table: Table
    shapes: gpd.GeoSeries | None

    def shapes_in(self, crs: pyproj.CRS) -> gpd.GeoSeries:
        assert self.shapes is not None
        try:
            moved = self.shapes.to_crs(crs)
        except pyproj.exceptions.ProjError:
            moved = None
        if moved is None or not np.isfinite(moved.total_bounds).all():
            cause = _("its CRS, {name}, cannot be brought to the regions'", self.shapes.crs.name)
            raise InputError(self.table.name, cause, _("Save it in the regions' CRS"))
        return moved


def read_features(
    source: Source,
    required: Collection[str],
    synonyms: Mapping[str, str],
    *,
    placed_by: Collection[str],
    partly: bool = False,
) -> Features:
    """Rows with the ``required`` columns, under those names or their ``synonyms``.

    A table with neither shapes nor ``lon`` and ``lat`` also needs the columns it is ``placed_by``.
    If it may be ``partly`` placed, a row without coordinates has None as its shape.
    """
    synonyms, frame = {**_COORDINATES, **synonyms}, source.value
    if source.suffix in _LAYERS:
        frame = read_layer(source, None, "")
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name:
        if frame.empty:
            raise InputError(source.name, _("it has no features"), _("Draw some, and save it"))
        cells = pd.DataFrame(frame.drop(columns=frame.active_geometry_name))
        table = _respelt(table_of(source.name, list(cells.columns), cells), synonyms)
        require_columns(table, required)
        shapes = _repaired(table, np.array(frame.geometry.array))
        advice = _("Set the layer's real CRS in your GIS, and save it again")
        return Features(table, gpd.GeoSeries(shapes, crs=checked_crs(source, frame, None, advice)))
    source = source if frame is None else Source(source.name, value=frame)
    try:
        table = read_table(source, [*required, *placed_by], synonyms=synonyms)
    except InputError as refusal:
        try:
            table = read_table(source, [*required, "lon", "lat"], synonyms=synonyms)
        except InputError:
            raise refusal from None
    table = _without_totals(_respelt(table, synonyms))
    if "lon" not in table or "lat" not in table:
        return Features(table, None)
    lon, lat = _degrees(table, "lon", 180), _degrees(table, "lat", 90)
    if (unplaced := np.isnan(lon) & np.isnan(lat)).all() and all(key in table for key in placed_by):
        return Features(table, None)
    for column, values in (("lon", lon), ("lat", lat)):
        table.refuse(np.isnan(values) & ~(unplaced & partly), column, "", _DEGREES)
    return Features(table, gpd.GeoSeries.from_xy(lon, lat, crs=4326).mask(unplaced))


def _without_totals(table: Table) -> Table:
    """Drop the rows that start with "total"."""
    first = np.full(len(table), "", dtype=object)
    for column in reversed(list(table.headings)):
        first = np.where((texts := table.texts(column)) != "", texts, first)
    totals = np.array([bool(_TOTAL.fullmatch(normal(text))) for text in first], dtype=bool)
    return table if totals.all() else table.rows(~totals)


def _degrees(table: Table, column: str, most: int) -> Floats:
    def parse(text: str) -> float | None:
        number = number_in(text.replace(",", ".")) if text else np.nan
        return None if number is None or abs(number) > most else number

    return table.parsed(column, parse, _("is not in degrees"), _DEGREES).astype(float)


def _repaired(table: Table, shapes: Column) -> Column:
    """Valid flat shapes. A ring that was drawn across itself keeps all that it encloses."""
    drawn = np.isfinite(shapely.bounds(shapes)).all(axis=1)
    shapes[drawn] = shapely.make_valid(
        shapely.force_2d(shapes[drawn]), method="structure", keep_collapsed=False
    )
    if (absent := ~drawn | shapely.is_empty(shapes)).any():
        fix = _("Draw it again, or delete that feature")
        raise table.error(int(absent.argmax()), _("it has no shape"), fix)
    return shapes


def _respelt(table: Table, synonyms: Mapping[str, str]) -> Table:
    """With each synonym's column under its proper name, unless one has that already."""
    names: dict[str, str] = {}
    for key in table.headings:
        proper = synonyms.get(column_key(key), key)
        names[key] = key if proper in table or proper in names.values() else proper
    headings = {names[key]: heading for key, heading in table.headings.items()}
    titles = {key: str(heading) for key, heading in headings.items()}
    return replace(table, frame=table.frame.rename(columns=names), headings=headings, titles=titles)
