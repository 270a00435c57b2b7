"""Where a sheet's titles, headings and body are, and what each column is for."""

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoproj.core.arrays import Column, Flags, Ints
from geoproj.core.errors import InputError, listed, quoted
from geoproj.formats.cells import column_key
from geoproj.formats.sheets import Sheet
from geoproj.formats.table import long_row
from geoproj.i18n import _
from geoproj.inputs.layout import words

SUPPRESSED = ("x", "×", "*", "**", "***", "…", "...", "秘匿", ":")
_NUMBER = re.compile(r"[+\-−△▲]?\d[\d,. '’]*(e[+-]?\d+)?人?|[-−―ー]", re.IGNORECASE)
CODE_WITH_NAME = re.compile(r"\d{2,6}[_ ]\D.*")
_CODE = re.compile(r"\d{4,6}|\d{4}[A-Z]|\d{3}[A-Z]\w|" + CODE_WITH_NAME.pattern)
_NOTE = re.compile(
    r".*[:。]|.*=.*|(注|※|source|note|資料|出典).*|.{46,}", re.IGNORECASE | re.DOTALL
)
_TITLE = re.compile(r"現在|時点|単位|別.*人口|人口.*別|population (by|of|in) ", re.IGNORECASE)
_HEADER_WITHIN = 100  # rows


class NoTableError(InputError):
    """Nothing in the sheet looks like a table of counts."""


@dataclass(frozen=True, eq=False)
class Layout:
    """``roles`` has the columns of labels; the others in ``headings`` hold numbers.

    ``rows`` are the body's, and ``between`` its other rows that are not blank.
    """

    titles: list[list[str]]
    headings: dict[int, list[str]]
    roles: dict[int, str]
    rows: Ints
    between: Ints

    @property
    def from_estat(self) -> bool:
        return _is_estats(self.titles)

    def columns(self, role: str) -> list[int]:
        return [column for column, found in self.roles.items() if found == role]

    def heading(self, column: int) -> str:
        return " ".join(dict.fromkeys(self.headings[column])) or f"#{column + 1}"


def _is_estats(titles: list[list[str]]) -> bool:
    return any(cells[0] == "表題:" for cells in titles)


def find_layout(sheet: Sheet, named: Mapping[str, str]) -> Layout:
    """Find a sheet's titles, headings and body. ``named`` has the user's heading for each role."""
    numeric = np.array([bool(_NUMBER.fullmatch(t)) or t.lower() in SUPPRESSED for t in sheet.texts])
    numbers, filled = numeric[sheet.places], sheet.places > 0
    if not numbers.any():
        fix = _("Give a table with a header row and counts under it")
        raise NoTableError(
            sheet.name, _("it has no numbers") if filled.any() else _("it is empty"), fix
        )
    counted = numbers.sum(axis=1, dtype=np.int16)
    typical = counted >= max(np.median(counted[counted > 0]) / 2, 1)
    usually_filled = filled.sum(axis=0, where=typical[:, None])
    of_numbers = numbers.sum(axis=0, where=typical[:, None]) > usually_filled / 2
    of_text = ~of_numbers & (usually_filled > typical.sum() / 2)
    first = _first_row(sheet, typical, of_text, named)

    titles, header = [], []
    for number in range(first):
        row = sheet.row(number)
        cells = [cell for cell in row if cell]
        if (
            row[0]
            and len(cells) == 2
            and (
                re.search("単位|現在|時点", cells[1])
                or _NOTE.fullmatch(cells[1])
                or re.fullmatch(r"\d{4,6}", row[0])
            )
        ):
            titles.append(cells)
            continue
        lone = len(cells) == 1 and (row[0] or not any(filled[number] & of_numbers))
        if cells and (
            lone
            or _is_title(cells)
            or cells[0] in ("***", "-")
            or (_NOTE.fullmatch(cells[0]) and len(cells) < 4)
        ):
            titles.append(cells)
        elif cells and not any(cell.startswith("/") and cell.endswith("コード") for cell in cells):
            header.append(row)
    if _is_estats(titles):  # e-Stat's older layout has bare rows of codes
        header = [row for row in header if any(c and not c.isdecimal() for c in row)] or header
    blocks = _ages_under_a_sex(header[-1], sheet.row(first)) if header else []
    if len(blocks) > 1:  # side by side, so each sex is a heading over its years
        header.insert(-1, [""] * len(header[-1]))
        for column in blocks:
            header[-2][column + 1], header[-1][column] = header[-1][column], ""
    elif blocks == [0]:  # one under another, so that row starts the first section
        header[-1][0] = ""
        first = max(number for number in range(first) if filled[number].any())
    used = np.flatnonzero(filled[first:].any(axis=0)).tolist()
    own = {column: [row[column] for row in header if row[column]] for column in used}

    body: Column = first + np.flatnonzero(filled[first:].any(axis=1)).astype(np.int32)
    repeats = np.zeros(len(body), dtype=bool)  # of the header, over a later block
    for row in header[-1:] if of_numbers.sum() > 1 else ():
        same = ((sheet.texts == row[c])[sheet.places[body, c]] for c in np.flatnonzero(of_numbers))
        repeats = functools.reduce(np.logical_and, same)
    roles = _roles(sheet, own, body[typical[body] & ~repeats], of_numbers, named)
    values = [column for column in used if column not in roles]
    _refuse_long_rows(sheet, body, own, numbers)
    # A row with a label and a word where a number should be is data, and its error is shown.
    labelled = filled[body][:, list(roles)].any(axis=1) & (
        filled.sum(axis=1, dtype=np.int16)[body] > 1
    )
    is_data = numbers[body][:, values or list(roles)].any(axis=1) | (labelled & typical[body])
    is_data |= labelled & (filled[:, values].sum(axis=1, dtype=np.int16)[body] > len(values) / 2)
    is_data |= labelled & _have_codes(sheet, body, roles)  # an area where nobody lives
    for place in np.flatnonzero(~numbers[body].all(axis=1) & ~typical[body]):
        is_data[place] &= sheet.row(body[place]) not in header
    is_data &= ~repeats
    return Layout(titles, own | _spread(header, values), roles, body[is_data], body[~is_data])


