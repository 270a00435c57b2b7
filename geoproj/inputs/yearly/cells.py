"""A table's rows as an array by single age, where not every region is there in every year."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geoproj.core.arrays import Flags, Floats, Ints
from geoproj.formats.table import Table
from geoproj.inputs.labels import CENSUS_AGE_WIDTH, UNKNOWN_AGE, Axis, read_ages, read_sexes
from geoproj.inputs.layout.left_out_zeros import MOSTLY, among_few, note_zeros
from geoproj.inputs.people import read_people
from geoproj.inputs.rows_to_arrays import cell_keys, missing_cells

_RARE_AGE = 95


class Cells(NamedTuple):
    """``known`` (group, year, region, sex, age) has each age group's people at its first age.

    ``unknown`` lacks the last axis. ``given`` (year, region) tells who has rows, and ``ages`` has
    each year's first ages of groups, the last one open.
    """

    known: Floats
    unknown: Floats
    given: Flags
    ages: list[Ints]

    def in_years(self, some: slice) -> "Cells":
        return Cells(self.known[:, some], self.unknown[:, some], self.given[some], self.ages[some])


def read_cells(table: Table, groups: Axis | None, years: Axis, codes: Axis) -> Cells:
    """Every cell of a region's year must have a row, unless the table leaves out its zeros."""
    ages = read_ages(table).astype(np.int16)
    by_age = Axis(np.arange(UNKNOWN_AGE, max(int(ages.max()), 0) + 1), ages - UNKNOWN_AGE)
    axes = {"year": years, "code": codes, "sex": read_sexes(table), "age": by_age}
    axes = {"group": groups, **axes} if groups else axes
    shape = [len(axis.labels) for axis in axes.values()]
    grid = np.zeros(shape if groups else [1, *shape])
    has_row = np.zeros(grid.shape, dtype=bool)
    keys, people = cell_keys(table, axes, "population"), read_people(table)
    grid.ravel()[keys], has_row.ravel()[keys] = people, True

    lists_zeros, there = bool((people == 0).any()), has_row.max(axis=(3, 4))
    del keys, people
    starts = [_first_ages(own, lists_zeros) for own in has_row[..., 1:].max(axis=(0, 2, 3))]
    wanted = np.array([np.isin(by_age.labels, own) for own in starts])
    absent = there[..., None, None] & wanted[:, None, None] & ~has_row
    if absent.any():
        _allow_only_zeros(table, axes, grid, absent, lists_zeros)
    return Cells(grid[..., 1:], grid[..., 0], there.max(axis=0), starts)


def _first_ages(listed: Flags, lists_zeros: bool) -> Ints:
    """Where a year's age groups start, from the ages that have rows.

    Five ages of which one is missing are single ages, and so are all in a table of mostly single
    ages that leaves out its zeros.
    """
    ages = np.arange(np.flatnonzero(listed).max(initial=0) + 1)
    listed, block = listed[: len(ages)], ages // CENSUS_AGE_WIDTH
    single = np.bincount(block, listed)[block] >= CENSUS_AGE_WIDTH - 1
    single |= not lists_zeros and listed.mean() > 0.8
    return ages[listed | single | (ages % CENSUS_AGE_WIDTH == 0)]


def _allow_only_zeros(
    table: Table, axes: Mapping[str, Axis], grid: Floats, absent: Flags, lists_zeros: bool
) -> None:
    """Refuse ``absent`` cells, unless they lie among so few people that they are zeros left out."""
    *cell, age = np.nonzero(absent)
    likely = among_few(grid[..., 1:], absent[..., 1:])
    if lists_zeros:
        likely &= axes["age"].labels[age] >= _RARE_AGE
    if likely.mean() < (1 if lists_zeros else MOSTLY):
        first = [places[likely.argmin()] for places in (*cell, age)][-len(axes) :]
        raise missing_cells(table, axes, "population", first, len(age))
    note_zeros(table.name, len(age))
