"""A map layer and its tables, in every format that they are handed over in."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio

from geoproj.core.errors import InputError
from geoproj.core.source import Source, user_path
from geoproj.formats import csv
from geoproj.formats.excel import LongSheet, write_workbook
from geoproj.formats.files import Writer, format_of, pinned, write_all
from geoproj.formats.geopackage import Style, gdal_writing, write_geopackage
from geoproj.formats.long_table import Rows, Tables, frames_of, unbuilt
from geoproj.formats.suffixes import EXPORTS
from geoproj.formats.vector import write_geojson
from geoproj.i18n import _
from geoproj.i18n.titles import LAYERS, VALUES, heading
from geoproj.results.captions import Caption
from geoproj.results.doubts import with_warnings
from geoproj.results.shapefile import write_shapefile
from geoproj.results.wide_layers import thinned

_MOST_COLUMNS = 1990  # SQLite takes 2,000


class Deliverable:
    """What a planner's command made: its figures as tables, and the file to save."""

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        description: str,
        write: Writer,
        inputs: Iterable[Source] = (),
    ) -> None:
        self._tables, self._description = dict(tables), description
        self._write, self._inputs = write, pinned(inputs)

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        return dict(self._tables)

    @property
    def description(self) -> str:
        """The method, the data credit, and that it is not official."""
        return self._description

    def __repr__(self) -> str:
        return f"<geoproj deliverable: tables {', '.join(self._tables)}>"

    def save(self, path: str | os.PathLike[str], *, excel: bool = False) -> None:
        """Write it as the command's ``-o`` and ``--excel`` do: the extension picks the format."""
        write_all([(user_path(path), csv.for_excel(self._write, excel))], self._inputs)


def write_export(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    plain: Rows,
    caption: Caption,
    styles: Sequence[Style] = (),
) -> None:
    """Write in the path's format. The first of ``tables`` is the map layer; CSV gets ``plain``."""
    suffix = format_of(path, EXPORTS)
    tables = Tables(with_warnings(tables, caption.doubts, caption.language))
    name, layer = next(iter(tables.items()))
    mapped = isinstance(layer, gpd.GeoDataFrame)
    if suffix in csv.FORMATS:
        csv.write_csv(plain, path)
    elif suffix == ".gpkg":
        tables = Tables({**unbuilt(tables), name: thinned(layer, _MOST_COLUMNS)})
        write_geopackage(path, tables, str(caption), styles if mapped else ())
    elif suffix == ".xlsx":
        write_sheets(path, tables, caption)
    elif suffix == ".geojson":
        write_geojson(layer, path, name, str(caption))
    elif not mapped:
        fix = _("Give {--boundaries} to the projection, or write .gpkg, .xlsx or .csv")
        raise InputError(path.name, _("{suffix} needs shapes", suffix), fix)
    elif suffix == ".fgb":
        with gdal_writing(path) as target:
            options = {"DESCRIPTION": str(caption)}
            pyogrio.write_dataframe(layer, target, name, driver="FlatGeobuf", layer_options=options)
    elif suffix == ".parquet":
        (described := layer.copy(deep=False)).attrs["description"] = str(caption)
        with path.open("wb") as file:  # Arrow would try a path as a URI
            described.to_parquet(file, index=False)
    else:
        write_shapefile(layer, path, caption)


def write_sheets(
    path: Path, tables: Mapping[str, pd.DataFrame | LongSheet], caption: Caption
) -> None:
    """A workbook for people to read: in their language, with the caption on a sheet of its own."""
    say, sheets = caption.say, {}
    everywhere = any(not doubt.regions for doubt in caption.doubts)

    def worded(table: pd.DataFrame) -> pd.DataFrame:
        frame = pd.DataFrame(table).drop(columns="geometry", errors="ignore")
        if caption.doubts and {"code", "name"} <= set(frame):
            frame = frame.drop(columns="warning", errors="ignore")
            doubted = frame.code.isin(caption.doubted) | everywhere
            marks = doubted.map({True: say(_("See Warnings"))})
            frame.insert(list(frame).index("name") + 1, "warning", marks)
        for column in VALUES.keys() & set(frame):
            words = {value: say(text) for value, text in VALUES[column].items()}
            frame[column] = frame[column].replace(words)
        return frame.set_axis([say(heading(column)) for column in frame], axis=1)

    for name, table in tables.items():
        rows, parts = LongSheet.of(table)
        sheets[say(LAYERS.get(name, name))] = LongSheet(rows, map(worded, parts))
    about = pd.DataFrame({caption.say(_("About these figures")): caption.lines})
    write_workbook(
        path,
        sheets | {caption.say(_("About")): about},
        readable=True,
        warning=say(heading("warning")),
        fine=[say(LAYERS[name]) for name in ("ratios", "babies") if name in tables],
    )


def write_rates(tables: Mapping[str, pd.DataFrame], name: str, path: Path) -> None:
    """A result's table ``rates`` or ``cwr`` as CSV, or a workbook with both and the base."""
    rates = (f.drop(columns="assumed_net_migration") for f in frames_of(unbuilt(tables)["rates"]))
    if format_of(path, (".xlsx", *csv.FORMATS)) != ".xlsx":
        csv.write_frames(rates if name == "rates" else [tables[name]], path)
        return
    people = tables["base_ages" if "base_ages" in tables else "population"]
    labels = tables["regions"][["code", "name", "parent"]]
    base = people[people.year == people.year.min()].merge(labels)
    write_workbook(path, {"base": base, "rates": pd.concat(rates), "cwr": tables["cwr"]})