def _is_title(cells: list[str]) -> bool:
    """Whether a row over the counts is a title or a date, and not their headings."""
    dated = sum(bool(words.years_in(cell)) for cell in cells)
    return len(cells) < 3 and dated < 2 and any(map(_TITLE.search, cells))


def _have_codes(sheet: Sheet, rows: Ints, roles: Mapping[int, str]) -> Flags:
    coded = np.array(
        [text.isascii() and bool(re.fullmatch(r"[\w-]*\d\w*", text)) for text in sheet.texts]
    )
    columns = [column for column, role in roles.items() if role == "code"]
    return coded[sheet.places[rows[:, None], np.array(columns, dtype=int)]].any(axis=1)


def _ages_under_a_sex(headings: list[str], row: list[str]) -> list[int]:
    """The columns of ages that are headed by a sex, as in IPSS's blocks of ages by year."""
    return [
        column
        for column, (heading, cell) in enumerate(zip(headings[:-1], row, strict=False))
        if words.facts(heading).sex is not None
        and words.sex_of(heading) is not None
        and words.ages_of(cell)
        and not (column and _NUMBER.fullmatch(cell))
    ]


def _refuse_long_rows(
    sheet: Sheet, body: Ints, headings: dict[int, list[str]], numbers: Flags
) -> None:
    """Refuse a CSV row with numbers past the header, as an unquoted ``1,234`` causes."""
    width = max((column for column, own in headings.items() if own), default=-1) + 1
    if width and not sheet.tab and (long := numbers[body, width:].any(axis=1)).any():
        raise long_row(sheet.name, body[long.argmax()] + 1)


def _first_row(sheet: Sheet, typical: Flags, of_text: Flags, named: Mapping[str, str]) -> int:
    """The body's first row. A row of numbers is header if it has no label, or a heading's word."""
    last_label = np.flatnonzero(of_text).max(initial=int(sheet.places.any(axis=0).argmax()))
    given, headed = {column_key(name) for __, name in _each_named(named)}, False
    for number in range(min(len(sheet.places), _HEADER_WITHIN)):
        row = sheet.row(number)
        cells = [cell for cell in row if cell]
        if not cells:
            continue
        # A first row of totals may be short, beside a second block that has none.
        totals = words.is_everyone(row[last_label]) and all(
            map(_NUMBER.fullmatch, cells[1:] or "x")
        )
        is_heading = (
            not (
                typical[number] or (headed and (totals or (row[0].isdecimal() and len(row[0]) > 4)))
            )
            or not any(row[: last_label + 1])
            or cells[0].endswith(":")
            or any(cell.startswith("/") or column_key(cell) in given for cell in cells)
            or any(_is_heading(cell) for cell in row[: last_label + 1] if cell)
        )
        if not is_heading and headed:
            earlier = sheet.row(number - 1)  # a year that heads the first block of rows
            said = section_facts(earlier[0])
            alone = not any(earlier[1:]) and not said.rest and (said.year or said.sex is not None)
            return number - bool(alone)
        headed |= len(cells) > 1
    cause = _("it has no header with rows of counts under it")
    raise NoTableError(sheet.name, cause, _("Add a header and its rows"))


