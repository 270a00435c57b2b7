"""The one loader of tables: any file or data frame, as sheets of cells that are not yet read."""

import datetime
import io
from collections.abc import Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core.arrays import Ints, Labels, last_flagged
from geoproj.core.errors import InputError, listed
from geoproj.core.source import Source
from geoproj.formats import csv, estat_json, excel
from geoproj.formats.cells import text_of
from geoproj.formats.encodings import opened_text
from geoproj.formats.files import MOST_BYTES, read_bytes, too_large
from geoproj.formats.signatures import members_of, opened_zip, suffix_for, unpacked_size
from geoproj.i18n import Words, _
from geoproj.i18n.text import normal

_TABLES_IN_ARCHIVES = (".csv", ".txt", ".tsv", ".xls", ".xlsx", ".json")

_DITTO_MARKS = ("〃", "同上")


@dataclass(frozen=True, eq=False)
class Sheet:
    """``cells`` as the file has them, indexed by what messages call each row.

    ``heads`` are rows of headings that the format keeps apart, and ``tab`` is the sheet's name in
    its file. Delimited text also has a ``separator``, and some of its rows' ``lengths``.
    """

    name: Words
    cells: pd.DataFrame
    heads: Sequence[Sequence[Any]] = ()
    tab: str = ""
    separator: str = ","
    lengths: Mapping[int, int] = field(default_factory=dict)

    @property
    def texts(self) -> Labels:
        """The distinct cells as normalised text. The first is the empty one."""
        return self._coded[0]

    @property
    def places(self) -> Ints:
        """(row, column): each cell's place in :attr:`texts`, the ``heads`` included.

        A ditto mark has the place of the last text above it.
        """
        return self._coded[1]

    def row(self, number: int) -> list[str]:
        return self.texts[self.places[number]].tolist()

    @cached_property
    def _coded(self) -> tuple[Labels, Ints]:
        csv.check_size(self.name, self.cells.size)
        known, top = {"": 0}, len(self.heads)
        places = np.empty((top + len(self.cells), self.cells.shape[1]), np.int32, order="F")
        for column in range(places.shape[1]):
            index, distinct = _factorised(self.cells.iloc[:, column])
            cells = [*(row[column] for row in self.heads), *distinct]
            found = np.array([known.setdefault(_text(c), len(known)) for c in cells], np.int32)
            places[:top, column], places[top:, column] = found[:top], found[top:][index]
        if dittos := [known[mark] for mark in _DITTO_MARKS if mark in known]:
            for column in places.T:
                repeated = np.isin(column, dittos)
                column[repeated] = column[last_flagged((column > 0) & ~repeated)[repeated]]
        return np.array(list(known), dtype=object), places.astype(np.min_scalar_type(-len(known)))


def _factorised(cells: pd.Series) -> tuple[Ints, list[Any]]:
    try:
        index, distinct = pd.factorize(cells, use_na_sentinel=False)
    except TypeError:  # lists or objects
        return _factorised(
            cells.map(lambda cell: cell if isinstance(cell, Hashable) else str(cell))
        )
    return index, distinct.tolist()


def _text(cell: Any) -> str:
    if isinstance(cell, datetime.date) and pd.notna(cell):
        return f"{cell:%Y-%m-%d}"
    return normal(text_of(cell))


def load_sheets(source: Source, wanted: Collection[str] = ()) -> list[Sheet]:
    """Load a source's sheets. Of a file of layers, only those with ``wanted`` fields, if any."""
    if source.suffix in (".gpkg", ".geojson"):
        from geoproj.formats.geopackage import read_attributes  # GDAL takes 50 MB to import

        layers = read_attributes(source, wanted)
        names = {
            tab: _("{name} (layer {layer})", source.name, tab) for tab in layers if len(layers) > 1
        }
        return [
            _of_frame(names.get(tab, source.name), layer.rename_axis(None), tab)
            for tab, layer in layers.items()
        ]
    if source.path is not None:
        return _of_bytes(source, read_bytes(source))
    if not isinstance(source.value, pd.DataFrame):
        cause = _("a {name} is not a table", type(source.value).__name__)
        raise InputError(source.name, cause, _("Give a pandas DataFrame or the path of a file"))
    return [_of_frame(source.name, source.value)]


def _of_frame(name: Words, frame: pd.DataFrame, tab: str = "") -> Sheet:
    levels = [level for level in frame.index.names if level is not None and level not in frame]
    frame = pd.DataFrame(frame.reset_index(level=levels) if levels else frame)
    heads = [frame.columns.get_level_values(n).tolist() for n in range(frame.columns.nlevels)]
    return Sheet(name, frame, heads, tab)


def _of_rows(name: Words, rows: Sequence[Sequence[Any]], tab: str = "") -> Sheet:
    return Sheet(name, pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1), dtype=object), tab=tab)


def _of_bytes(source: Source, data: bytes, *, archived: bool = False) -> list[Sheet]:
    name, suffix = source.name, suffix_for(source.name, data)
    if suffix in (".zip", ".xlsx", ".ods"):
        with opened_zip(name, data) as archive:
            if unpacked_size(archive) > MOST_BYTES:
                raise too_large(name)
            if suffix == ".zip":
                tables = [m for m in members_of(archive) if m.lower().endswith(_TABLES_IN_ARCHIVES)]
                if len(tables) != 1 or archived:
                    cause = _("the archive holds {tables}", listed(tables) or _("no table"))
                    raise InputError(name, cause, _("Unpack it, and give the tables themselves"))
                data = archive.read(tables[0])
    if suffix == ".zip":
        return _of_bytes(source, data, archived=True)
    if suffix in excel.FORMATS:
        book = excel.read_workbook(name, data)
        names = {tab: _("{name} (sheet {sheet})", name, tab) for tab in book if len(book) > 1}
        return [_of_rows(names.get(tab, name), rows, tab) for tab, rows in book.items()]
    if suffix == ".parquet":
        return [_of_frame(name, _parquet_frame(name, data))]
    with opened_text(source, data) as text:
        if suffix == ".json":
            return [_of_rows(name, estat_json.rows(name, text.read()))]
        cells, separator, lengths = csv.read_delimited(name, text)
    return [Sheet(name, cells, separator=separator, lengths=lengths)]


def _parquet_frame(name: Words, data: bytes) -> pd.DataFrame:
    from pyarrow import ArrowException, parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(data))
        csv.check_size(name, file.metadata.num_rows * file.metadata.num_columns)
        return file.read().to_pandas()
    except (ArrowException, OSError):
        raise InputError(name, _("it is not a whole Parquet file"), _("Write it again")) from None
