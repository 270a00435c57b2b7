"""GeoPackages of map layers, plain tables and QGIS styles."""

import os
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from itertools import product, repeat
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from geoproj.core.errors import InputError
from geoproj.core.source import Source
from geoproj.formats.cells import column_key
from geoproj.formats.files import existing_path
from geoproj.formats.long_table import Block, LongTable, Rows
from geoproj.formats.plain_paths import gdal_input, gdal_output
from geoproj.i18n import _

# GDAL before 3.7, and so QGIS 3.22, warns of anything later.
_VERSION = "1.3"
_VALUES_AT_ONCE = 200_000
_LAST_WRITE = 65_536  # bytes
_WORTH_ARROW = 10**7  # values in a layer, from which Arrow halves the time
_LITERAL = ("year", "sex", "age")
_MOST_BOUND = 4000  # values in one statement
_LARGE_FILE = 10**8  # bytes
_SQL_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "f": "REAL"}


class Style(NamedTuple):
    """A QGIS style of one layer, as the table ``layer_styles`` holds it."""

    layer: str
    title: str
    qml: str


def write_geopackage(
    path: Path,
    layers: Mapping[str, Rows],
    description: str,
    styles: Sequence[Style] = (),
) -> None:
    """A new file with every frame as a layer, in order. A layer's first style is its default."""
    tables: dict[str, Rows] = {}
    with gdal_writing(path) as plain:
        for name, frame in layers.items():
            spatial = isinstance(frame, gpd.GeoDataFrame)
            if isinstance(frame, LongTable) or (not spatial and plain.exists()):
                tables[name] = frame
                continue
            pyogrio.write_dataframe(
                frame,
                plain,
                layer=name,
                driver="GPKG",
                use_arrow=frame.size > _WORTH_ARROW,
                geometry_type="LineString" if spatial and frame.empty else None,
                dataset_options={"VERSION": _VERSION},
                layer_options={"DESCRIPTION": description},
            )
        if styles:
            tables["layer_styles"] = _styles_table(styles)
        # GDAL writes a row at a time; SQLite itself is several times faster for the long tables.
        with closing(sqlite3.connect(plain)) as database, database:
            database.execute("PRAGMA journal_mode = OFF")  # a draft that fails is thrown away
            if plain.stat().st_size > _LARGE_FILE:  # larger pages waste less, and fill faster
                database.executescript("PRAGMA page_size = 65536; VACUUM")
            for name, frame in tables.items():
                _add_table(database, name, frame, description)


@contextmanager
def gdal_writing(path: Path) -> Iterator[Path]:
    """The path to give GDAL. Its failures, such as a full disk, are raised as OSError."""
    try:
        with gdal_output(path) as plain:
            yield plain
            # GDAL is silent if the disk fills as it closes a file. Then no more would fit.
            shapefile = [plain.with_suffix(".dbf")] if plain.suffix.lower() == ".shp" else []
            for part in filter(Path.exists, [plain, *shapefile]):
                size = part.stat().st_size
                with part.open("ab") as file:
                    file.write(bytes(_LAST_WRITE))
                os.truncate(part, size)
    except (DataSourceError, DataLayerError, sqlite3.OperationalError) as error:
        raise OSError(str(error)) from error


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _add_table(database: sqlite3.Connection, name: str, rows: Rows, description: str) -> None:
    key = "id" if name == "layer_styles" else "fid"  # QGIS looks styles up by id
    blocks = rows.announced() if isinstance(rows, LongTable) else [Block({}, dict(rows.items()))]
    table = identifier(name)
    for block in blocks:
        columns = ", ".join(
            f"{identifier(column)} {_SQL_TYPES.get(values.dtype.kind, 'TEXT')}"
            for column, values in {**block.axes, **block.values}.items()
        )
        database.execute(
            f"CREATE TABLE IF NOT EXISTS {table} ({key} INTEGER PRIMARY KEY NOT NULL, {columns})"
        )
        _insert(database, table, block)
        del block  # before the next is worked out
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) "
        "VALUES (?, 'attributes', ?, ?, 0)",
        (name, name, description),
    )


def _insert(database: sqlite3.Connection, table: str, block: Block) -> None:
    """Insert a block's rows, with one statement for all the years, sexes and ages of each key.

    Binding values is most of the cost, so those labels are literals and the others are bound once.
    """
    outer, inner = [(name, labels.tolist()) for name, labels in block.axes.items()], list[Any]()
    bound = len(block.values)
    most = min(_MOST_BOUND, database.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - len(outer))
    while outer and outer[-1][0] in _LITERAL and bound * len(outer[-1][1]) <= most:
        inner.insert(0, outer.pop()[1])
        bound *= len(inner[0])
    marks = ["?"] * len(block.values)
    rows = [f"({', '.join([*map(_literal, labels), *marks])})" for labels in product(*inner)]
    sql = f"INSERT INTO {table} SELECT NULL, {'?, ' * len(outer)}* FROM (VALUES {', '.join(rows)})"
    keys = product(*(labels for __, labels in outer)) if outer else repeat(())
    arrays = [np.asarray(values).reshape(-1, len(rows)) for values in block.values.values()]
    kind = None if len({array.dtype for array in arrays}) == 1 else object
    for start in range(0, len(arrays[0]), step := max(_VALUES_AT_ONCE // bound, 1)):
        values = np.stack([array[start : start + step] for array in arrays], axis=-1, dtype=kind)
        each = zip(values.reshape(-1, bound), keys, strict=False)
        database.executemany(sql, ([*key, *own.tolist()] for own, key in each))


def _literal(label: str | int) -> str:
    return "'" + label.replace("'", "''") + "'" if isinstance(label, str) else str(label)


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


def read_attributes(source: Source, wanted: Collection[str]) -> dict[str, pd.DataFrame]:
    """The layers with the ``wanted`` fields, else ``population``, else all; without shapes."""
    try:
        with gdal_input(existing_path(source)) as path:
            names = layer_names(path)
            fields = {n: pyogrio.read_info(path, layer=n)["fields"] for n in names if wanted}
            fitting = [name for name in fields if set(wanted) <= set(map(column_key, fields[name]))]
            named = [name for name in fitting or names if name in (wanted or ["population"])]
            return {
                n: pyogrio.read_dataframe(path, layer=n, read_geometry=False, fid_as_index=True)
                for n in sorted(named or fitting or names)
            }
    except (DataSourceError, DataLayerError):
        kind = "GeoPackage" if source.suffix == ".gpkg" else "GeoJSON"
        cause = _("it is not a whole {kind} file", kind)
        raise InputError(source.name, cause, _("Write it again")) from None


def read_geopackage(path: Path, only: Collection[str] | None = None) -> dict[str, pd.DataFrame]:
    """Every layer but the styles, or ``only`` some, in the order written.

    The long tables of people, which have no empty cells, are read eight times faster by Arrow.
    """
    with gdal_input(path) as plain:
        return {
            name: pyogrio.read_dataframe(plain, layer=name, use_arrow=name.endswith("population"))
            for name in layer_names(plain)
            if only is None or name in only
        }


def layer_names(plain: Path) -> list[str]:
    return [name for name, __ in pyogrio.list_layers(plain) if name != "layer_styles"]
