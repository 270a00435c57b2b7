"""A table's rows as an array over its labels, with every cell given once."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, counted
from geoproj.formats.cells import text_of
from geoproj.formats.table import Table
from geoproj.i18n import _
from geoproj.inputs.labels import Axis, read_ages, read_sexes


def _cell(axes: Mapping[str, Axis], at: Sequence[Any]) -> str:
    return ", ".join(
        f"{name} {axis.labels[i]}" for (name, axis), i in zip(axes.items(), at, strict=True)
    )


def cell_keys(table: Table, axes: Mapping[str, Axis], value: str) -> Ints:
    """Each row's flat place in the grid of ``axes``. No two rows may have the same."""
    shape = [len(axis.labels) for axis in axes.values()]
    keys = np.ravel_multi_index([axis.index for axis in axes.values()], shape)
    ranked = np.sort(keys)
    if len(repeats := np.flatnonzero(ranked[1:] == ranked[:-1])):
        order = np.argsort(keys, kind="stable")
        first, second = order[repeats[0]], order[repeats[0] + 1]
        telling = [
            column
            for column, cells in table.frame.iloc[[first, second]].items()
            if column not in (*axes, value) and text_of(cells.iloc[0]) != text_of(cells.iloc[1])
        ]
        raise table.error(
            int(second),
            _(
                "{cell} is repeated from {row_name} ({repeats} in all)",
                _cell(axes, np.unravel_index(keys[first], shape)),
                table.row_name(int(first)),
                counted(len(repeats), "repeat"),
            ),
            _(
                "The column {telling} tells them apart: keep the rows of one of its values",
                telling[0],
            )
            if telling
            else _("Keep one row for each cell"),
        )
    return keys


def fill_grid(table: Table, axes: Mapping[str, Axis], value: str, values: Floats) -> Floats:
    """``values`` as an array over ``axes``: every cell must be given, and only once."""
    keys = cell_keys(table, axes, value)
    shape = [len(axis.labels) for axis in axes.values()]
    if absent := math.prod(shape) - len(keys):
        raise missing_cells(table, axes, value, np.unravel_index(_first_gap(keys), shape), absent)
    grid = np.empty(len(keys))
    grid[keys] = values
    return grid.reshape(shape)


def missing_cells(
    table: Table, axes: Mapping[str, Axis], value: str, first: Sequence[Any], absent: int
) -> InputError:
    """The error for so many ``absent`` cells, the ``first`` at that place among the axes."""
    fix = _("Give every combination of {labels} a row", tuple(axes))
    if value == "population":
        fix = _("{fix}, with 0 where nobody lives", fix)
    cause = _(
        "there is no row for {cell} ({cells} missing in all)",
        _cell(axes, first),
        counted(absent, "cell of the table", "cells of the table"),
    )
    return _stray_row(table, axes) or InputError(table.name, cause, fix)


def cohort_grid(
    table: Table, codes: Axis, years: Axis, value: str, values: Floats, width: int
) -> Floats:
    """``values`` (period, region, sex, cohort), from rows for each age group at the start."""
    ages = read_ages(table, 0)
    fix = _("Write 0, {width}, {other_width}, ...", width, 2 * width)
    table.refuse(ages % width != 0, "age", _("starts no age group"), fix)
    axes = {"year": years, "code": codes, "sex": read_sexes(table)}
    axes["age"] = Axis(np.arange(0, ages.max() + 1, width), ages // width)
    return fill_grid(table, axes, value, values)


def _first_gap(keys: Ints) -> int:
    return int(np.append(np.sort(keys) != np.arange(len(keys)), True).argmax())


def _stray_row(table: Table, axes: Mapping[str, Axis]) -> InputError | None:
    """An error for a label that only one row has: a likely typo, which looks like missing cells."""
    for name, axis in axes.items():
        rows = np.bincount(axis.index)
        if (rows == 1).any() and np.median(rows) >= 4:
            label = int((rows == 1).argmax())
            cause = _(
                "no other row has {name} {labels}, so its other cells are missing",
                name,
                axis.labels[label],
            )
            fix = _("Correct the {name}, or add the missing rows", name)
            return table.error(int((axis.index == label).argmax()), cause, fix)
    return None
