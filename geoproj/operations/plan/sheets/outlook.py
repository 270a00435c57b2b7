"""How sure the figures are: the result's intervals, and its scenarios side by side."""

import numpy as np

from geoproj.i18n import _
from geoproj.i18n.titles import scenario_label
from geoproj.operations.plan.sheets.common import Cells, Labels, add_line, full_totals
from geoproj.operations.plan.sheets.needs import Needs
from geoproj.operations.plan.sheets.population import main_groups
from geoproj.render import excel_charts as charts
from geoproj.render.worksheets import Block, Page, Row

_BOUNDS = (_("Lower bound"), _("Projection", context="between bounds"), _("Upper bound"))


def write_intervals(page: Page, labels: Labels) -> None:
    plan, say = labels.plan, labels.say
    page.heading(page.name, size=14)
    meaning = _(
        "By the method's past errors, the number of people falls between the bounds with a chance "
        "of {level:g}%. Changes in the rates of use are not included. Zones' bounds do not add up "
        "to the whole's, since their errors partly cancel.",
        plan.level or 0,
    )
    page.text(say(meaning))
    caveat = _(
        "They are a guide. With few years of counts they rest mostly on the errors that are usual "
        "elsewhere, and those of later years are extrapolated."
    )
    page.text(say(caveat))
    before, figure = len(plan.years.before), page.figure(220, across=len(plan.bounds))
    for area, name in enumerate(labels.areas):
        if any(np.isnan(own[:, :, area]).any() for own in plan.bounds.values()):
            page.text(say(_("The result has no interval for this sum of regions.")), name)
            page.gap()
            continue
        top = page.header(name, labels.ahead)
        for number, (group, bounds) in enumerate(plan.bounds.items()):
            for at, (title, own) in enumerate(zip(_BOUNDS, bounds[:, before:, area], strict=True)):
                label = say(_("{label}: {values}", labels.of(group), title))
                add_line(page, label, own.tolist(), bold=at == 1)
            if len(figure.charts) < len(plan.bounds):
                block = Block(page.name, top, 0, len(labels.ahead))
                looks = (charts.run_line(1), charts.run_line(0), charts.run_line(3))
                series = [
                    charts.row_series(block, 3 * number + at, look) | {"name": say(_BOUNDS[at])}
                    for at, look in enumerate(looks)
                ]
                y = charts.value_axis(bounds[:, before:, area])
                heading = say(_("{label}: {values}", name, labels.of(group)))
                figure.charts.append(
                    charts.new_chart(page, {"type": "line"}, heading, series, {}, y, "bottom")
                )
        page.gap()


def write_scenarios(page: Page, needs: Needs) -> None:
    labels, plan, say = needs.labels, needs.plan, needs.say
    names = {run: say(scenario_label(run)) for run in plan.runs}
    page.heading(page.name, size=14)
    page.text(
        say(_("The other sheets are of {scenario}. All use the same rates.", names[plan.chosen]))
    )
    figure = page.figure(220)
    needed = {run: _needs_under(run, needs) for run in plan.runs}
    group = main_groups(plan.kind)[-1] if plan.kind.zoned else main_groups(plan.kind)[-2]
    people = {run: plan.ahead([group], run)[:, 0] for run in plan.runs}
    for area, name in enumerate(labels.areas):
        if area and all((plan.runs[run][:, area] == plan.people[:, area]).all() for run in names):
            continue
        top = page.header(name, labels.ahead)
        page.band(say(_("Population: {ages}", labels.of(group))))
        for run, title in names.items():
            add_line(page, title, people[run][area].tolist(), bold=run == plan.chosen)
        for label in needed[plan.chosen].get(area, ()):
            page.band(label)
            for run, title in names.items():
                add_line(page, title, needed[run][area][label], bold=run == plan.chosen)
        page.gap()
        if not area:
            block = Block(page.name, top, 0, len(labels.ahead))
            series = [
                charts.row_series(block, 1 + at, charts.run_line(at)) for at in range(len(names))
            ]
            y = charts.value_axis([own[0] for own in people.values()])
            title = say(_("{label}: {values}", name, _("Population: {ages}", labels.of(group))))
            figure.charts.append(
                charts.new_chart(page, {"type": "line"}, title, series, {}, y, "bottom")
            )
    if len(labels.areas) > 1:
        page.text(say(_("Zones that are the same in every scenario are left out.")))


def _needs_under(run: str, needs: Needs) -> dict[int, dict[str, Cells]]:
    """Each area's main figures under one scenario, worked out on the hidden sheet."""
    plan, work, found = needs.plan, needs.inputs.workings, {}
    people = plan.ahead(plan.kind.items, run)
    for area, rates in needs.rates.items():
        name = needs.labels.areas[area]
        rows = [work.row(Row(name, own.tolist())) for own in people[area]]
        rows = [work.row(Row(name, own)) for own in needs.from_rates(rows, rates)]
        found[area] = {
            key: work.row(Row(key, own)) for key, own in needs.under_scenario(rows).items()
        }
    if 0 not in found:
        zones = list(found.values())
        found[0] = {key: full_totals(zone[key] for zone in zones) for key in zones[0]}
    return found
