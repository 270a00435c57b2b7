"""Every figure of a sheet, with what its row, its column and the title say of it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from typing import NamedTuple

from geoproj.core import journal
from geoproj.core.errors import InputError, at_row, listed, quoted
from geoproj.formats.cells import COMMA, POINT, number_in, reads_either_way
from geoproj.formats.sheets import Sheet
from geoproj.formats.table import HEADER_WITHIN, long_row
from geoproj.i18n import Message, Words, _
from geoproj.inputs.layout import words
from geoproj.inputs.service_counts.labels import COUNT, RATE, VOCABULARIES, Said, role_of, said_by

_MOST_CELLS = 1_000_000
_DASHES = ("-", "−", "―", "—", "ー", "‐")
_LABELS = "labels"  # the role of a column whose heading does not say what its labels are
_ZONES = ("code", "name", "code or name")
Row = list[str]


class Figure(NamedTuple):
    where: Words
    said: Said
    value: float

    def error(self, cause: Message, fix: Message) -> InputError:
        return InputError(self.where, cause, fix)


@dataclass(frozen=True)
class Reader:
    """Reads the sheets of one ``subject`` of ``VOCABULARIES``. ``is_zone`` knows the zones' names.

    A sheet has a title or none, one or two rows of headings, and labels left of its figures.
    """

    subject: str
    is_zone: Callable[[str], bool]

    def figures(self, sheet: Sheet, measure: str = COUNT) -> list[Figure]:
        """Empty cells give none. ``measure`` is that of a column whose heading names none."""
        if sheet.cells.size > _MOST_CELLS:
            cause = _("it has over {most:,} cells", _MOST_CELLS)
            raise InputError(sheet.name, cause, _("Give only the counts that are needed"))
        rows = [sheet.row(number) for number in range(len(sheet.places))]
        if (last := self._header(rows)) is None:
            return []
        first = last - 1 if last and self._is_upper_header(rows[last - 1]) else last
        numbers = [*[0] * len(sheet.heads), *sheet.cells.index][last + 1 :]
        kept = [
            (number, row)
            for number, row in zip(numbers, rows[last + 1 :], strict=True)
            if any(row) and row not in rows[first : last + 1]
        ]
        body = [row for __, row in kept]
        roles, columns = self._columns(sheet, rows[first : last + 1], body)
        kept = [(number, row) for number, row in kept if not _is_grand_total(row, roles)]
        if _fill_down([row for __, row in kept], roles):
            journal.note("{name}: an empty label is read as the one above it.", sheet.name)
        title = self._title([sheet.tab], *rows[:first])._replace(measure=measure)
        label, found = cache(self._label), []
        width = max(at for row in rows[first : last + 1] for at, cell in enumerate(row) if cell) + 1
        for number, row in kept:
            where = at_row(sheet.name, number)
            if not any(row[at] for at in columns):
                continue
            if not sheet.tab and any(row[width:]):
                raise long_row(sheet.name, number)
            own = reduce(Said.then, (label(row[at], role) for at, role in roles.items()), Said())
            for at, heading in columns.items():
                if row[at]:
                    said = title.then(own).then(heading)
                    found.append(_figure(where, said, row[at], sheet.separator))
        return found

    def _said(self, text: str) -> Said:
        return said_by(text, VOCABULARIES[self.subject])

    def _heading(self, text: str) -> Said:
        if text.isdecimal() and len(text) < 3 and self.subject == "schools":
            return Said(grades=(int(text), int(text)))
        said = self._said(text)
        return Said(zone=text) if said.rest and self.is_zone(text) else said

    def _header(self, rows: Sequence[Row]) -> int | None:
        """The row with the most headings, above the first figure."""
        scores: list[int] = []
        for row in rows[:HEADER_WITHIN]:
            cells = [cell for cell in row if cell]
            named = [cell for cell in cells if role_of(cell)]
            numbers = [c for c in cells if number_in(c) is not None and not words.years_in(c)]
            if numbers and (not named or max(scores, default=0) > len(named)):
                break
            known = [cell for cell in cells if cell in named or not self._heading(cell).rest]
            scores.append(len(known) if len(cells) > 1 else 0)
        if not any(scores):
            return None
        best = scores.index(max(scores))
        below = rows[best + 1] if best + 1 < len(scores) else [""]
        continued = any(below) and not below[0] and self._is_upper_header(rows[best])
        return best + continued

    def _is_upper_header(self, row: Row) -> bool:
        """Whether it has only headings that may span columns, such as 男 and 女."""
        spanning = [self._heading(cell) for cell in row[1:] if cell and not role_of(cell)]
        telling = [said for said in spanning if said._replace(year=None) != Said()]
        return bool(telling or len(spanning) > 1) and not any(said.rest for said in spanning)

    def _columns(
        self, sheet: Sheet, header: Sequence[Row], body: Sequence[Row]
    ) -> tuple[dict[int, str], dict[int, Said]]:
        """The role of each column of labels, and what the heading of each other column says."""
        roles, columns, unread, above = dict[int, str](), dict[int, Said](), [], ""
        for at, lower in enumerate(header[-1]):
            upper = header[0][at] if len(header) > 1 else ""
            above = upper or (above if lower else "")
            role, cells = role_of(lower or upper), [row[at] for row in body if row[at]]
            said = self._heading(above).then(self._heading(lower))
            has_text = any(number_in(cell) is None for cell in cells)
            if role:
                above = ""
                roles |= {} if role == "skip" else {at: role}
            elif (lower or upper) and not said.rest and (at or not has_text):
                columns[at] = said
            elif has_text:
                roles |= {} if columns else {at: _LABELS}
            elif cells and (lower or upper):
                unread.append(quoted(lower or upper))
        if unread:
            journal.warn(
                "{name}: the columns {columns} are left out, since their headings are not "
                "understood.",
                sheet.name,
                listed(unread),
            )
        # Later labels take the place of earlier ones, and a code is surer than a name.
        return dict(sorted(roles.items(), key=lambda pair: pair[1] == "code")), columns

    def _title(self, *rows: Row) -> Said:
        """The year, sex and service that the sheet's name and the rows above its table state."""
        text = " ; ".join(cell for row in rows for cell in row if cell)
        years, said = words.years_in(text), self._said(text)
        one_service = said.services and len(said.services) == 1 and said.rest != text
        both_stages = all(re.search(word, text.lower()) for word in ("小|primary", "中|junior"))
        return Said(
            services=said.services if one_service and self.subject != "care" else None,
            year=years[0] if len(years) == 1 else None,
            sex=words.sex_named(text),
            stage=None if both_stages or self.subject != "schools" else said.stage,
        )

    def _label(self, text: str, role: str) -> Said:
        if not text:
            return Said()
        said = self._said(text)
        if role in _ZONES or (role in (_LABELS, "item") and said.rest and self.is_zone(text)):
            return Said(zone=text, stage=said.stage if self.subject == "schools" else None)
        if role == "provider":
            whole = words.is_everyone(text)
            return Said(total=True) if whole else Said(services=said.services, provider=text)
        if role == "item" and self.subject == "demand":
            return Said(services=(text,))
        if role == "grade" and re.fullmatch("[1-9]", text):
            return Said(grades=(int(text), int(text)))
        if role == "age" and (ages := words.ages_of(text)) and not said.ages:
            return Said(ages=ages, total=said.total)
        unclear = said.rest or (role != "age" and text.isdecimal() and not said.year)
        return Said(rest=text) if unclear else said


