"""Arrays as long tables, whose rows need never be in memory all at once."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import starmap
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column
from geoproj.i18n import _

ROWS_A_MESSAGE = 5_000_000


def long_frame(axes: Mapping[str, Column], values: Mapping[str, Column]) -> pd.DataFrame:
    """Arrays over ``axes`` as a table: one column for each axis, then one for each array."""
    places = np.indices([len(labels) for labels in axes.values()]).reshape(len(axes), -1)
    columns = {
        name: pd.Index(labels.tolist()).take(place)
        for (name, labels), place in zip(axes.items(), places, strict=True)
    }
    return pd.DataFrame(
        columns | {name: array.ravel() for name, array in values.items()}, copy=False
    )


class Block(NamedTuple):
    """A run of a long table's rows, as the arguments of :func:`long_frame`."""

    axes: Mapping[str, Column]
    values: Mapping[str, Column]


@dataclass(frozen=True, eq=False)
class LongTable:
    """A table made on demand. ``blocks`` yields at least one block, all with the same columns."""

    blocks: Callable[[], Iterable[Block]]

    def announced(self) -> Iterator[Block]:
        """Yield the blocks, and report progress every few million rows."""
        rows = told = 0
        for block in self.blocks():
            rows += math.prod(map(len, block.axes.values()))
            yield block
            del block  # before the next is worked out
            if rows - told >= ROWS_A_MESSAGE:
                journal.progress(0.75, _("Wrote {rows:,} rows of a table", rows))
                told = rows


Rows: TypeAlias = pd.DataFrame | LongTable


def frames_of(rows: Rows) -> Iterable[pd.DataFrame]:
    return starmap(long_frame, rows.announced()) if isinstance(rows, LongTable) else [rows]


def short_frames_of(rows: Rows, labels: int) -> Iterator[pd.DataFrame]:
    """The rows as frames, a long table's with only so many ``labels`` of its first axis each."""
    if not isinstance(rows, LongTable):
        yield rows
        return
    for axes, values in rows.blocks():
        first, every = next(iter(axes.items()))
        for start in range(0, len(every), labels):
            some = slice(start, start + labels)
            yield long_frame({**axes, first: every[some]}, {n: v[some] for n, v in values.items()})


class Tables(Mapping[str, pd.DataFrame]):
    """Data frames by name. A long one is built when it is first asked for."""

    def __init__(self, tables: Mapping[str, Rows]) -> None:
        self._held = dict(tables)

    def __getitem__(self, name: str) -> pd.DataFrame:
        if isinstance(rows := self._held[name], LongTable):
            self._held[name] = pd.concat(starmap(long_frame, rows.blocks()), ignore_index=True)
        return self._held[name]

    def __contains__(self, name: object) -> bool:
        return name in self._held

    def __iter__(self) -> Iterator[str]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)

    def __repr__(self) -> str:
        return f"<tables {', '.join(self)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Tables, (dict(self),)


def unbuilt(tables: Mapping[str, pd.DataFrame]) -> Mapping[str, Rows]:
    """The tables with long ones still as LongTables, which a writer takes a block at a time."""
    return tables._held if isinstance(tables, Tables) else tables
