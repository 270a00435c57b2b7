"""Population by mesh cell: e-Stat's tables as published, or a wide or tidy table of one's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints, Labels, filled, ratio
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import FEMALE, MALE, SEXES
from geoproj.core.source import Source
from geoproj.formats.cells import column_key
from geoproj.formats.sheets import Sheet, load_sheets
from geoproj.formats.table import HEADER_WITHIN, Table, table_of
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.i18n.text import normal
from geoproj.inputs.labels import Axis, read_ages, read_sexes, read_years
from geoproj.inputs.layout import words
from geoproj.inputs.layout.titles import TABLE_YEARS
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells

AGE_BOUNDS = (0, 15, 65, 75)
_CODE = re.compile(r"mesh(_?(code|id))?|key_code|code|(地域)?メッシュ(_?(コード|番号))?")
_RECEIVER = ("merged_into", "htksaki")
_WITHHELD = ("*", "**", "***", "x")
_TENTHS_FROM = 0.5  # of the codes; 84 in 100 of a 100 m mesh's cannot be those of 250 m
_Label = tuple[int, words.Ages]  # a sex or both, and ages


@dataclass(frozen=True, eq=False)
class MeshPopulation:
    """Distinct ``cells``, their ``people``, and the shares (cell, sex, group of AGE_BOUNDS)."""

    cells: Cells
    people: Floats
    structure: Floats
    year: int | None = None

    @property
    def has_ages(self) -> bool:
        return bool(np.ptp(self.structure.sum(axis=1), axis=0).max() > 1e-9)

    @classmethod
    def of_totals(cls, cells: Cells, people: Floats) -> "MeshPopulation":
        shape = (len(cells), len(SEXES), len(AGE_BOUNDS))
        return cls(cells, people, np.full(shape, 1 / np.prod(shape[1:])))


def read_mesh(sources: Sequence[Source], year: int | None, base_year: int) -> MeshPopulation:
    """Read ``year``, or the latest up to the base year. A cell in several files is summed."""
    parts = [_read(source, year, base_year) for source in sources]
    if len(years := {part.year for part in parts} - {None}) > 1:
        cause = _("the files are of different years ({years})", listed(sorted(map(str, years))))
        raise InputError(option("mesh"), cause, _("Give those of one year"))
    if len({part.cells.split for part in parts}) > 1:
        cause = _("the files have cells of different sizes")
        raise InputError(option("mesh"), cause, _("Give those of one"))
    cells = Axis.of(np.concatenate([part.cells.keys for part in parts]))
    counts = cells.sum(np.concatenate([p.people[:, None, None] * p.structure for p in parts]))
    people = counts.sum(axis=(1, 2))
    if not (lived := people > 0).any():
        cause = _("nobody lives in its cells")
        raise InputError(sources[0].name, cause, _("Give a table of people"))
    return MeshPopulation(
        Cells(parts[0].cells.split, cells.labels[lived]),
        people[lived],
        counts[lived] / people[lived, None, None],
        years.pop() if years else None,
    )


def _read(source: Source, year: int | None, base_year: int) -> MeshPopulation:
    if source.suffix in (".tif", ".tiff"):
        raise InputError(source.name, _("it is a raster"), _("Give it as {--weights}"))
    table, code = _table(source)
    said = {name: words.facts(normal(str(text))) for name, text in table.headings.items()}
    said |= {name: words.facts(name) for name, facts in said.items() if facts.rest}  # "Male 0 14"
    counts = {
        name: facts
        for name, facts in said.items()
        if name not in ("year", "age") and not (facts.rest or facts.not_people or facts.measure)
    }
    ids = {str(text)[:7].upper() for text in table.headings.values()}
    years = {facts.year for facts in counts.values() if facts.year}
    years |= {TABLE_YEARS[each] for each in ids & TABLE_YEARS.keys()}
    if "year" in table:
        years = set(read_years(table).tolist())
    if year is not None and years and year not in years:
        cause = _("it has no counts for {year}", year)
        raise InputError(table.name, cause, _("Give {years}", listed(sorted(years))))
    year = year or max((y for y in years if y <= base_year), default=min(years, default=None))
    if "year" in table:
        table = table.rows(read_years(table) == year)

    fix = _("Give codes of 8, 9 or 10 digits, whose 5th and 6th are 0 to 7, and remove totals")
    codes = table.parsed(code, _mesh_code, _("is not a mesh code"), fix).astype(object)
    lengths = np.array(list(map(len, codes)))
    problem = _("is of another size than the first")
    table.refuse(lengths != lengths[0], code, problem, _("Keep one size"))
    tenths = lengths[0] == 10 and _are_tenths(table, code, codes)
    if "sex" in table or "age" in table:
        return _of_long(table, Axis.of(codes), year, tenths=tenths)
    cell_keys(table, {code: Axis.of(codes)}, "population")
    columns: dict[_Label, Floats] = {}
    for name, facts in counts.items():
        label = (words.BOTH if facts.sex is None else facts.sex, facts.ages or words.ALL)
        if facts.year in (None, year):
            if label in columns:
                cause = _(
                    "the column {headings} counts the same people as another", table.headings[name]
                )
                raise InputError(table.name, cause, _("Keep one of them"))
            columns[label] = _counts(table, name)
    receiver = next((table.texts(name) for name in _RECEIVER if name in table), None)
    hosts = np.full(len(codes), -1) if receiver is None else pd.Index(codes).get_indexer(receiver)
    people = _totals(table, columns)
    if all(ages == words.ALL for __, ages in columns):
        journal.note("{name} has no age groups, so its cells differ by size alone.", table.name)
    cells = Cells.of(codes, tenths=tenths)
    return MeshPopulation(cells, people, _structure(columns, people, hosts), year)


def _are_tenths(table: Table, column: str, codes: Labels) -> bool:
    """Whether codes of ten digits are of 100 m cells. Those of 250 m end in two of 1 to 4."""
    others = np.array([mesh.CODE.fullmatch(code) is None for code in codes])
    if others.mean() > _TENTHS_FROM:
        journal.note("The cells of {name} are read as those of 100 m.", table.name)
        return True
    problem = _("is not the code of a 250 m cell, as most of the others are")
    table.refuse(others, column, problem, _("Keep one size"))
    return False


def _mesh_code(text: str) -> str | None:
    text = re.sub(r"[, ](?=\d{3})", "", text)  # a spreadsheet may format it as a number
    code = re.sub(r"\.0+$|-", "", text)
    return code if mesh.CODE.fullmatch(code) or mesh.CODE_OF_TENTH.fullmatch(code) else None


def _table(source: Source) -> tuple[Table, str]:
    found = [table for sheet in load_sheets(source) if (table := _under_header(sheet))]
    if len(found) != 1:
        cause = _("several sheets have") if found else _("it has no")
        fix = _("Give one table with the columns mesh and population, or e-Stat's file as it is")
        raise InputError(
            source.name, _("{cause} mesh codes under a heading such as mesh", cause), fix
        )
    return found[0]


def _under_header(sheet: Sheet) -> tuple[Table, str] | None:
    """The table and its column of mesh codes, or None. e-Stat's two header rows are joined."""
    for top in range(min(HEADER_WITHIN, len(sheet.places) - 1)):
        header = sheet.row(top)
        named = [at for at, text in enumerate(header) if _CODE.fullmatch(column_key(text))]
        if not named:
            continue
        at = min(named, key=lambda place: column_key(header[place]) == "code")
        labels = sheet.row(top + 1)
        if not labels[at] and any(labels) and not any(text.isdigit() for text in labels):
            header = [f"{a} {b}".strip() for a, b in zip(header, labels, strict=True)]
            top += 1
        rows = top + 1 + np.flatnonzero(sheet.places[top + 1 :].any(axis=1))
        if len(rows):
            frame = pd.DataFrame(sheet.texts[sheet.places[rows]], index=rows + 1, dtype=object)
            return table_of(sheet.name, header, frame, sheet.separator), column_key(header[at])
    return None


