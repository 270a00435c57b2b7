"""The school plan: pupils and classes by grade, against classrooms."""

from collections.abc import Sequence

from geoproj.i18n import Message, _
from geoproj.operations.plan.sheets.common import (
    PER_CENT,
    SHORT,
    Cells,
    Line,
    add_line,
    everyone_in,
    full_totals,
    share,
    shortfall,
)
from geoproj.operations.plan.sheets.needs import Needs
from geoproj.render import excel_charts as charts
from geoproj.render.formulas import COUNT, IF, INDEX, ISNUMBER, MAX, ROUNDUP, Formula, cell_range
from geoproj.render.worksheets import Block, Page, Row

_PUPILS, _CLASSES = _("Pupils"), _("Classes", context="of a school")


class Schools(Needs):
    title = _("Pupils and classes")

    def write(self, whole: Page, zones: Page | None) -> None:
        kind, work = self.plan.kind, self.inputs.workings
        self._rooms = [self.inputs.supplies(at) for at in range(len(kind.rated))]
        self._counted: list[Cells] = []  # each area's rates by grade, from the counts
        for area, name in enumerate(self.labels.areas):
            rates = [
                self.inputs.rate_from_counts(area, grade, self._counted[0][at] if area else None)
                for at, grade in enumerate(kind.items)
            ]
            self._counted.append(work.row(Row(name, rates, 3)))
        self._pupils: dict[int, list[Cells]] = {}
        self._classes: dict[int, list[Cells]] = {}
        for area in self.plan.zones if zones else ():
            self._write_area(zones or whole, area)
        self._write_area(whole, 0)
        self.write_by_zone(whole, range(len(self.headlines[0])))

    def _cohort_rates(self, area: int) -> list[Cells]:
        """By grade and year ahead: a cohort keeps the rate at which it was counted, or entered."""
        kind, inputs, found = self.plan.kind, self.inputs, []
        for stage, school in enumerate(kind.rated):
            entry = inputs.workings.row(
                Row(self.labels.of(school), inputs.rates_in_use(area, stage), 3)
            )
            grades = [at for at, grade in enumerate(kind.items) if school.holds(grade)]
            counted = cell_range([self._counted[area][at] for at in grades])
            for since in range(len(grades)):
                row = []
                for at, year in enumerate(self.plan.years.ahead):
                    then = inputs.year - (year - since - 1)  # its place among the grades counted
                    own, entered = INDEX(counted, MAX(then, 1)), entry[max(at - since, 0)]
                    kept = IF(then > 0, IF(ISNUMBER(own), own, entered), entered)
                    row.append(kept if since > at else entered)
                found.append(row)
        return found

    def _write_area(self, page: Page, area: int) -> None:
        labels, kind, before = self.labels, self.plan.kind, self.before
        self.begin(page, area)
        figure = page.figure(220 if area else 300)
        people = [self.inputs.people[area][everyone_in(grade)].cells for grade in kind.items]
        actual = [self.inputs.actual(area, grade) for grade in kind.items]
        if summed := area not in self.plan.zones:
            ahead = self._of_zones(self._pupils)
        else:
            labels.start(page, _("Share at the zone's school"))
            self.rates[area] = [
                add_line(
                    page, labels.of(grade), [*map(share, counts, own), *rates], shown=PER_CENT
                ).cells[before:]
                for grade, counts, own, rates in zip(
                    kind.items, actual, people, self._cohort_rates(area), strict=True
                )
            ]
            page.gap()
            ahead = self.from_rates([own[before:] for own in people], self.rates[area])
        top = page.next_row
        rows = [[*past, *own] for past, own in zip(actual, ahead, strict=True)]
        self._pupils[area], pupils, sums = self._by_grade(page, _PUPILS, rows)
        block = Block(page.name, top, page.next_row - top, len(labels.years))
        figure.charts.append(
            charts.columns_chart(page, self.say(_("{title} (persons)", _PUPILS)), block, sums)
        )
        ahead = self._of_zones(self._classes) if summed else self._in_classes(self._pupils[area])
        blank = [Formula('""', "")] * before
        self._classes[area], classes, __ = self._by_grade(
            page, _CLASSES, [[*blank, *own] for own in ahead]
        )
        self._write_rooms(page, area, classes)
        self.headlines[area] = [
            *(line._replace(label=self._titled(_PUPILS, line.label), sum=False) for line in pupils),
            *(line._replace(label=self._titled(_CLASSES, line.label)) for line in classes),
        ]

    def _titled(self, what: Message, school: str) -> str:
        return self.say(_("{title} ({group})", what, school))

    def _of_zones(self, by_zone: dict[int, list[Cells]]) -> list[Cells]:
        return [
            full_totals(rows) for rows in zip(*(by_zone[z] for z in self.plan.zones), strict=True)
        ]

    def _in_classes(self, pupils: Sequence[Cells]) -> list[Cells]:
        return [
            [IF(COUNT(n, cap) > 1, ROUNDUP(n / cap), "") for n, cap in zip(own, caps, strict=True)]
            for own, caps in zip(pupils, self.inputs.caps, strict=True)
        ]

    def _by_grade(
        self, page: Page, corner: Message, rows: Sequence[Cells]
    ) -> tuple[list[Cells], list[Line], list[int]]:
        """Write a table. Returns its grades ahead, each school's sum, and those sums' rows."""
        labels, kind = self.labels, self.plan.kind
        top, grades, sums, places = labels.start(page, corner), [], [], []
        for school in kind.rated:
            own = [
                add_line(page, labels.of(grade), row).cells
                for grade, row in zip(kind.items, rows, strict=True)
                if school.holds(grade)
            ]
            grades += [cells[self.before :] for cells in own]
            places.append(page.next_row - top - 1)
            sums.append(add_line(page, labels.of(school), full_totals(own), bold=True))
        if len(sums) > 1:
            add_line(page, labels.total, full_totals(line.cells for line in sums), bold=True)
        page.gap()
        return grades, sums, places

    def _write_rooms(self, page: Page, area: int, classes: Sequence[Line]) -> None:
        blank = self.labels.blank
        self.labels.start(page, _("Classrooms"))
        for line, rooms in zip(classes, self._rooms, strict=True):
            label = self._titled(_("Classrooms"), line.label)
            supplied = add_line(page, label, [*blank, *rooms[area]]).cells
            short = list(map(shortfall, line.cells, supplied))[self.before :]
            label = self._titled(_("Rooms short"), line.label)
            add_line(page, label, [*blank, *short], shown=SHORT)
        page.gap()

    def under_scenario(self, needs: Sequence[Cells]) -> dict[str, Cells]:
        kind = self.plan.kind
        return {
            self._titled(what, self.labels.of(school)): full_totals(
                row for grade, row in zip(kind.items, rows, strict=True) if school.holds(grade)
            )
            for what, rows in ((_PUPILS, needs), (_CLASSES, self._in_classes(needs)))
            for school in kind.rated
        }
