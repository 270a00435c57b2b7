"""A population vision as a workbook to hand in: which sheets it has, and in what order."""

from functools import partial
from pathlib import Path

from geoproj.formats.excel import new_workbook
from geoproj.i18n import Message, _
from geoproj.i18n.messages import speaking
from geoproj.operations.naming import as_title
from geoproj.operations.vision.sheets.ages import write_by_age, write_pyramids
from geoproj.operations.vision.sheets.assumptions import write_assumptions
from geoproj.operations.vision.sheets.indicators import write_charts, write_indicators
from geoproj.operations.vision.sheets.influence import write_influence
from geoproj.operations.vision.sheets.labels import Labels
from geoproj.operations.vision.sheets.method import write_method
from geoproj.operations.vision.sheets.overview import write_overview
from geoproj.operations.vision.sheets.past_flows import write_flows
from geoproj.operations.vision.sheets.past_population import (
    write_censuses,
    write_net_migration,
    write_stages,
)
from geoproj.operations.vision.sheets.trial import write_trial
from geoproj.operations.vision.simulations import Vision
from geoproj.render.scenario_form import add_scenario_form
from geoproj.render.worksheets import Page
from geoproj.results.captions import Caption


def write_vision(path: Path, vision: Vision, caption: Caption, title: str | None) -> None:
    labels, say = Labels(vision, caption), caption.say
    title = title or say(_("Population vision: {town}", vision.name))
    pages: list[Page] = []
    contents: dict[str, str] = {}
    # Its readers did not run the job, so an option is named by its title.
    with speaking(None, partial(as_title, "vision")), new_workbook(path) as book:

        def sheet(name: Message, holds: Message | None = None, columns: int = 0) -> Page:
            pages.append(Page(book, say(name), columns or len(vision.years), caption))
            if holds:
                contents[say(name)] = say(holds)
            return pages[-1]

        book.set_properties({"title": title, "comments": str(caption)})
        overview = sheet(_("Overview"))
        past = sheet(
            _("Past trends"),
            _("The censuses, the stage of decline, births, deaths and moves"),
            max(len(vision.past.counts), len(vision.years)),
        )
        influence = sheet(_("Influence"), _("How much births and moves matter to the future"))
        charts = sheet(_("Charts"), _("The runs' age groups, natural and social change"))
        pyramids = sheet(_("Pyramids"), _("The base year and {year}, by sex and age", vision.year))
        indicators = sheet(_("Indicators", context="a sheet"), _("The figures behind the charts"))
        by_age = sheet(_("By age"), _("Each run by sex and five-year age group"))
        assumptions = sheet(
            _("Assumptions"), _("Fertility, survival and net migration"), len(labels.periods)
        )
        method = sheet(_("Method", context="a sheet"), _("How it was computed, and from what"))
        trial = sheet(_("Trial"), _("Change fertility and movers, and see the total at once"))
        add_scenario_form(book, caption.language)
        contents[say(_("Your scenarios"))] = say(_("Type scenarios here for the next workbook"))
        workings, pyramid_data = sheet(_("Trial workings")), sheet(_("Pyramid data"))

        past.heading(past.name, size=14)
        counted = write_censuses(past, vision, labels)
        write_stages(past, vision, labels)
        write_flows(past, vision, labels)
        write_net_migration(past, vision, labels)
        write_overview(overview, vision, labels, title, counted, contents)
        write_influence(influence, vision, labels)
        write_charts(charts, labels, write_indicators(indicators, vision, labels))
        write_pyramids(pyramids, pyramid_data, vision, labels)
        write_by_age(by_age, vision, labels)
        write_assumptions(assumptions, vision, labels)
        write_method(method, vision, labels)
        write_trial(trial, workings, vision, labels)
        for page in pages:
            page.finish()
        for page in (workings, pyramid_data):  # so that printing the workbook leaves them out
            page.sheet.hide()