def _counts(table: Table, column: str) -> Floats:
    """A column's counts, missing where they are withheld."""
    texts, index = table.distinct(column)
    shown = ~np.array([text.lower() in _WITHHELD for text in texts])[index]
    values = np.full(len(table), np.nan)
    with journal.silenced():
        values[shown] = table.rows(shown).counts(column, missing=True, dash_is_zero=True)
    return values


def _totals(table: Table, columns: dict[_Label, Floats]) -> Floats:
    by_sex = [columns.get((sex, words.ALL)) for sex in (MALE, FEMALE)]
    people = columns.get((words.BOTH, words.ALL))
    if people is None and by_sex[0] is not None and by_sex[1] is not None:
        people = by_sex[0] + by_sex[1]
    if people is None:
        cause = _(
            "it has no column of all the people (found {headings})", listed(table.headings.values())
        )
        raise InputError(table.name, cause, _("Call that column population"))
    if unknown := int(np.isnan(people).sum()):
        journal.note(
            "{name}: {cells} with no total get no weight.", table.name, counted(unknown, "cell")
        )
    return filled(people, 0.0)


def _structure(columns: dict[_Label, Floats], people: Floats, hosts: Ints) -> Floats:
    """Shares (cell, sex, group). A withheld cell takes its host's ages, else the overall ones."""
    nothing = np.full(len(people), np.nan)

    def of(sex: int, first: int, last: int = words.OPEN) -> Floats:
        return columns.get((sex, (first, last)), columns.get((words.BOTH, (first, last)), nothing))

    by_sex = []
    for sex in (MALE, FEMALE):
        old, oldest = of(sex, 65), of(sex, 75)
        oldest = filled(oldest, old / 2)
        younger = filled(np.maximum(old - oldest, 0), of(sex, 65, 74))
        by_sex.append(np.stack([of(sex, 0, 14), of(sex, 15, 64), younger, oldest], axis=-1))
    ages = np.stack(by_sex, axis=1)
    ages = np.where(hosts[:, None, None] >= 0, filled(ages, ages[hosts]), ages)
    men, women = (columns.get((sex, words.ALL), nothing) for sex in (MALE, FEMALE))
    return _shares(ages, np.stack([men, women], axis=-1))


