"""Vector layers: read from any format that GDAL knows, and written as GeoJSON."""

import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.formats.encodings import opened_text
from geoproj.formats.files import existing_path
from geoproj.formats.geopackage import gdal_writing
from geoproj.formats.plain_paths import gdal_input, plain_name
from geoproj.formats.signatures import members_of
from geoproj.i18n import _
from geoproj.spatial.boundaries import Boundaries


def read_layer(source: Source, layer: str | None, kind: str) -> gpd.GeoDataFrame:
    """The named layer, or the only one whose geometry type contains ``kind``."""
    given = existing_path(source)
    try:
        with gdal_input(given) as path, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            dataset = _dataset(path)
            types = dict(pyogrio.list_layers(dataset))
            if layer and layer not in types and plain_name(layer) in types:
                layer = plain_name(layer)  # it is named after its file
            layer = _chosen_layer(source, types, layer, kind)
            frame = _read_decoded(source, dataset, layer)
    except (
        DataSourceError,
        DataLayerError,
        UnicodeError,
        zipfile.BadZipFile,
        shapely.errors.ShapelyError,
    ) as error:
        reason = str(error).split(";")[0].replace(str(path), given.name).rstrip(". ")
        fix = _("Give a whole GeoPackage, GeoJSON or shapefile (with its .shx and .dbf)")
        cause = _("it cannot be read as a layer ({reason})", reason)
        raise InputError(source.name, cause, fix) from None
    for text in sorted({str(w.message) for w in caught if w.category is RuntimeWarning})[:5]:
        journal.note("{name}: {text}", source.name, text.replace(str(path), given.name))
    frame.index += 1
    return frame


def _dataset(path: Path) -> str:
    """GDAL's name for a file. It does not look for shapefiles in a zip's folders by itself."""
    if path.suffix.lower() == ".zip" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            names = [name for name in members_of(archive) if name.lower().endswith(".shp")]
        folders = {name.rpartition("/")[0] for name in names}
        if len(folders) == 1:
            return f"/vsizip/{path}/{folders.pop()}".rstrip("/")
    return str(path)


def _chosen_layer(
    source: Source, types: dict[str, str | None], layer: str | None, kind: str
) -> str:
    if layer in types:
        return layer
    fitting = [
        name for name, found in types.items() if found and (kind in found or found == "Unknown")
    ]
    # N03 comes with the outlines of prefectures beside its municipalities.
    fitting = [name for name in fitting if not name.endswith("prefecture")] or fitting
    if layer is None and (len(types) == 1 or len(fitting) == 1):
        return (fitting or list(types))[0]
    cause = _("it has no layer {layer}", quoted(layer))
    if layer is None:
        cause = _("it has {count} layers of the type {kind}", len(fitting), kind)
    if layer is None and not kind:
        cause = _("it has several layers: {names}", listed(types))
        raise InputError(source.name, cause, _("Save the one that you mean as a file of its own"))
    raise InputError(source.name, cause, _("Name one with {--layer}: {types}", listed(types)))


def _read_decoded(source: Source, path: str, layer: str) -> gpd.GeoDataFrame:
    """Read a layer, detecting a shapefile's encoding if it has no .cpg, as is common in Japan."""
    driver, encoding = pyogrio.read_info(path, layer=layer)["driver"], None
    if driver == "ESRI Shapefile" and (source.encoding or not _has_cpg(existing_path(source))):
        raw = pyogrio.read_dataframe(path, layer=layer, read_geometry=False, encoding="latin1")
        cells = dict.fromkeys([*raw.columns, *raw.select_dtypes(exclude="number").to_numpy().flat])
        data = " ".join(cell for cell in cells if isinstance(cell, str)).encode("latin1")
        with opened_text(source, data) as text:
            text.read()  # GDAL would drop what is not in that encoding
        encoding = text.encoding.removesuffix("-sig").replace("_", "-")  # as GDAL spells it
    frame = pyogrio.read_dataframe(path, layer=layer, encoding=encoding, on_invalid="fix")
    if driver == "TopoJSON" and frame.crs is None:  # which states none, and is as GeoJSON
        frame = frame.set_crs(6668 if "N03_007" in frame else 4326)
    return frame


def _has_cpg(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return path.with_suffix(".cpg").exists()
    with zipfile.ZipFile(path) as archive:
        return any(name.lower().endswith(".cpg") for name in archive.namelist())


def write_geojson(layer: gpd.GeoDataFrame, path: Path, name: str, description: str) -> None:
    """RFC 7946: longitude and latitude on WGS 84."""
    if not isinstance(layer, gpd.GeoDataFrame):
        cause = _("GeoJSON needs shapes")
        raise InputError(path.name, cause, _("Give {--boundaries}, or write .gpkg or .csv"))
    try:
        layer = layer.to_crs(4326)
    except pyproj.exceptions.ProjError:
        cause = _(
            "GeoJSON needs longitude and latitude, and {name} cannot be converted", layer.crs.name
        )
        raise InputError(path.name, cause, _("Write a .gpkg instead")) from None
    if len(layer) and not np.isfinite(shapely.get_coordinates(layer.geometry.array)).all():
        cause = _("some shapes lie outside the boundaries' CRS")
        raise InputError(path.name, cause, _("Correct it with {--crs}"))
    options = {"RFC7946": "YES", "DESCRIPTION": description}
    with gdal_writing(path) as plain:
        pyogrio.write_dataframe(layer, plain, layer=name, driver="GeoJSON", layer_options=options)


def region_layer(
    regions: Regions, columns: Mapping[str, Column], selected: Flags, boundaries: Boundaries | None
) -> pd.DataFrame:
    """One row a region: its labels, ``columns`` (region) and its shape if there are boundaries."""
    labels = {"code": regions.codes, "name": regions.names}
    labels["parent"] = regions.parents.values
    rows = slice(None) if selected.all() else selected
    frame = pd.DataFrame({name: values[rows] for name, values in {**labels, **columns}.items()})
    if boundaries is None:
        return frame
    parts, owner = shapely.get_parts(boundaries.shapes[selected], return_index=True)
    shapes = shapely.multipolygons(parts, indices=owner)
    return gpd.GeoDataFrame(frame, geometry=shapes, crs=boundaries.crs, copy=False)
