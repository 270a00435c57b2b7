"""A sheet's body, read column by column: its areas, its other labels and its numbers."""

import copy
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Floats, Ints, Labels
from geoproj.core.errors import InputError, at_row, counted, listed, quoted
from geoproj.core.profile import NATION
from geoproj.formats.cells import column_key
from geoproj.formats.sheets import Sheet
from geoproj.formats.table import Table
from geoproj.i18n import Message, Words, _
from geoproj.inputs.layout import titles, words
from geoproj.inputs.layout.layout import (
    CODE_WITH_NAME,
    SUPPRESSED,
    Layout,
    NoTableError,
    find_layout,
    section_facts,
)
from geoproj.inputs.layout.words import ALL, Facts
from geoproj.japan import jis_codes

WHOLE = ""  # the code of a row that is the table's own total
_AREA_ROLES = ("tier", "secrecy", "into", "gathered", "parent", "includes")


@dataclass(frozen=True)
class Hints:
    """The user's options for a file: its year, its columns by role, a row filter and a sheet."""

    year: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None


class Body:
    """The part of a sheet under its headings. ``rows`` are the rows of counts still kept."""

    def __init__(self, sheet: Sheet, hints: Hints) -> None:
        self.sheet, self.hints = sheet, hints
        self.layout: Layout = find_layout(sheet, hints.columns)
        self.rows = self.layout.rows
        self._labels: dict[tuple[str, int], Column] = {}

    def error(self, place: int, cause: Message, fix: Message) -> InputError:
        return InputError(at_row(self.sheet.name, self.rows[place] + 1), cause, fix)

    def _places(self, column: int, downwards: bool) -> Ints:
        places = self.sheet.places[self.rows, column]
        if downwards and not places.all():
            places = places[np.maximum.accumulate(np.where(places > 0, np.arange(len(places)), 0))]
        return places

    def texts(self, column: int, *, downwards: bool = False) -> Labels:
        """A column's texts. With ``downwards``, empty cells repeat the text above, as if merged."""
        return self.sheet.texts[self._places(column, downwards)]

    def parsed(
        self, role: str, parse: Callable[[str], Any], fix: Message, beside: int
    ) -> Column | None:
        """Each row's label of a ``role``, from the nearest such column left of ``beside``."""
        if not (columns := self.layout.columns(role)):
            return None
        column = max((c for c in columns if c < beside), default=columns[-1])
        if (role, column) not in self._labels:
            self._labels[role, column] = self._parsed(role, column, parse, fix)
        return self._labels[role, column]

    def _parsed(self, role: str, column: int, parse: Callable[[str], Any], fix: Message) -> Column:
        index, places = pd.factorize(self._places(column, True))
        texts = self.sheet.texts[places]
        values = list(map(parse, texts))
        if None in values:
            bad = values.index(None)
            cause = _("{role} {texts} is not understood", words.ROLES[role], quoted(texts[bad]))
            raise self.error(int((index == bad).argmax()), cause, fix)
        return np.array(values, dtype=np.int16)[index]

    def areas(self) -> tuple[pd.DataFrame, Ints]:
        """The code, name and other facts of each run of rows of one area, and the runs' lengths."""
        starts = np.arange(len(self.rows)) == 0
        for column, role in self.layout.roles.items():
            if role not in ("year", "sex", "age", "skip"):
                starts[1:] |= np.diff(self._places(column, False)) != 0
        lengths = np.diff(np.flatnonzero(starts), append=len(starts))
        (firsts := copy.copy(self)).rows = self.rows[starts]
        return firsts._areas(lengths), lengths

    def _areas(self, lengths: Ints) -> pd.DataFrame:
        names = np.full(len(self.rows), "", dtype=object)
        for column in self.layout.columns("name"):
            own = self.texts(column)
            names = np.where((own == "") | (own == "-"), names, own)
        areas = pd.DataFrame({"code": self._codes(names), "name": names}, dtype=object)
        named = [code for code in set(areas.code) if CODE_WITH_NAME.fullmatch(code)]
        if lengths[joined := areas.code.isin(named)].sum() > 0.7 * lengths.sum():
            areas.loc[joined, ["code", "name"]] = (
                areas.code[joined].str.split("[_ ]", n=1, expand=True, regex=True).to_numpy()
            )
        for role in _AREA_ROLES:
            if columns := self.layout.columns(role):
                areas[role] = pd.Series(self.texts(columns[0]), dtype=object)
        index, distinct = pd.factorize(areas.name)
        areas["name"] = distinct.str.strip("* ")[index]
        uncoded = areas.code.isin(["", "-"])
        labels = areas.code.mask(uncoded, areas.name)
        short = {label: words.facts(label) for label in set(labels) if len(label) < 8}
        whole = labels.isin([k for k, said in short.items() if said.total and not said.rest])
        blank = uncoded & ~whole
        if (stray := blank & (areas.name != "") & (areas.name != areas.name.shift())).any():
            cause = _("{value} has no code", quoted(areas.name[stray].iloc[0]))
            raise self.error(int(stray.argmax()), cause, _("Give it one, or remove the row"))
        areas.loc[whole, "code"] = WHOLE
        areas.loc[blank, ["code", "name"]] = None
        if blank.iloc[0]:
            raise self.error(0, _("code is empty"), _("Give every row a code"))
        return areas.assign(code=areas.code.ffill(), name=areas.name.ffill())

    def _codes(self, names: Labels) -> Labels:
        columns = self.layout.columns("code")
        if not columns:
            named = self.layout.columns("name")
            if named:
                journal.note("{name} has no codes, so names serve as codes.", self.sheet.name)
                return names
            code, names[:] = titles.place_named(self.sheet, self.layout) or (NATION, "")
            if code == NATION:
                journal.note(
                    "{name} names no area, so is taken as the whole, {code}.", self.sheet.name, code
                )
            return np.full(len(names), code, dtype=object)
        finest = max(columns, key=lambda column: (len(set(self.texts(column))), column))
        codes, headings = self.texts(finest), list(map(self.layout.heading, columns))
        if any("移動" in heading or "常住" in heading for heading in headings) and len(columns) > 1:
            finest = next((c for c in columns if "移動後" in self.layout.heading(c)), columns[0])
            for other in set(columns) - {finest}:  # where movers came from is one more breakdown
                self.layout.roles[other], self.layout.roles[other + 1] = "skip", "other"
            names[:] = self.texts(finest + 1)
            return self.texts(finest)
        # The open-data layout numbers areas within the municipality.
        if (
            headings[-1] == "地域コード"
            and len(columns) == 2
            and re.search("市区町村|団体", headings[0])
        ):
            towns, areas = self.texts(columns[0]), self.texts(columns[1])
            standard = dict(
                zip(found := sorted(set(towns)), jis_codes.standard_codes(found), strict=True)
            )
            own = np.where(areas == "", names, areas)
            return np.array(
                [f"{standard[t] or t}-{a}" for t, a in zip(towns, own, strict=True)], dtype=object
            )
        return codes

    def keep(self, rows: Column, why: Words) -> None:
        if not rows.all():
            journal.note(
                "{name}: set aside {rows} {why}.",
                self.sheet.name,
                counted(int((~rows).sum()), "row"),
                why,
            )
            self.rows = self.rows[rows]

    def choose_rows(self) -> None:
        """Apply ``--where``, and keep only the total of any other breakdown, like nationality."""
        for heading, value in self.hints.where.items():
            fitting = [
                c
                for c in self.layout.roles
                if column_key(heading) in map(column_key, self.layout.headings[c])
            ]
            if not fitting:
                found = listed(quoted(self.layout.heading(c)) for c in self.layout.roles)
                cause = _("it has no column {heading} (found {found})", quoted(heading), found)
                raise InputError(self.sheet.name, cause, _("Correct {--where}"))
            texts = self.texts(fitting[0], downwards=True)
            if not (
                chosen := np.isin(
                    texts, [t for t in set(texts) if column_key(t) == column_key(value)]
                )
            ).any():
                cause = _("no row has {value} in {heading}", quoted(value), quoted(heading))
                fix = _("Give {--where} one of {texts}", listed(sorted(set(texts))))
                raise InputError(self.sheet.name, cause, fix)
            self.keep(chosen, _("whose {heading} is not {value}", heading, value))
        for column in self.layout.columns("other"):
            texts, heading = self.texts(column), self.layout.heading(column)
            labels = sorted(set(texts))
            totals = [label for label in labels if words.is_everyone(label)]
            if len(totals) == 1 and len(labels) > 1 and self._is_breakdown(column):
                self.keep(
                    texts == totals[0], _("whose {heading} is not {totals}", heading, totals[0])
                )

        for column in self.layout.columns("age")[:1]:
            places = self._places(column, False)
            texts = self.sheet.texts[pd.unique(places)]
            others = [text for text in texts if text == "小計" or words.facts(text).not_people]
            self.keep(
                ~np.isin(self.sheet.texts, others)[places], _("of {others}", listed(sorted(others)))
            )

    def _is_breakdown(self, column: int) -> bool:
        """Whether rows repeat the same area, year, sex and age, so that this column splits them."""
        keys = [
            c
            for c, role in self.layout.roles.items()
            if role in ("code", "name", "year", "sex", "age")
        ]
        return bool(
            pd.DataFrame(self.sheet.places[self.rows][:, keys or [column]]).duplicated().any()
        )

    def sections(self) -> dict[str, Column]:
        """Each row's year or sex, from the last section heading above it; -1 before the first."""
        found: dict[str, Column] = {}
        notes = []
        for number in self.layout.between:
            row = self.sheet.row(number)
            cells = [
                cell
                for place, cell in enumerate(row)
                if cell and cell not in self.layout.headings.get(place, ())
            ]
            if not cells:
                continue  # the header again
            said = section_facts(cells[0])
            stated = {"year": said.year, "sex": words.sex_of(cells[0])}
            if len(cells) > 1 or said.rest or all(value is None for value in stated.values()):
                if len(cells) > 1 and any(cell.isdecimal() for cell in cells[:2]):
                    where = at_row(self.sheet.name, number + 1)
                    cause = _("it has labels but no counts")
                    raise InputError(where, cause, _("Fill them in, or remove the row"))
                notes.append(number + 1)
                continue
            for key, value in stated.items():
                if value is not None:
                    column = found.setdefault(key, np.full(len(self.rows), -1))
                    column[self.rows > number] = value
        if notes:
            journal.note(
                "{name}: set aside {rows} of notes ({notes}).",
                self.sheet.name,
                counted(len(notes), "row"),
                listed(notes),
            )
        return found

    def value_columns(self) -> dict[int, list[Facts]]:
        """The columns that count people, with what each of their headings says."""
        columns = {c: own for c, own in self.layout.headings.items() if c not in self.layout.roles}
        shared = set.intersection(*map(set, columns.values())) if len(columns) > 1 else set()
        in_ages = not self.layout.columns("age")
        found, aside = {}, []
        for column, headings in columns.items():
            said = []
            for heading in headings:
                ages = words.ages_of(heading) if in_ages else None
                said.append(Facts(ages=ages) if ages and ages != ALL else words.facts(heading))
            odd = [
                f
                for h, f in zip(headings, said, strict=True)
                if f.not_people or (f.rest and h not in shared)
            ]
            for heading in shared if not odd else ():
                if words.facts(heading).rest and not words.ages_of(heading):
                    journal.note(
                        "{name}: check that {heading} counts everyone.", self.sheet.name, heading
                    )
            if (odd or not headings) and "value" not in self.hints.columns:
                aside.append(self.layout.heading(column))
            else:
                found[column] = said
        if found and aside:
            journal.note(
                "{name}: set aside {columns} ({aside}).",
                self.sheet.name,
                counted(len(aside), "column"),
                listed(aside, 4),
            )
        if not found and (aside or not self.layout.columns("name")):
            others = listed(map(quoted, aside)) or _("only labels")
            cause = _("no column is known to count people (found {others})", others)
            fix = _("Name it with {@convert --columns} value=HEADING")
            raise NoTableError(self.sheet.name, cause, fix)
        return found

    def numbers(self, columns: list[int]) -> Floats:
        """The counts (row, column), missing where a cell is withheld or empty."""
        places = self.sheet.places[self.rows[:, None], columns]
        firsts = pd.Series(places.ravel()).drop_duplicates()  # in the file's order, as errors are
        texts = [
            "" if t.lower() in SUPPRESSED else re.sub(r"^[−―ー]$", "-", t).removesuffix("人")
            for t in self.sheet.texts[firsts]
        ]
        frame = pd.DataFrame(
            {"count": texts}, self.rows[firsts.index // len(columns)] + 1, dtype=object
        )
        values = np.empty(len(self.sheet.texts))
        table = Table(self.sheet.name, frame, {}, self.sheet.separator)
        values[firsts] = table.counts("count", missing=True, dash_is_zero=True)
        return values[places]
