"""The label columns that tables share (code, year, sex, age), and the grid that they span."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from geoproj import japan, journal, limits
from geoproj.arrays import Column, Floats, Ints, Labels
from geoproj.demography.life_table import LAST_AGE
from geoproj.errors import InputError, counted, listed, quoted
from geoproj.io.table import Table, text_of
from geoproj.population import FEMALE, MALE, SEXES, STEP
from geoproj.regions import Grouping, Regions

UNKNOWN_AGE = -1
CODES_DIFFER = "the codes differ"  # the QGIS plugin knows this error by its words
SEX_WORDS = dict.fromkeys(("male", "m", "men", "男", "男性"), MALE) | dict.fromkeys(
    ("female", "f", "women", "女", "女性"), FEMALE
)
FLAGS = dict.fromkeys(("1", "true", "yes"), True) | dict.fromkeys(("0", "false", "no", ""), False)


# One dimension of a table: its labels, and each row's index among them.
Axis = Grouping


def read_years(table: Table) -> Ints:
    return table.integers("year", 1800, 2300, "Write the Western year, such as 2020")


def note_undated(table: Table) -> None:
    journal.note(
        f"{table.name} has no years, so it cannot be cut at the base year: beware hindsight."
    )


def read_sexes(table: Table) -> Axis:
    fix = "Write male or female, and remove rows for both sexes together"
    index = table.parsed("sex", SEX_WORDS.get, "is not male or female", fix)
    return Axis(np.array(SEXES, dtype=object), index)


def read_ages(table: Table, lowest: int = UNKNOWN_AGE) -> Ints:
    fix = "Write the group's lower bound (0, 5, 10, ...; -1 for age unknown), and remove totals"
    return table.integers("age", lowest, LAST_AGE, fix)


def read_codes(table: Table, japanese: bool | None, column: str = "code") -> tuple[Axis, bool]:
    """A column of codes, and whether they are Japan's.

    Japanese codes get their standard spelling; others stay as written. With ``japanese`` None
    they are Japanese if all of them are. A job decides that once, on its first input.
    """
    texts, index = table.distinct(column)
    limits.check_regions(table.name, len(texts))
    empty = np.array([not text for text in texts], dtype=bool)
    table.refuse(empty[index], column, "", "Give every row a code, and remove notes and totals")
    standard = japan.standard_codes(texts) if japanese is not False else []
    if japanese is None:
        japanese = all(standard)
        foreign = [text for text, code in zip(texts, standard, strict=True) if code is None]
        if 0 < len(foreign) < len(texts) / 2:
            if len(foreign) <= len(texts) / 10 or not any(map(japan.digits_of, foreign)):
                table.refuse(
                    np.array([code is None for code in standard])[index],
                    column,
                    "is not a Japanese code, as the others are",
                    "Correct or remove the row, or give --code-style text",
                )
            journal.note(
                f"{table.name}: codes are taken as plain text, without prefectures or designated "
                f"cities, because these are not Japanese codes: {listed(map(quoted, foreign))}."
            )
    if japanese:
        respelt = [(text, code) for text, code in zip(texts, standard, strict=True) if code != text]
        if example := next((pair for pair in respelt if pair[1]), None):
            journal.note(f"{table.name}: codes such as {example[0]} are read as {example[1]}.")
        texts = [code or text for text, code in zip(texts, standard, strict=True)]
    distinct = Axis.of(np.array(texts, dtype=object))
    return Axis(distinct.labels, distinct.index[index]), japanese


def read_regions(table: Table, japanese: bool | None, column: str = "code") -> tuple[Regions, Ints]:
    """The table's regions with the attributes that it gives them, and each row's region."""
    codes, japanese = read_codes(table, japanese, column)
    attributes = {}
    if "name" in table:
        names = _one_name_each(table, codes)
        attributes["name"] = np.where(names == "", codes.labels, names)
    if "parent" in table:
        parents = table.texts("parent")
        table.refuse(parents == "", "parent", "", "Give every row a parent, or remove the column")
        attributes["parent"] = _one_value_each(table, "parent", parents, codes)
    if "includes" in table:
        attributes["includes"] = _one_value_each(table, "includes", table.texts("includes"), codes)
    if "designated" in table:
        flags = table.parsed("designated", FLAGS.get, "is not true or false", "Write 1 or 0")
        attributes["designated"] = _one_value_each(table, "designated", flags, codes)
    texts, index = table.distinct(column)
    standard = np.empty(len(texts), dtype=object)
    standard[index] = codes.values
    spellings = {text: code for text, code in zip(texts, standard, strict=True) if text != code}
    return Regions(codes.labels, japanese, attributes, spellings=spellings), codes.index


def _one_name_each(table: Table, codes: Axis) -> Labels:
    """Each code's name in the latest year that gives one, since towns are renamed."""
    texts, index = table.distinct("name")
    names = Axis.of(np.array(["", *texts], dtype=object))
    rank = names.index[1:][index]
    if "year" in table:
        years, year_index = table.distinct("year")
        later = Axis.of(np.array(years, dtype=object)).index[year_index]
        rank = rank + later * len(names.labels) * (rank > 0)
    best = np.zeros(len(codes.labels), dtype=np.intp)
    np.maximum.at(best, codes.index, rank)
    return names.labels[best % len(names.labels)]