def _shares(ages: Floats, sexes: Floats) -> Floats:
    """Shares from counts (cell, sex, group) and (cell, sex), smoothed so that none is zero."""
    known = ~np.isnan(ages).any(axis=-1, keepdims=True)
    usual = np.where(known, ages, 0).sum(axis=0) + 1
    ages = np.where(known, ages, 0) + usual / usual.sum(axis=-1, keepdims=True)
    sexes = filled(sexes, 0.0) + 0.5
    return ratio(sexes, sexes.sum(axis=-1, keepdims=True))[..., None] * ratio(
        ages, ages.sum(axis=-1, keepdims=True)
    )


def _of_long(table: Table, codes: Axis, year: int | None, *, tenths: bool) -> MeshPopulation:
    if "population" not in table:
        raise InputError(table.name, _("it has no column population"), _("Call the counts so"))
    people = filled(_counts(table, "population"), 0.0)
    ages = read_ages(table) if "age" in table else np.full(len(table), -1)
    sexes = read_sexes(table) if "sex" in table else Axis.of(np.zeros(len(table), dtype=np.intp))
    cell_keys(table, {"mesh": codes, "sex": sexes, "age": Axis.of(ages)}, "population")
    counts = np.zeros((len(codes.labels), len(SEXES), len(AGE_BOUNDS) + 1))
    np.add.at(counts, (codes.index, sexes.index, np.digitize(ages, AGE_BOUNDS)), people)
    if "sex" not in table:
        counts[:] = counts[:, :1] / 2
    by_age = counts[..., 1:] * (set(AGE_BOUNDS) <= set(ages))
    structure = _shares(by_age, counts.sum(axis=-1))
    cells = Cells.of(codes.labels, tenths=tenths)
    return MeshPopulation(cells, counts.sum(axis=(1, 2)), structure, year)
