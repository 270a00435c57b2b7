"""The first sheet, with the main figures and what is still to be typed; and the last, on method."""

from collections.abc import Mapping

from geoproj.formats.excel import WARNING_LOOK
from geoproj.i18n import _
from geoproj.inputs.service_counts.for_plans import INPUT_SHEETS
from geoproj.inputs.service_counts.labels import COUNT as COUNTS
from geoproj.japan.plans import Group
from geoproj.operations.plan.sheets.common import Labels, repeated
from geoproj.operations.plan.sheets.needs import Needs
from geoproj.operations.plan.sheets.population import main_groups
from geoproj.render import excel_charts as charts
from geoproj.render.formulas import COUNT, IF, SUM, Formula, cell_range
from geoproj.render.palettes import RUN_COLOURS
from geoproj.render.worksheets import FAULT, SMALL, Page, Row

_LEVEL_COLOURS = ("#9ecae1", "#4292c6", "#fdd0a2", "#fdae6b", "#f16913", "#c94701", "#7f2704")
_ROUNDING = _(
    "People are rounded up or down so that ages add up to their totals and zones to the whole. A "
    "figure may therefore differ by one from plain rounding."
)
_NEED = {
    "children": _(
        "Need is a zone's children × its rate of use, rounded, and the whole's is the zones' sum. "
        "The rate is the counts over the children of that year, unless one is typed. A negative "
        "shortfall is places to spare. Applicants who wait are included only if you count them."
    ),
    "schools": _(
        "Pupils are a grade's children × the share at the zone's school, rounded. Those already at "
        "school keep their counted share as they move up. New entrants take that of the whole "
        "school, unless one is typed. Classes are pupils over the cap, rounded up in each zone and "
        "grade; combined and special classes are not worked out."
    ),
    "care": _(
        "The certified are the whole's people × the rate of each sex, age and level, rounded. The "
        "rate is the counts over the people of that year, unless one is typed. Each level is "
        "shared among the zones by their people at those rates. The insured are taken as the "
        "residents, without the rule for those in homes elsewhere. Premiums are not worked out."
    ),
}


def status_of(needs: Needs) -> Formula:
    """What is still wrong with the yellow cells, or empty text."""
    say, work = needs.say, needs.inputs.workings
    rows = [row for rates in needs.rates.values() for row in rates]
    if not needs.plan.kind.zoned:
        rows = [row[:1] for row in rows]
    unset = [len(row) - COUNT(cell_range(row)) for row in rows]
    faults, missing = (
        SUM(cell_range([work.row(Row(say(_("Unusable cells")), [cell]))[0] for cell in cells]))
        for cells in (needs.inputs.faults, unset)
    )
    advice = _(
        "Some rates are not given, and the need leaves them out. Type the counts in “{sheet}”.",
        INPUT_SHEETS[COUNTS],
    )
    fault = _("A yellow cell holds text, or a number out of range.")
    return IF(faults > 0, say(fault), IF(missing > 0, say(advice), ""))


def write_overview(page: Page, needs: Needs, title: str, status: Formula) -> None:
    labels, plan, say = needs.labels, needs.plan, needs.say
    page.heading(title, size=16)
    period = _("The plan runs from {first} to {last}.", plan.years.first, plan.years.last)
    opening = (labels.caption.synthetic_mark, say(period), labels.as_of)
    page.text(" ".join(filter(None, opening)))
    page.text(status, look=FAULT)
    for warning in labels.caption.warnings:
        page.text(warning, look=WARNING_LOOK | SMALL)

    groups = main_groups(plan.kind)
    parts = groups[:-1] or groups
    if not plan.kind.zoned:
        parts, groups = groups[1:3], [*groups[1:3], Group(65), groups[0]]
    lines = [needs.inputs.people[0][group]._replace(sum=group not in parts) for group in groups]
    figure = page.figure(200)
    block = labels.table(page, _("Population", context="of a plan"), lines)
    heading = say(_("{title} (persons)", _("Population", context="of a plan")))
    figure.charts.append(charts.columns_chart(page, heading, block, range(len(parts))))

    figure = page.figure(200)
    block = labels.table(page, needs.title, map(repeated, needs.headlines[0]))
    rows = [at for at, line in enumerate(needs.headlines[0]) if not line.sum]
    heading = say(
        _("{title} (persons)", _("Pupils") if plan.kind.name == "schools" else needs.title)
    )
    stacked = plan.kind.name != "children"  # one child may use several services
    colours = RUN_COLOURS if plan.kind.zoned else _LEVEL_COLOURS
    figure.charts.append(charts.columns_chart(page, heading, block, rows, colours, stacked=stacked))
    counted = _("Before the plan's first year, this table has the counts that were given.")
    for note in (counted, *plan.notes):
        page.text(say(note), look=SMALL)


def write_method(page: Page, labels: Labels, contents: Mapping[str, str]) -> None:
    say, (method, *others) = labels.say, labels.caption.lines
    page.heading(say(_("Method and sources")), size=14)
    page.text(method, say(_("Population", context="of a plan")))
    page.text(say(_ROUNDING), say(_("Whole people")))
    page.text(say(_NEED[labels.plan.kind.name]), say(_("Need", context="a sheet")))
    again = _(
        "To keep what you typed when the population is projected anew, give this workbook as "
        "“{counts}”.",
        _("Last year's counts"),
    )
    page.text(say(again), say(_("Yellow cells")))
    page.gap()
    page.heading(say(_("The sheets")))
    for name, holds in contents.items():
        page.text(holds, name)
    page.gap()
    for line in others:
        page.text(line)
