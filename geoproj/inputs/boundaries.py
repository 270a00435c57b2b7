"""Boundaries from a layer of polygons: one repaired shape for each code."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags
from geoproj.core.errors import InputError, counted, listed, quoted
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.cells import column_key
from geoproj.formats.table import Table, table_of
from geoproj.formats.vector import read_layer
from geoproj.inputs.labels import read_regions
from geoproj.spatial.boundaries import Boundaries, dissolved

CODE_FIELDS = ("code", "n03_007", "key_code")
_POLYGONS = (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON)


def read_boundaries(
    source: Source,
    profile: Profile | None,
    *,
    code_field: str | None = None,
    layer: str | None = None,
    crs: str | None = None,
) -> Boundaries:
    """One repaired shape for each code, however many rows it has."""
    frame = source.value if source.path is None else read_layer(source, layer, "Polygon")
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        fix = "Give a layer of polygons: a GeoDataFrame, GeoPackage, GeoJSON or shapefile"
        raise InputError(source.name, "it has no shapes", fix)
    if frame.empty:
        raise InputError(
            source.name, "it has no features", "Give a layer with the regions' polygons"
        )
    frame = frame.reset_index([n for n in frame.index.names if n is not None and n not in frame])
    attributes = frame.drop(columns=frame.active_geometry_name)
    table = table_of(source.name, list(attributes.columns), attributes)
    if not table.headings:
        fix = "Give it a field of codes; a shapefile keeps its fields in the .dbf beside it"
        raise InputError(source.name, "it has shapes but no fields", fix)
    field = _code_field(table, code_field)
    table = _with_published_names(table)
    coded = (table.texts(field) != "") & ~_no_mans_land(table)
    if not coded.any():
        cause = f"the field {table.headings[field]} is empty in every row"
        raise InputError(
            source.name, cause, "Name the field that holds the codes with --code-field"
        )
    if not coded.all():
        journal.note(
            f"{source.name}: set aside {counted(int((~coded).sum()), 'row')} with no code."
        )
    table = table.rows(coded)
    regions, index = read_regions(table, profile, field)
    shapes = _polygons(table, field, np.array(frame.geometry.array)[coded])
    return Boundaries(regions, dissolved(shapes, index), _crs(source, frame, crs))


def _with_published_names(table: Table) -> Table:
    """N03 spreads a name over the fields of a city and its ward; e-Stat has ``S_NAME``."""
    parts = [table.texts(f) for f in ("n03_003", "n03_004", "n03_005", "s_name") if f in table]
    if "name" in table or not parts:
        return table
    if "n03_003" in table:  # a district, unless it is a designated city
        parts[0] = np.array([text * text.endswith("市") for text in parts[0]], dtype=object)
    return replace(table, frame=table.frame.assign(name=np.sum(parts, axis=0)))


def _no_mans_land(table: Table) -> Flags:
    """N03's land of no municipality, and the harbours among e-Stat's small areas."""
    found = np.zeros(len(table), dtype=bool)
    for field, mark in (("n03_004", "所属未定地"), ("hcode", "8154")):
        if field in table:
            found |= table.texts(field) == mark
    return found


def _code_field(table: Table, named: str | None) -> str:
    for key in CODE_FIELDS if named is None else (column_key(named),):
        if key in table:
            return key
    cause = (
        f"it has no field {quoted(named or 'code')} (found {listed(table.headings.values(), 12)})"
    )
    raise InputError(table.name, cause, "Name the field that holds the codes with --code-field")


def _crs(source: Source, frame: gpd.GeoDataFrame, assigned: str | None) -> pyproj.CRS:
    try:
        crs = frame.crs if assigned is None else pyproj.CRS.from_user_input(assigned)
    except pyproj.exceptions.CRSError:
        cause = f"{quoted(assigned)} is not a coordinate reference system"
        raise InputError("--crs", cause, "Write it as EPSG:6668, for example") from None
    fix = "State it with --crs (EPSG:6668 for Japanese longitudes and latitudes)"
    if crs is None or crs.name.lower().startswith("undefined"):
        raise InputError(source.name, "it has no coordinate reference system (CRS)", fix)
    if crs.is_geocentric or len(crs.axis_info) == 1:
        raise InputError(source.name, f"{crs.name} is not a CRS for maps", fix)
    if frame.crs is not None and frame.crs != crs:
        journal.note(
            f"{source.name} states {frame.crs.name}; --crs reads it as {crs.name} instead."
        )
    west, south, east, north = frame.total_bounds
    if crs.is_geographic and (max(-west, east) > 360 or max(-south, north) > 90.001):
        cause = (
            f"its CRS, {crs.name}, is in degrees, but its coordinates are not longitude, latitude"
        )
        raise InputError(source.name, cause, "State the real CRS with --crs")
    return crs


def _polygons(table: Table, field: str, shapes: Column) -> Column:
    fix = "Give each row a polygon, or remove the row"
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    table.refuse(absent, field, "has no shape", fix)
    table.refuse(shapely.get_dimensions(shapes) < 2, field, "is a point or line, not an area", fix)
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    broken = np.isin(np.arange(len(shapes)), owner[~np.isfinite(coordinates).all(axis=1)])
    table.refuse(broken, field, "has coordinates that are not numbers", fix)
    shapes = shapely.force_2d(shapes)
    for row in np.flatnonzero(~np.isin(shapely.get_type_id(shapes), _POLYGONS)):
        parts = shapely.get_parts(shapely.get_parts(shapes[row]))
        shapes[row] = shapely.multipolygons(parts[shapely.get_type_id(parts) == _POLYGONS[0]])
    if (invalid := ~shapely.is_valid(shapes)).any():
        shapes[invalid] = shapely.make_valid(
            shapes[invalid], method="structure", keep_collapsed=False
        )
        codes = listed(sorted(set(table.texts(field)[invalid])))
        journal.note(
            f"{table.name}: repaired {counted(int(invalid.sum()), 'invalid shape')} ({codes})."
        )
    texts = table.texts(field)
    vanished = ~np.isin(texts, texts[~shapely.is_empty(shapes)]) if invalid.any() else invalid
    table.refuse(vanished, field, "has a shape without area", fix)
    return shapes