def section_facts(cell: str) -> words.Facts:
    """What the heading of a block of rows says, without a number such as ``(1)`` before it."""
    return words.facts(re.sub(r"^\(\d+\)", "", cell))


def _is_heading(cell: str) -> bool:
    role = words.role_of(cell)
    if role in ("name", "code or name", "skip") or role is None:
        return cell.lower() in (
            "name",
            "市区町村",
            "市町村",
            "市区町村名",
            "市町村名",
            "地域",
            "地区",
            "行政区",
            "地区名",
            "地域名",
        )
    return words.ages_of(cell) is None and words.sex_of(cell) is None


def _each_named(named: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each role and heading. A code or group may be several columns, as ``STATE+COUNTY``."""
    return [
        (role, name)
        for role, given in named.items()
        for name in (given.split("+") if role in ("code", "group") else [given])
    ]


def _roles(
    sheet: Sheet,
    headings: dict[int, list[str]],
    rows: Ints,
    of_numbers: Flags,
    named: Mapping[str, str],
) -> dict[int, str]:
    chosen: dict[int, str] = {}
    for wanted, name in _each_named(named):
        fitting = [
            c
            for c, own in headings.items()
            if column_key(name) in map(column_key, [*own, " ".join(own)])
        ]
        if not fitting:
            found = listed((quoted(own[-1]) for own in headings.values() if own), 12)
            cause = _("it has no column {name} (found {found})", quoted(name), found)
            raise InputError(sheet.name, cause, _("Name one of those"))
        chosen |= dict.fromkeys(fitting, wanted)
    roles = {}
    for column, own in headings.items():
        texts = sheet.texts[np.sort(pd.unique(sheet.places[rows, column]))]
        texts = texts[texts != ""][:2000].tolist()
        role = next(filter(None, map(words.role_of, reversed(own))), None)
        if (of_numbers[column] and role in ("name", "sex") and len(texts) > 3) or (
            role == "age" and len(own) > 1 and of_numbers[column] and any(map(words.ages_of, own))
        ):
            role = None  # a heading over counts, such as 男女別
        coded_sex = set(texts) == {"1", "2"} and re.fullmatch(
            r"(性別|男女)(コード|区分|cd)", "".join(own).lower()
        )
        if (
            coded_sex
            and sum(words.role_of(h[-1]) == "sex" for h in headings.values() if h and h != own) == 0
        ):
            role = "sex"
        if role == "code or name":
            role = "code" if of_numbers[column] else "name"
        if not texts and not (role is None and any(words.ages_of(h) for h in own)):
            role = "skip"
        elif texts and role in (None, "name") and not (of_numbers[column] and own):
            role = _by_content(texts, role, of_numbers[column])
        if role in named:
            role = "skip"
        if (role := chosen.get(column, role)) and role != "value":
            roles[column] = role
        elif "value" in named and role is None and not _is_a_sex_of(named["value"], own):
            roles[column] = "skip"
    return roles


def _is_a_sex_of(total: str, headings: list[str]) -> bool:
    """Whether a column is the men or women of a total, as ``TOT_MALE`` is of ``TOT_POP``."""
    whole, part = words.facts(total), words.facts(" ".join(headings))
    return (
        whole.total and not whole.rest and part.sex is not None and part._replace(sex=None) == whole
    )


def _by_content(texts: list[str], role: str | None, numeric: bool) -> str | None:
    def most(test: Callable[[str], object]) -> bool:
        return sum(map(bool, map(test, texts))) > 0.7 * len(texts)

    if most(_CODE.fullmatch) and not most(lambda text: len(text) == 4 and words.years_in(text)):
        return "code"
    if numeric:
        dated = all(len(text) == 4 and words.years_in(text) for text in texts)
        return "skip" if set(texts) == {"*"} else "year" if dated else None
    if not all(words.facts(text).total for text in texts):
        if most(lambda text: words.sex_of(text) is not None):
            return "sex"
        if most(words.ages_beside_sex):
            return "age"
    if most(lambda text: words.facts(text).year and not words.facts(text).rest):
        return "year"
    return role or ("name" if most(re.compile(r".+[都道府県市区町村郡)]").fullmatch) else "other")


def _spread(header: list[list[str]], values: list[int]) -> dict[int, list[str]]:
    """Each column's headings from the top, with merged cells given to all that they span."""
    spread: dict[int, list[str]] = {}
    left = [""] * len(header)
    for column in values:
        own = [row[column] for row in header]
        top = next((level for level, cell in enumerate(own) if cell), 0)
        left = left[:top] + own[top:]
        spread[column] = [cell for cell in left if cell and not _NOTE.fullmatch(cell)]
    return spread