def _one_value_each(table: Table, column: str, values: Column, codes: Axis) -> Column:
    first = values[np.unique(codes.index, return_index=True)[1]]
    fix = f"Give each code one {column} in all its rows"
    table.refuse(values != first[codes.index], column, "differs from this code's first row", fix)
    return first


def read_places(table: Table, regions: Regions, regions_name: str, column: str = "code") -> Ints:
    """Each row's place among ``regions``, which must have every code."""
    codes, _ = read_codes(table, regions.japanese, column)
    unknown = ~np.isin(codes.labels.astype(str), regions.codes.astype(str))
    if unknown.any():
        raise table.error(
            int(unknown[codes.index].argmax()),
            f"{regions_name} does not have {listed(codes.labels[unknown])}",
            "Correct those codes, or remove their rows",
        )
    return regions.places(codes.labels)[codes.index]


def require_same_codes(ours: Regions, our_name: str, theirs: Labels, their_name: str) -> None:
    """Regions are never joined silently: refuse codes that are on one side only."""
    sides = [
        f"{counted(len(only), 'code')} only in {name} ({listed(sorted(only))})"
        for name, only in (
            (our_name, set(ours.codes) - set(theirs)),
            (their_name, set(theirs) - set(ours.codes)),
        )
        if only
    ]
    if sides:
        raise InputError(
            f"{our_name} and {their_name}",
            f"{CODES_DIFFER}: " + "; ".join(sides),
            "Give both the same regions, spelt alike. "
            + likely_causes(
                set(ours.codes) ^ set(theirs), set(ours.codes) & set(theirs), ours.japanese
            ),
        )


def likely_causes(strays: Collection[str], shared: Collection[str], japanese: bool) -> str:
    """Why codes are on one side only, and what to do."""
    causes: dict[str, list[str]] = {}
    prefectures = {code[:2] for code in shared}
    cities = (
        {japan.city_of(code) for code in strays if not japan.has_wards(code)} if japanese else set()
    )
    for code in sorted(strays):
        if japanese and japan.city_of(code) in cities - {None} and japan.city_of(code) in strays:
            cause = "wards against their city (geoproj convert --level sums or keeps them)"
        elif japanese and (code.endswith("000") or code == japan.TOKYO_WARD_AREA):
            cause = "totals (geoproj convert removes them)"
        elif japanese and shared and code[:2] not in prefectures:
            cause = "a prefecture that one side lacks (geoproj convert --select keeps others)"
        else:
            cause = "mergers or new codes between their dates (--mergers recasts them)"
        causes.setdefault(cause, []).append(code)
    return "Likely causes: " + "; ".join(
        f"for {listed(codes, 3)}, {cause}" for cause, codes in causes.items()
    )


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


def cohort_grid(table: Table, codes: Axis, years: Axis, value: str, values: Floats) -> Floats:
    """``values`` (period, region, sex, cohort), from rows for every fifth age at the start."""
    ages = read_ages(table, 0)
    table.refuse(ages % STEP != 0, "age", "starts no five-year group", "Write 0, 5, 10, ...")
    axes = {"year": years, "code": codes, "sex": read_sexes(table)}
    axes["age"] = Axis(np.arange(0, ages.max() + 1, STEP), ages // STEP)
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
