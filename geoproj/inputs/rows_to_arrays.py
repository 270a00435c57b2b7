"""A table's rows as an array over its labels, with every cell given once."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, counted
from geoproj.formats.cells import text_of
from geoproj.formats.table import Table
from geoproj.inputs.labels import Axis, read_ages, read_sexes


def _cell(axes: Mapping[str, Axis], at: Sequence[Any]) -> str:
    return ", ".join(
        f"{name} {axis.labels[i]}" for (name, axis), i in zip(axes.items(), at, strict=True)
    )


def cell_keys(table: Table, axes: Mapping[str, Axis], value: str) -> Ints:
    """Each row's flat place in the grid of ``axes``. No two rows may have the same."""
    shape = [len(axis.labels) for axis in axes.values()]
    keys = np.ravel_multi_index([axis.index for axis in axes.values()], shape)
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if len(repeats):
        first, second = order[repeats[0]], order[repeats[0] + 1]
        telling = [
            column
            for column, cells in table.frame.iloc[[first, second]].items()
            if column not in (*axes, value) and text_of(cells.iloc[0]) != text_of(cells.iloc[1])
        ]
        raise table.error(
            int(second),
            f"{_cell(axes, np.unravel_index(keys[first], shape))} is repeated from "
            f"{table.row_name(int(first))} ({counted(len(repeats), 'repeat')} in all)",
            f"The column {telling[0]} tells them apart: keep the rows of one of its values"
            if telling
            else "Keep one row for each cell",
        )
    return keys


def fill_grid(table: Table, axes: Mapping[str, Axis], value: str, values: Floats) -> Floats:
    """``values`` as an array over ``axes``: every cell must be given, and only once."""
    keys = cell_keys(table, axes, value)
    shape = [len(axis.labels) for axis in axes.values()]
    if absent := math.prod(shape) - len(keys):
        raise _stray_row(table, axes) or InputError(
            table.name,
            f"there is no row for {_cell(axes, np.unravel_index(_first_gap(keys), shape))} "
            f"({counted(absent, 'cell')} missing in all)",
            f"Give every combination of {', '.join(axes)} a row"
            + (", with 0 where nobody lives" if value == "population" else ""),
        )
    grid = np.empty(len(keys))
    grid[keys] = values
    return grid.reshape(shape)


def cohort_grid(
    table: Table, codes: Axis, years: Axis, value: str, values: Floats, width: int
) -> Floats:
    """``values`` (period, region, sex, cohort), from rows for each age group at the start."""
    ages = read_ages(table, 0)
    table.refuse(
        ages % width != 0, "age", "starts no age group", f"Write 0, {width}, {2 * width}, ..."
    )
    axes = {"year": years, "code": codes, "sex": read_sexes(table)}
    axes["age"] = Axis(np.arange(0, ages.max() + 1, width), ages // width)
    return fill_grid(table, axes, value, values)


def _first_gap(keys: Ints) -> int:
    return int(np.append(np.sort(keys) != np.arange(len(keys)), True).argmax())


def _stray_row(table: Table, axes: Mapping[str, Axis]) -> InputError | None:
    """A mistyped label makes a whole slice look missing; name the row instead."""
    for name, axis in axes.items():
        rows = np.bincount(axis.index)
        if (rows == 1).any() and np.median(rows) >= 4:
            label = int((rows == 1).argmax())
            return table.error(
                int((axis.index == label).argmax()),
                f"no other row has {name} {axis.labels[label]}, so its other cells are missing",
                f"Correct the {name}, or add the missing rows",
            )
    return None
