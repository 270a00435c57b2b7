"""The long-term care plan: the certified by sex, age and care level, and each zone's share."""

from collections.abc import Sequence
from itertools import pairwise

from geoproj.i18n import _
from geoproj.japan.plans import LEVELS, Group
from geoproj.operations.plan.need import by_level
from geoproj.operations.plan.sheets.common import (
    PER_CENT,
    SERVICE_TITLES,
    Cells,
    Line,
    add_line,
    everyone_in,
    share,
    total,
    totals,
    whole,
)
from geoproj.operations.plan.sheets.inputs import Inputs
from geoproj.operations.plan.sheets.needs import Needs
from geoproj.render.formulas import AND, COUNT, IF, ISNUMBER, SUM, SUMPRODUCT, Formula, cell_range
from geoproj.render.worksheets import Page, Row

_EACH = len(LEVELS)


class Care(Needs):
    title = _("Certified people")

    def __init__(self, inputs: Inputs, detail: Page) -> None:
        super().__init__(inputs)
        self._detail = detail
        self._levels = [self.say(SERVICE_TITLES[level]) for level in LEVELS]

    def write(self, whole: Page, zones: Page | None) -> None:
        labels, kind = self.labels, self.plan.kind
        by_year = self._write_detail(self._detail)

        def summed(group: Group) -> Cells:
            """Over every year shown."""
            places = [at for at, item in enumerate(kind.items) if group.holds(item)]

            def of(cells: Cells) -> Formula:
                rows = [
                    [at for at in places if at // _EACH == row] for row in range(len(kind.cells))
                ]
                if group.service:
                    return total(cell_range([cells[at] for at in places]))
                return total(*(cell_range([cells[at] for at in row]) for row in rows if row))

            return [*self.inputs.in_its_year(of(self.inputs.counts[0])), *map(of, by_year)]

        self.begin(whole, 0)
        levels = [summed(Group(0, service=level)) for level in LEVELS]
        self.headlines[0] = self._by_level(whole, levels)
        labels.start(whole, _("By sex and age"))
        for cell in kind.cells:
            add_line(whole, labels.of(cell), summed(cell))
        sums = {
            group: add_line(whole, labels.of(group), summed(group), bold=True)
            for group in (Group(40, 64), Group(65, 74), Group(75), Group(65))
        }
        rates = map(share, sums[Group(65)].cells, self.inputs.people[0][Group(65)].cells)
        rate = add_line(whole, self.say(_("Certified share of those 65+")), rates, shown=PER_CENT)
        whole.gap()
        if zones:
            self._write_zones(zones)
        self.write_by_zone(whole, [_EACH])
        self.headlines[0].append(rate._replace(sum=True))

    def _by_level(self, page: Page, rows: Sequence[Sequence[Formula | None]]) -> list[Line]:
        self.labels.start(page, _("By care level"))
        lines = [add_line(page, name, row) for name, row in zip(self._levels, rows, strict=True)]
        sums = totals(line.cells for line in lines)
        lines.append(add_line(page, self.labels.total, sums, bold=True))
        page.gap()
        return lines

    def _write_detail(self, page: Page) -> list[Cells]:
        """The rates in use, and a table for each year ahead. Returns each year's items."""
        labels, kind, inputs = self.labels, self.plan.kind, self.inputs
        page.heading(page.name, size=14)
        in_use = []
        for at, ([typed], count) in enumerate(zip(inputs.rates[0], inputs.counts[0], strict=True)):
            row, behind = inputs.counts[0][at - at % _EACH :][:_EACH], inputs.behind[0][at]
            known = AND(COUNT(cell_range(row)) > 0, behind > 0)
            counted = IF(known, SUM(count) / behind, labels.missing)
            in_use.append(IF(ISNUMBER(typed), typed, counted))
        rates = self._by_sex_and_age(page, self.say(_("Rates in use")), in_use, "0.00%")
        self.rates[0] = [[rate] * len(labels.ahead) for rate in rates]
        people = [inputs.people[0][everyone_in(item)].cells[self.before :] for item in kind.items]
        certified = zip(*self.from_rates(people, self.rates[0]), strict=True)
        return [
            self._by_sex_and_age(page, self.say(_("{title}, {year}", self.title, year)), list(own))
            for year, own in zip(self.plan.years.ahead, certified, strict=True)
        ]

    def from_rates(self, people: Sequence[Cells], rates: Sequence[Cells]) -> list[Cells]:
        """See :func:`geoproj.operations.plan.need.need`."""
        found, before = {}, [Formula("0", 0)] * len(self.labels.ahead)
        for at in by_level(self.plan):
            sums = (
                so_far + n * SUM(r)
                for so_far, n, r in zip(before, people[at], rates[at], strict=True)
            )
            running = self.inputs.workings.row(Row(self._levels[at % _EACH], sums, 2))
            steps = zip(rates[at], before, running, strict=True)
            found[at] = [IF(ISNUMBER(rate), whole(b) - whole(a), "") for rate, a, b in steps]
            before = running
        return [found[at] for at in sorted(found)]

    def _by_sex_and_age(
        self, page: Page, corner: str, items: Cells, shown: str | None = None
    ) -> Cells:
        """A table of sex and age by level. One of people, which has no format, ends in its sums."""
        page.header(corner, [*self._levels, self.labels.total])
        rows = []
        for at, group in enumerate(self.plan.kind.cells):
            own = items[at * _EACH : (at + 1) * _EACH]
            values = [*own, total(cell_range(page.next_cells(own)))]
            rows.append(add_line(page, self.labels.of(group), values, shown=shown).cells)
        if shown is None:
            sums = [total(cell_range(column)) for column in zip(*rows, strict=True)]
            add_line(page, self.labels.total, sums, bold=True)
        page.gap()
        return [cell for row in rows for cell in row[:-1]]

    def _write_zones(self, page: Page) -> None:
        """See :func:`geoproj.operations.plan.need.certified_by_zone`."""
        labels, plan, work = self.labels, self.plan, self.inputs.workings
        shares: list[list[Cells]] = []  # by level, zone and year ahead
        for level, name in enumerate(self._levels):
            rates = cell_range([own[0] for own in self.rates[0][level::_EACH]])
            running: list[Cells] = []
            for zone in plan.zones:
                people = (self.inputs.people[zone][c].cells[self.before :] for c in plan.kind.cells)
                own = [SUMPRODUCT(cell_range(year), rates) for year in zip(*people, strict=True)]
                if running:
                    own = [a + b for a, b in zip(running[-1], own, strict=True)]
                running.append(work.row(Row(name, own, 2)))
            certified = self.headlines[0][level].cells[self.before :]
            reached = [
                work.row(
                    Row(
                        name,
                        [
                            IF(every > 0, whole(n * (so_far / every)), 0)
                            for n, so_far, every in zip(certified, row, running[-1], strict=True)
                        ],
                    )
                )
                for row in running
            ]
            steps = ([b - a for a, b in zip(*pair, strict=True)] for pair in pairwise(reached))
            shares.append(
                [
                    [IF(ISNUMBER(n), own, "") for n, own in zip(certified, row, strict=True)]
                    for row in (reached[0], *steps)
                ]
            )
        for place, zone in enumerate(plan.zones):
            self.begin(page, zone, new_page=False)
            self.headlines[zone] = self._by_level(
                page, [[*labels.blank, *own[place]] for own in shares]
            )

    def under_scenario(self, needs: Sequence[Cells]) -> dict[str, Cells]:
        return {
            self.say(self.title): [total(cell_range(year)) for year in zip(*needs, strict=True)]
        }
