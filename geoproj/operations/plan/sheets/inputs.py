"""The yellow cells: last year's counts, rates, supply and class caps."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from geoproj.i18n import Message, _
from geoproj.inputs.service_counts import labels as measures
from geoproj.inputs.service_counts.for_plans import MOST_CAP, MOST_RATE
from geoproj.japan.plans import LEVELS, Group
from geoproj.operations.plan.sheets.common import (
    PER_CENT,
    SERVICE_TITLES,
    Cells,
    Labels,
    everyone_in,
)
from geoproj.operations.plan.sheets.population import People
from geoproj.render.formulas import (
    COUNT,
    COUNTA,
    IF,
    INDEX,
    ISNUMBER,
    MATCH,
    SUM,
    Formula,
    Term,
    cell_range,
    count_negative,
    sum_beside,
)
from geoproj.render.worksheets import Page, Row, Typed

_MOST_PEOPLE = 10_000_000
_COUNTS = {
    "children": _(
        "Type how many children used each service, by their age when the school year began. The "
        "row for the whole is enough; a zone that has its own counts gets its own rates."
    ),
    "schools": _(
        "Type the pupils of each grade on 1 May, without those in special classes. The row for the "
        "whole is enough; a zone that has its own counts gets its own rates."
    ),
    "care": _("Type the certified people at the end of September. Type 0 for nobody."),
}
_RATES = {
    "children": _(
        "Optional. A typed rate takes the place of that from the counts, in its year and those "
        "after it. One typed for the whole holds in every zone that has none typed."
    ),
    "schools": _(
        "Optional. The share of those starting a school who enter the zone's own, in that year and "
        "those after it. One typed for the whole holds in every zone that has none typed. Without "
        "counts, type 100% in the whole's first year to count every child."
    ),
    "care": _("Optional. A typed rate takes the place of that from the counts, in every year."),
}
_SUPPLY = {
    "children": _("Type the places that will be there."),
    "schools": _("Type the classrooms that will be there."),
}


@dataclass
class Inputs:
    """Writes the input sheets, and keeps references to them by area, then by item or rated group.

    ``behind`` are the people in the ``year`` of the counts. ``faults`` count unusable cells.
    """

    labels: Labels
    people: People
    workings: Page
    year: Formula = field(init=False)
    counts: list[Cells] = field(default_factory=list)
    behind: list[Cells] = field(default_factory=list)
    rates: list[list[Cells]] = field(default_factory=list)
    from_counts: list[Cells] = field(default_factory=list)
    supply: list[list[Cells]] = field(default_factory=list)
    caps: list[Cells] = field(default_factory=list)
    faults: Cells = field(default_factory=list)

    def write(self, pages: Mapping[str, Page]) -> None:
        kind = self.labels.plan.kind
        self._write_counts(pages[measures.COUNT])
        self._find_people()
        self._write_rates(pages[measures.RATE])
        if kind.zoned:
            self._write_supply(pages[measures.SUPPLY])
        if kind.name == "schools":
            self._write_caps(pages[measures.CAP])

    def _typed(self, values: Iterable[float], most: float, *, least: int = 0) -> list[Typed]:
        is_rate = most <= MOST_RATE
        ends = [f"{end:.0%}" if is_rate else f"{end:,}" for end in (least, most)]
        rule = {
            "validate": "decimal" if is_rate else "integer",
            "criteria": "between",
            "minimum": least,
            "maximum": most,
            "error_message": self.labels.say(_("Type a number from {least} to {most}.", *ends)),
        }
        return [Typed(None if math.isnan(value) else float(value), rule) for value in values]

    def _begin(self, page: Page, *advice: Message) -> None:
        page.heading(page.name, size=14)
        for sentence in advice:
            page.text(self.labels.say(sentence))

    def _watch(self, rows: Sequence[Cells]) -> None:
        """Pasting gets past a cell's own rule."""
        cells = cell_range([cell for row in rows for cell in row])
        self.faults.append(COUNTA(cells) - COUNT(cells) + count_negative(cells))

    def _by_level(self, page: Page, cells: Sequence[Typed], shown: str | None = None) -> Cells:
        """Care's table of sex and age by level."""
        labels, each = self.labels, len(LEVELS)
        page.header(labels.say(_("Item")), [labels.say(SERVICE_TITLES[key]) for key in LEVELS])
        rows = [
            page.row(Row(labels.of(group), cells[at * each : (at + 1) * each], shown=shown))
            for at, group in enumerate(labels.plan.kind.cells)
        ]
        self._watch(rows)
        return [cell for row in rows for cell in row]

    def _write_counts(self, page: Page) -> None:
        labels, plan, say = self.labels, self.labels.plan, self.labels.say
        self._begin(page, _COUNTS[plan.kind.name])
        rule = {"validate": "list", "source": list(plan.years.before)}
        hint = say(_("The counts are divided by the people of this year"))
        self.year = page.entry(say(_("Year of the counts")), hint, plan.given.year, rule)
        page.gap()
        typed = [self._typed(own, _MOST_PEOPLE) for own in plan.given.counts]
        if not plan.kind.zoned:
            self.counts = [self._by_level(page, typed[0])]
            return
        page.header(say(_("Zone", context="of a plan")), list(map(labels.of, plan.kind.items)))
        for area, name in enumerate(labels.areas):
            self.counts.append(page.row(Row(name, typed[area], bold=not area)))
        self._watch(self.counts)

    def _find_people(self) -> None:
        plan, work, say = self.labels.plan, self.workings, self.labels.say
        before = len(plan.years.before)
        years = cell_range(work.row(Row(say(_("Year")), plan.years.before, None)))
        [place] = work.row(Row(say(_("Year of the counts")), [MATCH(self.year, years)]))
        for name, people in zip(self.labels.areas, self.people[: len(self.counts)], strict=False):
            rows = (people[everyone_in(item)].cells[:before] for item in plan.kind.items)
            self.behind.append(work.row(Row(name, [INDEX(cell_range(r), place) for r in rows])))

    def _ranges(self, areas: range, group: Group) -> tuple[Formula, Formula]:
        """The counts of a ``group`` in adjoining ``areas``, and the people behind them."""
        places = [at for at, item in enumerate(self.labels.plan.kind.items) if group.holds(item)]
        counts, people = (
            cell_range([rows[area][at] for area in areas for at in places])
            for rows in (self.counts, self.behind)
        )
        return counts, sum_beside(counts, people)

    def rate_from_counts(self, area: int, group: Group, of_whole: Term | None = None) -> Formula:
        """A zone without counts takes the rate ``of_whole``, and the whole pools its zones'."""

        def pooled(areas: range, otherwise: Term) -> Formula:
            counts, people = self._ranges(areas, group)
            return IF(people > 0, SUM(counts) / people, otherwise)

        if of_whole is None:
            zones, of_whole = range(1, len(self.counts)), self.labels.missing
            of_whole = pooled(zones, of_whole) if zones else of_whole
        return pooled(range(area, area + 1), of_whole)

    def actual(self, area: int, item: Group) -> Cells:
        """For each year before the plan: the count in its own year, and else nothing."""
        count = self.counts[area][at := self.labels.plan.kind.items.index(item)]
        otherwise: Term = ""
        if not area and len(self.counts) > 1:  # the zones' sum, if it is everyone's
            counts, people = self._ranges(range(1, len(self.counts)), item)
            otherwise = IF(people.equals(self.behind[0][at]), SUM(counts), "")
        return self.in_its_year(IF(COUNT(count) > 0, count, otherwise))

    def in_its_year(self, value: Formula) -> Cells:
        return [IF(self.year.equals(year), value, "") for year in self.labels.plan.years.before]

    def _by_year(
        self, page: Page, area: int, rows: Sequence[Sequence[Any]], **look: Any
    ) -> list[Cells]:
        """One area's table, with a row for each rated group and a column for each year ahead."""
        labels, plan, say = self.labels, self.labels.plan, self.labels.say
        more = [say(_("From the counts"))] * (len(rows[0]) - len(plan.years.ahead))
        zone = say(_("Zone", context="of a plan"))
        page.header(zone, [*more, *plan.years.ahead], detail=say(_("Item")))
        found = [
            page.row(Row(labels.areas[area], row, detail=labels.of(group), **look), tight=True)
            for group, row in zip(plan.kind.rated, rows, strict=True)
        ]
        page.gap()
        self._watch([row[len(more) :] for row in found])
        return found

    def _write_rates(self, page: Page) -> None:
        plan = self.labels.plan
        self._begin(page, _RATES[plan.kind.name])
        if not plan.kind.zoned:
            cells = self._by_level(page, self._typed(plan.given.rates[0, :, 0], 1), "0.00%")
            self.rates = [[[cell] for cell in cells]]
            return
        for area, given in enumerate(plan.given.rates):
            rows = [
                [
                    self.rate_from_counts(area, group, self.from_counts[0][at] if area else None),
                    *self._typed(given[at], MOST_RATE),
                ]
                for at, group in enumerate(plan.kind.rated)
            ]
            found = self._by_year(page, area, rows, shown=PER_CENT)
            self.from_counts.append([row[0] for row in found])
            self.rates.append([self._carried(area, row[1:]) for row in found])

    def rates_in_use(self, area: int, rated: int) -> Cells:
        """By year ahead: the zone's typed rate, else the whole's, else that of the counts."""
        found = [self.from_counts[area][rated]] * len(self.labels.ahead)
        for row in (self.rates[own][rated] for own in dict.fromkeys((0, area))):
            found = [IF(ISNUMBER(own), own, other) for own, other in zip(row, found, strict=True)]
        return found

    def _carried(self, area: int, typed: Cells) -> Cells:
        """In each year the last number typed up to it, or empty text."""
        cells: Cells = []
        for cell in typed:
            before = self.workings.next_cells(cells)[-1] if cells else ""
            cells.append(IF(ISNUMBER(cell), cell, before))
        return self.workings.row(Row(self.labels.areas[area], cells, None))

    def _write_supply(self, page: Page) -> None:
        plan = self.labels.plan
        rules = _(
            "An empty year is as the one before. Type either the whole's or the zones': once a "
            "zone has a figure, empty zones count as 0 and the whole is the zones' sum."
        )
        self._begin(page, _SUPPLY[plan.kind.name], rules)
        for area, given in enumerate(plan.given.supply):
            self.supply.append(
                self._by_year(page, area, [self._typed(g, _MOST_PEOPLE) for g in given])
            )

    def supplies(self, rated: int) -> list[Cells]:
        """By area and year ahead. See :func:`geoproj.operations.plan.need.supply`."""
        whole, *zones = (self._carried(area, own[rated]) for area, own in enumerate(self.supply))
        if not zones:
            return [whole]
        every = [cell_range(column) for column in zip(*zones, strict=True)]
        return [
            [IF(COUNT(z) > 0, SUM(z), own) for z, own in zip(every, whole, strict=True)],
            *(
                [IF(COUNT(z) > 0, SUM(own), "") for z, own in zip(every, row, strict=True)]
                for row in zones
            ),
        ]

    def _write_caps(self, page: Page) -> None:
        labels, plan = self.labels, self.labels.plan
        advice = _(
            "The most pupils in one class. These start as the national standard: change them if "
            "your prefecture or town has its own."
        )
        self._begin(page, advice)
        page.header(labels.say(_("Grade")), plan.years.ahead)
        for grade, caps in zip(plan.kind.items, plan.given.caps, strict=True):
            self.caps.append(page.row(Row(labels.of(grade), self._typed(caps, MOST_CAP, least=1))))
        self._watch(self.caps)
