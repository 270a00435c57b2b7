"""The children's plan: need against supply, for each service and age."""

from collections.abc import Sequence

from geoproj.i18n import _
from geoproj.japan.plans import Group
from geoproj.operations.plan.sheets.common import (
    PER_CENT,
    SERVICE_TITLES,
    SHORT,
    Cells,
    Line,
    add_line,
    everyone_in,
    full_totals,
    share,
    shortfall,
    totals,
    users,
)
from geoproj.operations.plan.sheets.needs import Needs
from geoproj.render import excel_charts as charts
from geoproj.render.worksheets import Block, Page, Row

_NEED, _SUPPLY = _("Need (a)"), _("Supply (b)")
_SHORTFALL = _("Shortfall (a − b)")


class Children(Needs):
    title = _("Need for each service")

    def write(self, whole: Page, zones: Page | None) -> None:
        self._supplies = [self.inputs.supplies(at) for at in range(len(self.plan.kind.items))]
        self._needs: dict[int, list[Cells]] = {}
        for area in self.plan.zones if zones else ():
            self._write_area(zones or whole, area)
        self._write_area(whole, 0)
        self.write_by_zone(whole, range(len(self.plan.kind.services)))

    def _write_area(self, page: Page, area: int) -> None:
        labels, kind, say = self.labels, self.plan.kind, self.say
        self.begin(page, area)
        figure = page.figure(240)
        top = labels.start(page, _("Persons", context="a unit"))
        written = [self._write_item(page, area, at) for at in range(len(kind.items))]
        self._needs[area] = [needed for needed, __ in written]
        day_care = [
            own for item, own in zip(kind.items, written, strict=True) if item.service == "day_care"
        ]
        page.band(labels.of(Group(0, 5, service="day_care")))
        first = page.next_row - top - 1
        self._against(page, full_totals([n for n, __ in day_care]), totals(s for __, s in day_care))
        page.gap()
        block = Block(page.name, top, page.next_row - top, len(labels.years))
        title = say(_("Day care: need and supply (persons)"))
        figure.charts.append(
            charts.columns_chart(page, title, block, [first, first + 1], stacked=False)
        )
        self.headlines[area] = [
            Line(label, full_totals(rows))
            for label, rows in self._by_service(self._needs[area]).items()
        ]

    def _write_item(self, page: Page, area: int, at: int) -> tuple[Cells, Cells]:
        labels, item, say = self.labels, self.plan.kind.items[at], self.say
        page.band(labels.of(item))
        known = self.inputs.people[area][everyone_in(item)].cells
        people = add_line(page, say(_("Children", context="of a plan")), known).cells
        summed = area not in self.plan.zones
        if summed:
            sums = full_totals(self._needs[zone][at][self.before :] for zone in self.plan.zones)
            ahead = self.inputs.workings.row(Row(labels.of(item), sums))  # too long to repeat
            rates = [
                share(n, p, labels.missing)
                for n, p in zip(ahead, people[self.before :], strict=True)
            ]
        else:
            rates = self.inputs.rates_in_use(area, at)
        actual = self.inputs.actual(area, item)
        past = [share(count, own) for count, own in zip(actual, people, strict=False)]
        rates = add_line(page, say(_("Rate of use")), [*past, *rates], shown=PER_CENT).cells
        if not summed:
            self.rates.setdefault(area, []).append(rates[self.before :])
            ahead = list(map(users, people, rates))[self.before :]
        return self._against(page, [*actual, *ahead], self._supplies[at][area])

    def _against(self, page: Page, need: Cells, supply: Cells) -> tuple[Cells, Cells]:
        """The rows of need, supply and shortfall. ``supply`` is only for the years ahead."""
        blank, say = self.labels.blank, self.say
        needed = add_line(page, say(_NEED), need, bold=True).cells
        supplied = add_line(page, say(_SUPPLY), [*blank, *supply]).cells[self.before :]
        short = map(shortfall, needed[self.before :], supplied)
        add_line(page, say(_SHORTFALL), [*blank, *short], shown=SHORT)
        return needed, supplied

    def _by_service(self, needs: Sequence[Cells]) -> dict[str, list[Cells]]:
        found: dict[str, list[Cells]] = {}
        for item, own in zip(self.plan.kind.items, needs, strict=True):
            found.setdefault(self.say(SERVICE_TITLES[item.service]), []).append(own)
        return found

    def under_scenario(self, needs: Sequence[Cells]) -> dict[str, Cells]:
        return {label: full_totals(rows) for label, rows in self._by_service(needs).items()}
