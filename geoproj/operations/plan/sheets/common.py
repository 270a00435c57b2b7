"""What a plan's sheets share: their words, their years, and a few formulas."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from geoproj.core.population import SEXES
from geoproj.i18n import Message, Words, _
from geoproj.i18n.titles import VALUES, age_label, day_label
from geoproj.japan.plans import AGE_BEFORE_SCHOOL, LEVELS, OLDEST, PUPILS, STAGES, Group, era_year
from geoproj.operations.plan.model import Plan
from geoproj.render.formulas import COUNT, IF, ISNUMBER, ROUND, SUM, Formula, Term
from geoproj.render.worksheets import Block, Page, Row
from geoproj.results.captions import Caption

PER_CENT, SHORT = "0.0%", "[Red]#,##0;-#,##0;0"  # Excel's number formats
Cells = list[Formula]
SERVICE_TITLES: dict[str, Message] = {
    "day_care": _("Day care"),
    "kindergarten": _("Kindergarten"),
    "club": _("After-school club"),
    **{level: _("Support {number}", int(level[-1])) for level in LEVELS[:2]},
    **{level: _("Care {number}", int(level[-1])) for level in LEVELS[2:]},
}
_SCHOOLS = {STAGES["primary"]: _("Primary school"), STAGES["junior_high"]: _("Junior high school")}


class Line(NamedTuple):
    """A row that other sheets repeat, in every year shown. A ``sum`` is left out of charts."""

    label: str
    cells: Cells
    sum: bool = False
    shown: str | None = None


class Labels:
    def __init__(self, plan: Plan, caption: Caption) -> None:
        self.plan, self.caption, self.say = plan, caption, caption.say
        self.areas = list(map(self.say, plan.names))
        self.missing, self.total = (
            self.say(_("Not given")),
            self.say(_("Total", context="of a plan")),
        )
        self.years = list(map(self._year, plan.years.shown))
        self.ahead = self.years[len(plan.years.before) :]
        self.blank = [None] * len(plan.years.before)
        self.as_of = self.say(_("Persons on {day} of each year.", day_label(plan.kind.day)))

    def _year(self, year: int) -> str:
        years = self.plan.years
        status = _("projected", context="a year")
        if year <= years.counted:
            status = _("actual", context="a year")
        elif years.first <= year <= years.last:
            status = _("plan", context="a year")
        era = f"{era_year(year)} " if self.caption.language == "ja" else ""
        return f"{year}\n{era}{self.say(status)}"

    def of(self, group: Group) -> str:
        """The name of a group of people, or of an item."""
        return self.say(self._words(group))

    def _words(self, group: Group) -> Words:
        first, last = (age - AGE_BEFORE_SCHOOL for age in (group.first, group.last))
        if self.plan.kind.name == "schools":
            if first != last:
                return _SCHOOLS.get((group.first, group.last), self.total)
            return _("Grade {grade}", first) if first <= 6 else _("Junior high {grade}", first - 6)
        if group.service == "club":
            return _("{service}, grades {first}–{last}", SERVICE_TITLES["club"], first, last)
        ages = age_label(group.first, None if group.last == OLDEST else group.last)
        if group.sex is not None:
            return _("{who}, aged {ages}", VALUES["sex"][SEXES[group.sex]], ages)
        if group.service not in ("", PUPILS):
            return _("{who}, aged {ages}", SERVICE_TITLES[group.service], ages)
        return _("Aged {ages}", ages)

    def start(self, page: Page, corner: Words) -> int:
        """Start a table over every year shown."""
        years = self.plan.years
        counted = sum(year <= years.counted for year in years.shown)
        return page.header(self.say(corner), self.years, grey=counted)

    def table(self, page: Page, corner: Words, lines: Iterable[Line]) -> Block:
        top = self.start(page, corner)
        for line in lines:
            page.row(Row(line.label, line.cells, bold=line.sum, shown=line.shown), tight=True)
        block = Block(page.name, top, page.next_row - top - 1, len(self.years))
        page.gap()
        return block


def add_line(page: Page, label: str, values: Iterable[Any], **look: Any) -> Line:
    """Write a row, and return it as references."""
    cells = page.row(Row(label, values, **look), tight=True)
    return Line(label, cells, look.get("bold", False), look.get("shown"))


def repeated(line: Line, label: str | None = None) -> Line:
    """For another table, in which an empty cell must not show as 0."""
    cells = [cell if cell.value is not None else Formula('""', "") for cell in line.cells]
    return line._replace(label=label or line.label, cells=cells)


def everyone_in(group: Group) -> Group:
    return replace(group, service="")


def whole(term: Term) -> Formula:
    """Halves go up, whatever the float noise."""
    return ROUND(ROUND(term, 6), 0)


def users(people: Formula, rate: Formula) -> Formula:
    return IF(ISNUMBER(rate), whole(people * rate), "")


def total(*cells: Formula) -> Formula:
    """The sum of those that hold numbers, if any does."""
    return IF(COUNT(*cells) > 0, SUM(*cells), "")


def totals(rows: Iterable[Sequence[Formula]]) -> Cells:
    return [total(*column) for column in zip(*rows, strict=True)]


def full_totals(rows: Iterable[Sequence[Formula]]) -> Cells:
    """Each column's sum, if all its cells hold numbers."""
    columns = zip(*rows, strict=True)
    return [IF(COUNT(*cells) < len(cells), "", SUM(*cells)) for cells in columns]


def share(part: Formula, people: Formula, otherwise: Term = "") -> Formula:
    return IF(ISNUMBER(part), IF(people > 0, part / people, ""), otherwise)


def shortfall(needed: Formula, supplied: Formula) -> Formula:
    return IF(COUNT(needed, supplied) > 1, needed - supplied, "")
