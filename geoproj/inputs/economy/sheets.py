"""The model's inputs as named tables: a workbook's sheets, a folder's files, or a dict's frames."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse
from typing import Any

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, listed, nearest, quoted
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.formats import csv, excel
from geoproj.formats.cells import column_key
from geoproj.formats.files import existing_path
from geoproj.formats.sheets import Sheet, load_sheets
from geoproj.formats.table import Table, table_among
from geoproj.i18n import Words, _
from geoproj.inputs.labels import Axis, read_ages, read_places, read_sexes, read_years
from geoproj.inputs.rows_to_arrays import cell_keys

FORMAT_VERSION = 1
# Each sheet's required columns, and then its optional ones.
SHEETS = {
    "about": (("key", "value"), ()),
    "population": (("code", "year", "sex", "age", "population"), ("name",)),
    "economy": (
        ("code", "year", "gdp", "workers", "habitable_area", "land_price", "job_openings_ratio"),
        (
            *("entrants", "entry_rate", "labour_share", "investment_ratio", "depreciation"),
            *("capital", "hours", "utilisation", "unemployment", "tfp_effect", "cwr", "sex_ratio"),
            *("labour_force_male", "labour_force_female", "commuters_out", "commuters_in"),
            *("longitude", "latitude", "name"),
        ),
    ),
    "participation": (("code", "year", "sex", "age", "rate"), ()),
    "commuting": (("code", "workplace", "workers"), ("sex",)),
    "travel": (("code", "destination", "year", "minutes"), ("mode", "share")),
    "migration": (("code", "year", "sex", "age", "rate"), ()),
    "survival": (("code", "year", "sex", "age", "survival"), ()),
    "international": (("year", "sex", "age", "migrants"), ()),
    "coefficients": (("name", "value"), ("code",)),
}
_REMARKS = re.compile(
    r"((note|remark|comment|memo|source)s?|備_?考欄?|注[記釈]?|メモ|摘_?要|出[典所])_?\d*"
)
# Assumptions that are not named after a sheet or column, and so need translating.
_NAMES = {"single ages": _("single ages"), "migration constants": _("migration constants")}


@dataclass(eq=False)
class Book:
    """The input ``tables`` that have rows, and the rules ``assumed`` in place of missing inputs."""

    name: Words
    tables: Mapping[str, Table]
    assumed: dict[str, Words] = field(default_factory=dict)

    def assume(self, what: str, rule: Words) -> None:
        self.assumed[what] = rule
        journal.note("Assumed: {what}: {rule}.", _NAMES.get(what, what), rule)


def read_book(source: Source) -> Book:
    parts = _parts(source)
    for name in parts.keys() - SHEETS.keys():
        journal.note(
            "{name}: {other_name} is not read. {nearest}.",
            source.name,
            quoted(name),
            nearest(name, SHEETS),
        )
    tables = {}
    for name, (required, optional) in SHEETS.items():
        if name in parts and len(
            table := table_among(source.name, parts[name](), required, allow_empty=True)
        ):
            for column in filterfalse(
                _REMARKS.fullmatch, table.headings.keys() - {*required, *optional}
            ):
                cause = _("it has a column {column}", quoted(column))
                fix = _("{nearest}, or call it note", nearest(column, required + optional))
                raise InputError(table.name, cause, fix)
            tables[name] = table
    if absent := [name for name in ("population", "economy") if name not in tables]:
        fix = _("Fill in the workbook that geoproj economy-template writes")
        raise InputError(source.name, _("it has no rows in {absent}", listed(absent)), fix)
    if about := tables.get("about"):
        stated = about.rows(about.texts("key") == "version")
        later = stated.numbers("value") != FORMAT_VERSION
        problem = _("is not format version {format_version}", FORMAT_VERSION)
        stated.refuse(later, "value", problem, _("Upgrade geoproj"))
    return Book(source.name, tables)


def _parts(source: Source) -> dict[str, Callable[[], Sequence[Sheet]]]:
    """A function that loads each table, by its name. A folder's other files are not read."""
    if isinstance(source.value, Mapping):
        parts = {str(name): Source.of(data, str(name)) for name, data in source.value.items()}
    elif source.path is not None and existing_path(source).is_dir():
        files = (p for p in sorted(source.path.iterdir()) if p.name.lower().endswith(csv.FORMATS))
        parts = {column_key(p.name.partition(".")[0]): Source(str(p), path=p) for p in files}
    elif source.suffix in excel.FORMATS:
        return {column_key(sheet.tab): [sheet].copy for sheet in load_sheets(source)}
    else:
        fix = _(
            "Give the one that geoproj economy-template writes, or a folder of its sheets as CSV"
        )
        raise InputError(source.name, _("it is not a workbook"), fix)
    return {
        name: partial(load_sheets, replace(part, encoding=source.encoding))
        for name, part in parts.items()
    }


def through_time(
    table: Table, axes: Mapping[str, Axis], values: Floats, years: Sequence[int], *, name: str
) -> Floats:
    """(year, *axes): linear between the given years, constant after them, missing before them.

    The base year (the first of ``years``) takes the last value up to it, so later plans leave it.
    """
    dates = Axis.of(read_years(table))
    grid = np.full([len(dates.labels), *(len(axis.labels) for axis in axes.values())], np.nan)
    grid.flat[cell_keys(table, {"year": dates, **axes}, name)] = values
    found = np.full((len(years), *grid.shape[1:]), np.nan)
    for cell in zip(*np.nonzero(~np.isnan(grid).all(axis=0)), strict=True):
        series = grid[(slice(None), *cell)]
        known = ~np.isnan(series)
        points = dict(zip(dates.labels[known].tolist(), series[known].tolist(), strict=True))
        if past := [date for date in points if date <= years[0]]:
            points = {years[0]: points[max(past)]} | {
                d: v for d, v in points.items() if d > years[0]
            }
        found[(slice(None), *cell)] = np.interp(
            years, list(points), list(points.values()), left=np.nan
        )
    return found


def places(table: Table, regions: Regions, column: str = "code") -> Axis:
    return Axis(regions.codes, read_places(table, regions, _("the population table"), column))


def by_sex_and_age(
    table: Table, column: str, values: Floats, ages: Ints, years: Sequence[int], **first: Any
) -> Floats:
    """``values`` as (year, *first, sex, age). Five-year groups are spread over single ``ages``."""
    given = read_ages(table, 0)
    problem = _("starts no age class")
    table.refuse(~np.isin(given, ages), "age", problem, _("Write one of {ages}", listed(ages, 50)))
    axes = {**first, "sex": read_sexes(table), "age": Axis(ages, np.searchsorted(ages, given))}
    grid = through_time(table, axes, values, years, name=column)
    if (given % 5 == 0).all():
        grid = grid[..., np.searchsorted(ages, ages // 5 * 5)]
        if column == "migrants":
            grid = grid / np.bincount(ages // 5)[ages // 5]
    return grid
