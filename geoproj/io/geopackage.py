"""GeoPackages of map layers, plain tables and QGIS styles."""

import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geoproj.errors import InputError
from geoproj.io.csv import Cells, column_key
from geoproj.io.files import existing_path
from geoproj.io.qgis_styles import Style
from geoproj.source import Source

# GDAL before 3.7, and so QGIS 3.22, warns of anything later.
_VERSION = "1.3"
_VALUES_AT_ONCE = 999  # in one statement, which every SQLite takes
_SQL_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "f": "REAL"}


def write_geopackage(
    path: Path,
    layers: Mapping[str, pd.DataFrame],
    description: str,
    styles: Sequence[Style] = (),
) -> None:
    """A new file with every frame as a layer, in order. A layer's first style is its default."""
    tables = {}
    for name, frame in layers.items():
        spatial = isinstance(frame, gpd.GeoDataFrame)
        if not spatial and path.exists():
            tables[name] = frame
            continue
        with gdal_writing():
            pyogrio.write_dataframe(
                frame,
                path,
                layer=name,
                driver="GPKG",
                geometry_type="LineString" if spatial and frame.empty else None,
                dataset_options={"VERSION": _VERSION},
                layer_options={"DESCRIPTION": description},
            )
    if styles:
        tables["layer_styles"] = _styles_table(styles)
    # GDAL writes a row at a time; SQLite itself is several times faster for the long tables.
    with _database(path) as database:
        for name, frame in tables.items():
            _add_table(database, name, frame, description)


@contextmanager
def gdal_writing() -> Iterator[None]:
    """GDAL's failures to write, such as a full disk, as the OSError that they are."""
    try:
        yield
    except (DataSourceError, DataLayerError) as error:
        raise OSError(str(error)) from error


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("PRAGMA journal_mode = OFF")  # a draft that fails is thrown away
            yield database
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _add_table(
    database: sqlite3.Connection, name: str, frame: pd.DataFrame, description: str
) -> None:
    key = "id" if name == "layer_styles" else "fid"  # QGIS looks styles up by id
    columns = [
        f"{identifier(c)} {_SQL_TYPES.get(frame[c].dtype.kind, 'TEXT')}" for c in frame.columns
    ]
    table = identifier(name)
    database.execute(
        f"CREATE TABLE {table} ({key} INTEGER PRIMARY KEY NOT NULL, {', '.join(columns)})"
    )
    row, rows = f"(NULL{', ?' * len(columns)})", max(_VALUES_AT_ONCE // len(columns), 1)
    for start in range(0, len(frame), 1000 * rows):
        part = frame.iloc[start : start + 1000 * rows]
        values: list[object] = [None] * part.size
        for place, column in enumerate(part.columns):
            values[place :: len(columns)] = part[column].tolist()
        for first in range(0, len(values), rows * len(columns)):
            some = values[first : first + rows * len(columns)]
            marks = ",".join([row] * (len(some) // len(columns)))
            database.execute(f"INSERT INTO {table} VALUES {marks}", some)
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES (?, 'attributes', ?, ?, 0)",
        (name, name, description),
    )


def _styles_table(styles: Sequence[Style]) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": [style.layer for style in styles],
            "f_geometry_column": "geom",
            "styleName": [style.title for style in styles],
            "styleQML": [style.qml for style in styles],
            "styleSLD": "",
            "description": [style.title for style in styles],
            "owner": "",
            "ui": None,
            "update_time": None,
        }
    )
    return table.assign(useAsDefault=~table.f_table_name.duplicated())


def read_tables_with(source: Source, required: Collection[str]) -> dict[str, Cells]:
    """Each layer that has every ``required`` field, without its shapes."""
    path, found = existing_path(source).absolute(), {}
    try:
        for name, _ in pyogrio.list_layers(path):
            fields = list(pyogrio.read_info(path, layer=name)["fields"])
            if set(required) <= set(map(column_key, fields)):
                frame = pyogrio.read_dataframe(
                    path, layer=name, read_geometry=False, fid_as_index=True
                )
                found[name] = Cells(fields, frame, ",")
    except (DataSourceError, DataLayerError):
        kind = "GeoPackage" if source.suffix == ".gpkg" else "GeoJSON file"
        raise InputError(source.name, f"it is not a whole {kind}", "Write it again") from None
    return found


def read_geopackage(path: Path, only: Collection[str] | None = None) -> dict[str, pd.DataFrame]:
    """Every layer but the styles, or ``only`` some, in the order written."""
    names = [name for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]
    return {
        name: pyogrio.read_dataframe(path, layer=name)
        for name in names
        if only is None or name in only
    }
