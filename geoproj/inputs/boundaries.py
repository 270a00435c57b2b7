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
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.inputs.code_mismatch import FOR_ZONES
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
        fix = _("Give a layer of polygons: a GeoDataFrame, GeoPackage, GeoJSON or shapefile")
        raise InputError(source.name, _("it has no shapes"), fix)
    if frame.empty:
        cause = _("it has no features")
        raise InputError(source.name, cause, _("Give a layer with the regions' polygons"))
    frame = frame.reset_index([n for n in frame.index.names if n is not None and n not in frame])
    attributes = frame.drop(columns=frame.active_geometry_name)
    table = table_of(source.name, list(attributes.columns), attributes)
    if not table.headings:
        fix = _("Give it a field of codes; a shapefile keeps its fields in the .dbf beside it")
        raise InputError(source.name, _("it has shapes but no fields"), fix)
    field = _code_field(table, code_field)
    table = _with_published_names(table)
    coded = (table.texts(field) != "") & ~_no_mans_land(table)
    if not coded.any():
        cause = _("the field {headings} is empty in every row", table.headings[field])
        fix = _("Name the field that holds the codes with {--code-field}")
        raise InputError(source.name, cause, fix)
    if not coded.all():
        journal.note(
            "{name}: set aside {rows} with no code.",
            source.name,
            counted(int((~coded).sum()), "row"),
        )
    table = table.rows(coded)
    regions, index = read_regions(table, profile, field)
    shapes = _polygons(table, field, np.array(frame.geometry.array)[coded])
    return Boundaries(regions, dissolved(shapes, index), checked_crs(source, frame, crs))


def _with_published_names(table: Table) -> Table:
    """Add a column ``name``, from N03's fields for a city and its ward or e-Stat's ``S_NAME``."""
    parts = [table.texts(f) for f in ("n03_003", "n03_004", "n03_005", "s_name") if f in table]
    if "name" in table or not parts:
        return table
    if "n03_003" in table:  # a district, unless it is a designated city
        parts[0] = np.array([text * text.endswith("市") for text in parts[0]], dtype=object)
    return replace(table, frame=table.frame.assign(name=np.sum(parts, axis=0)))


def _no_mans_land(table: Table) -> Flags:
    """Flag N03's land that belongs to no municipality, and harbours among e-Stat's small areas."""
    found = np.zeros(len(table), dtype=bool)
    for field, mark in (("n03_004", "所属未定地"), ("hcode", "8154")):
        if field in table:
            found |= table.texts(field) == mark
    return found


def _code_field(table: Table, named: str | None) -> str:
    for key in CODE_FIELDS if named is None else (column_key(named),):
        if key in table:
            return key
    cause = _(
        "it has no field {named} (found {headings})",
        quoted(named or "code"),
        listed(table.headings.values(), 12),
    )
    fix = _("Name the field that holds the codes with {--code-field}")
    raise InputError(table.name, cause, fix if named else _("{first} {second}", FOR_ZONES, fix))


def checked_crs(
    source: Source, frame: gpd.GeoDataFrame, assigned: str | None, advice: Message | None = None
) -> pyproj.CRS:
    """The layer's CRS, or the ``assigned`` one. ``advice`` is the fix if none can be assigned."""
    try:
        crs = frame.crs if assigned is None else pyproj.CRS.from_user_input(assigned)
    except pyproj.exceptions.CRSError:
        cause = _("{assigned} is not a coordinate reference system", quoted(assigned))
        raise InputError(option("crs"), cause, _("Write it as EPSG:6668, for example")) from None
    fix = advice or _("State it with {--crs} (EPSG:6668 for Japanese longitudes and latitudes)")
    if crs is None or crs.name.lower().startswith("undefined"):
        raise InputError(source.name, _("it has no coordinate reference system (CRS)"), fix)
    if crs.is_geocentric or len(crs.axis_info) == 1:
        raise InputError(source.name, _("{name} is not a CRS for maps", crs.name), fix)
    if frame.crs is not None and frame.crs != crs:
        journal.note(
            "{name} states {crs_name}; {--crs} reads it as {other_name} instead.",
            source.name,
            frame.crs.name,
            crs.name,
        )
    west, south, east, north = frame.total_bounds
    if crs.is_geographic and (max(-west, east) > 360 or max(-south, north) > 90.001):
        cause = _(
            "its CRS, {name}, is in degrees, but its coordinates are not longitude, latitude",
            crs.name,
        )
        raise InputError(source.name, cause, advice or _("State the real CRS with {--crs}"))
    if crs.is_projected and max(-west, east) <= 360 and max(-south, north) <= 90:
        if advice:
            cause = _("its coordinates look like degrees, and its CRS, {name}, is not", crs.name)
            raise InputError(source.name, cause, advice)
        journal.warn(
            "{name}: its CRS, {crs_name}, is not in degrees, but its coordinates look like "
            "longitude and latitude, so distances, areas and maps will be wrong. State the real "
            "CRS with {--crs} (EPSG:6668 in Japan).",
            source.name,
            crs.name,
        )
    return crs


def _polygons(table: Table, field: str, shapes: Column) -> Column:
    fix = _("Give each row a polygon, or remove the row")
    absent = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    table.refuse(absent, field, _("has no shape"), fix)
    problem = _("is a point or line, not an area")
    table.refuse(shapely.get_dimensions(shapes) < 2, field, problem, fix)
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    broken = np.isin(np.arange(len(shapes)), owner[~np.isfinite(coordinates).all(axis=1)])
    table.refuse(broken, field, _("has coordinates that are not numbers"), fix)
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
            "{name}: repaired {shapes} ({codes}).",
            table.name,
            counted(int(invalid.sum()), "invalid shape"),
            codes,
        )
    texts = table.texts(field)
    vanished = ~np.isin(texts, texts[~shapely.is_empty(shapes)]) if invalid.any() else invalid
    table.refuse(vanished, field, _("has a shape without area"), fix)
    return shapes
