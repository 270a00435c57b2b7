"""Read a workbook of inputs, and solve the population-economy model for each scenario."""

from dataclasses import replace

import pandas as pd

from geoproj.core import journal, limits
from geoproj.core.errors import InputError
from geoproj.core.selection import selected
from geoproj.i18n import _
from geoproj.i18n.titles import VALUES, heading
from geoproj.inputs.economy.censuses import read_censuses
from geoproj.inputs.economy.inputs import Assembly
from geoproj.inputs.economy.scenarios import read_policies
from geoproj.inputs.economy.sheets import read_book
from geoproj.models.economy.policies import under
from geoproj.models.economy.solving import solve
from geoproj.models.scenarios.settings import BASELINE
from geoproj.operations.economy.definition import EconomyParameters
from geoproj.operations.economy.tables import economy_tables
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.operations.shared.geography import load_boundaries, shapes_of
from geoproj.operations.shared.preparation import DEFAULT_YEARS, count_periods
from geoproj.render import palettes, qgis_styles
from geoproj.results.exports import write_export

_MOST_REGIONS = 500  # every pair has a travel time and commuters
_MAPPED = ("gdp_gap_pct", "population_gap_pct", "gdp_change_pct", "change_pct")


def run(parameters: EconomyParameters) -> Outcome:
    p = parameters
    journal.progress(0.0, _("Reading {name}", p.inputs.name))
    book = read_book(p.inputs)
    history = read_censuses(book, p.base_year)
    regions, base, boundaries = history.regions, history.years[-1], None
    if len(regions) > _MOST_REGIONS:
        cause = _(
            "it has {count:,} regions, and the model takes {most_regions}",
            len(regions),
            _MOST_REGIONS,
        )
        raise limits.TooLargeError(book.name, cause, _("Sum them into prefectures"))
    if p.boundaries is not None:
        shapes = load_boundaries(p.boundaries, p, regions.profile)
        boundaries = shapes_of(regions, book.name, shapes, p.boundaries.name)
        history = replace(history, regions=(regions := regions.completed_by(boundaries.regions)))
    periods = count_periods(history, p.until or base + DEFAULT_YEARS)
    years = range(base, base + history.step * periods + 1, history.step)
    wanted, policies = (
        selected(regions, p.select),
        read_policies(p.scenario, regions) if p.scenario else [],
    )
    if (history.totals[-1] == 0).any():
        cause = _("a region has nobody in the base year")
        raise InputError(book.name, cause, _("Merge it into another"))

    journal.progress(0.5, _("Solving"))
    model = Assembly(book, history, years, boundaries, p.constants).model()
    models = {BASELINE: model} | {policy.name: under(policy, model) for policy in policies}
    runs = {name: solve(each, p.max_residual, p.max_iterations) for name, each in models.items()}
    first = runs[BASELINE].states[-1]
    for name, solution in runs.items():
        last = solution.states[-1]
        against = (
            (first, _("the baseline"))
            if name != BASELINE
            else (model.base, _("{year}", base, context="a year"))
        )
        journal.note(
            "{name}, {year}: population {people:+.2%} and output {output:+.2%} against {against}.",
            VALUES["scenario"].get(name, name),
            years[-1],
            last.people.sum() / against[0].people.sum() - 1,
            last.gdp.sum() / against[0].gdp.sum() - 1,
            against[1],
        )

    tables = economy_tables(runs, wanted, boundaries)

    method = [
        _(
            "A simultaneous model of regional population and output, {base}–{year}; some inputs "
            "are assumptions.",
            base,
            years[-1],
        ),
        *(_("The map shows: {name}.", each.name) for each in policies[:1]),
    ]
    caption, styles = caption_for(p, regions, [], method), []
    rules = list(map(caption.say, book.assumed.values()))
    tables["assumptions"] = pd.DataFrame({"input": list(book.assumed), "rule": rules}, dtype=str)
    for field in (f"{name}_{years[-1]}" for name in _MAPPED):
        if field in (layer := tables["regions"]):
            palette = palettes.fitted_to(layer[field].to_numpy(), 2)
            title = heading(field)
            styles.append(
                qgis_styles.choropleth(
                    "regions", field, title, palette, caption.language, caption.synthetic
                )
            )
    return deliverable_outcome(
        p,
        tables,
        caption,
        lambda path: write_export(path, tables, tables["summary"], caption, styles),
        ("regions", "summary"),
    )