def _is_grand_total(row: Row, roles: dict[int, str]) -> bool:
    """Whether it only says "total", in a table whose rows say more than their zone."""
    labels = [row[at] for at, role in sorted(roles.items()) if role != "year"]
    detailed = len(labels) > 1 and not set(roles.values()) <= {*_ZONES, "year"}
    given = list(filter(None, labels))
    return detailed and len(given) == 1 and bool(labels[0]) and words.is_everyone(given[0])


def _fill_down(body: Sequence[Row], roles: dict[int, str]) -> bool:
    """Give merged cells their label in every row, and say whether there were any.

    If that would repeat a row's labels, an empty cell means all, and stays empty.
    """

    def filled(columns: Sequence[int]) -> Iterator[Row]:
        before = [""] * len(columns)
        for row in body:
            changed = False
            for place, at in enumerate(columns):
                before[place] = row[at] or ("" if changed else before[place])
                changed |= bool(row[at]) and not (named and roles[at] in ("code", "name"))
            yield list(before)

    if not (columns := sorted(roles)):
        return False
    named = {"code", "name"} <= set(roles.values())
    labels = [[*own, row[columns[-1]]] for own, row in zip(filled(columns[:-1]), body, strict=True)]
    given = [[row[at] for at in columns] for row in body]
    if labels == given or len(set(map(tuple, labels))) < len(labels):
        return False
    for row, own in zip(body, labels, strict=True):
        for at, text in zip(columns, own, strict=True):
            row[at] = text
    return True


def _figure(where: Words, said: Said, text: str, separator: str) -> Figure:
    if said.rest:
        fix = _(
            "Write a zone's name, a sex, ages (65-69), a grade, a care level, or a service: day "
            "care, kindergarten or club"
        )
        raise InputError(where, _("the label {label} is not understood", quoted(said.rest)), fix)
    bare = re.sub(r" ?(?:[人名%室]|世帯)$", "", text)
    if separator == ";" and reads_either_way(bare):
        cause = _("{value} could have a decimal mark or a thousands separator", quoted(text))
        raise InputError(where, cause, _("Save the numbers without thousands separators"))
    value = 0.0 if text in _DASHES else number_in(bare, POINT)
    if value is None and separator != ",":
        value = number_in(bare, COMMA)
    if value is None or value < 0 or (text.endswith("%") and said.measure != RATE):
        cause = _("{value} is not a number of 0 or more", quoted(text))
        raise InputError(where, cause, _("Write a number, or leave the cell empty"))
    return Figure(where, said, value / 100 if text.endswith("%") else value)


def no_figures(name: Words, example: Words) -> InputError:
    fix = _("Give a table with a row of headings, such as {example}", example)
    return InputError(name, _("no counts were found in it"), fix)
