"""What every kind of plan's sheets of need have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from geoproj.i18n import Message, _
from geoproj.operations.plan.sheets.common import Cells, Line, repeated, users
from geoproj.operations.plan.sheets.inputs import Inputs
from geoproj.render.worksheets import Page


class Needs(ABC):
    """Writes one kind's need. Afterwards it has these, for the sheets that sum it up.

    ``rates`` are those of each zone and item in the years ahead, and ``headlines`` each area's few
    main rows, which the chart called ``title`` shows.
    """

    title: Message

    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.labels, self.plan = inputs, inputs.labels, inputs.labels.plan
        self.say, self.before = self.labels.say, len(self.plan.years.before)
        self.rates: dict[int, list[Cells]] = {}
        self.headlines: dict[int, list[Line]] = {}

    @abstractmethod
    def write(self, whole: Page, zones: Page | None) -> None: ...

    @abstractmethod
    def under_scenario(self, needs: Sequence[Cells]) -> dict[str, Cells]:
        """A zone's main figures by their labels, from its need for each item."""

    def from_rates(self, people: Sequence[Cells], rates: Sequence[Cells]) -> list[Cells]:
        """A zone's need. All are by item and year ahead."""
        return [list(map(users, *own)) for own in zip(people, rates, strict=True)]

    def write_by_zone(self, page: Page, places: Sequence[int]) -> None:
        """Those of the headlines, with the zones under one another and the whole as their sum."""
        if len(self.headlines) > 1:
            for at in places:
                lines = [
                    repeated(self.headlines[area][at], self.labels.areas[area])._replace(
                        sum=not area
                    )
                    for area in (*self.plan.zones, 0)
                ]
                self.labels.table(page, _("By zone: {what}", self.headlines[0][at].label), lines)

    def begin(self, page: Page, area: int, *, new_page: bool = True) -> None:
        if new_page:
            page.new_page()
        page.heading(self.say(_("{label}: {values}", self.labels.areas[area], self.title)), size=13)
