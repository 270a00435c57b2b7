"""A plan as a workbook to hand in: which sheets it has, and in what order."""

from pathlib import Path

from geoproj.core.regions import WHOLE
from geoproj.formats.excel import new_workbook
from geoproj.i18n import Message, _
from geoproj.inputs.service_counts.for_plans import INPUT_SHEETS
from geoproj.inputs.service_counts.labels import CAP, COUNT, RATE, SUPPLY
from geoproj.japan.plans import LEVELS
from geoproj.operations.plan.model import Plan
from geoproj.operations.plan.sheets.care import Care
from geoproj.operations.plan.sheets.children import Children
from geoproj.operations.plan.sheets.common import Labels
from geoproj.operations.plan.sheets.inputs import Inputs
from geoproj.operations.plan.sheets.outlook import write_intervals, write_scenarios
from geoproj.operations.plan.sheets.overview import status_of, write_method, write_overview
from geoproj.operations.plan.sheets.population import write_population
from geoproj.operations.plan.sheets.schools import Schools
from geoproj.render.worksheets import DETAIL_COLUMNS, Page
from geoproj.results.captions import Caption

_TITLES = {
    "children": _("Children's plan: children and need"),
    "schools": _("School plan: pupils and classes"),
    "care": _("Long-term care plan: the insured and the certified"),
}
_INPUT_TAB = "#f2c200"


def write_plan(path: Path, plan: Plan, caption: Caption, title: str | None) -> None:
    labels, say, kind = Labels(plan, caption), caption.say, plan.kind
    title = title or say(_TITLES[kind.name])
    if len(plan.names) == 1 and title == say(_TITLES[kind.name]) and plan.codes[0] != WHOLE:
        title = say(_("{title} ({group})", title, plan.names[0]))
    pages: list[Page] = []
    contents: dict[str, str] = {}
    ahead = len(plan.years.ahead)
    with new_workbook(path) as book:

        def sheet(name: Message, holds: Message | None = None, columns: int = 0) -> Page:
            pages.append(Page(book, say(name), columns or len(labels.years), caption, least=3))
            if holds:
                contents[say(name)] = say(holds)
            return pages[-1]

        def typed(measure: str, holds: Message, columns: int) -> dict[str, Page]:
            page = sheet(INPUT_SHEETS[measure], holds, columns if kind.zoned else len(LEVELS))
            page.sheet.set_tab_color(_INPUT_TAB)
            return {measure: page}

        book.set_properties({"title": title, "comments": str(caption)})
        overview = sheet(_("Overview"))
        forms = typed(COUNT, _("Last year's counts, from which the rates follow"), len(kind.items))
        forms |= typed(RATE, _("Your own rates, if any"), DETAIL_COLUMNS + 1 + ahead)
        if kind.zoned:
            forms |= typed(SUPPLY, _("Places or classrooms"), DETAIL_COLUMNS + ahead)
        if kind.name == "schools":
            forms |= typed(CAP, _("The most pupils in a class, by grade and year"), ahead)
        population = sheet(
            _("Population", context="of a plan"), _("The people of the whole and of each zone")
        )
        whole = sheet(_("Need", context="a sheet"), _("The need of the whole"))
        zones = sheet(_("Need by zone"), _("The same for each zone")) if plan.zones[0] else None
        if not kind.zoned:
            holds = _("The rates in use, and each year by sex, age and level")
            detail = sheet(_("By age and level"), holds, len(LEVELS) + 1)
        if plan.bounds:
            holds = _("The range in which the people are likely to fall")
            write_intervals(sheet(_("Intervals", context="a sheet"), holds, ahead), labels)
        if len(plan.runs) > 1:
            scenarios = sheet(
                _("Scenarios", context="a sheet"), _("People and need under each scenario"), ahead
            )
        method = sheet(_("Method", context="a sheet"))
        workings = sheet(_("Workings"))

        inputs = Inputs(labels, write_population(population, labels), workings)
        inputs.write(forms)
        zoned = Schools if kind.name == "schools" else Children
        needs = zoned(inputs) if kind.zoned else Care(inputs, detail)
        needs.write(whole, zones)
        if len(plan.runs) > 1:
            write_scenarios(scenarios, needs)
        write_overview(overview, needs, title, status_of(needs))
        write_method(method, labels, contents)
        for page in pages:
            page.finish()
        workings.sheet.hide()  # so that printing the workbook leaves it out
