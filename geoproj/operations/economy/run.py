"""A workbook of inputs to the population-economy model's runs."""

from dataclasses import replace

import pandas as pd

from geoproj.core import journal, limits
from geoproj.core.errors import InputError
from geoproj.core.selection import selected
from geoproj.i18n.text import Text
from geoproj.i18n.titles import heading
from geoproj.inputs.economy.inputs import Assembly, read_censuses
from geoproj.inputs.economy.scenarios import read_policies
from geoproj.inputs.economy.sheets import read_book
from geoproj.models.economy.policies import under
from geoproj.models.economy.solving import solve
from geoproj.models.scenarios.scenario import BASELINE
from geoproj.operations.economy.definition import EconomyParameters
from geoproj.operations.economy.tables import economy_tables
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, handed_over
from geoproj.operations.shared.geography import load_boundaries, shapes_of
from geoproj.operations.shared.preparation import DEFAULT_YEARS, count_periods
from geoproj.render import palettes, qgis_styles
from geoproj.results.exports import write_export

_MOST_REGIONS = 500  # every pair has a travel time and commuters
_MAPPED = ("gdp_gap_pct", "population_gap_pct", "gdp_change_pct", "change_pct")


def run(parameters: EconomyParameters) -> Outcome:
    p = parameters
    journal.progress(0.0, f"Reading {p.inputs.name}")
    book = read_book(p.inputs)
    history = read_censuses(book, p.base_year)
    regions, base, boundaries = history.regions, history.years[-1], None
    if len(regions) > _MOST_REGIONS:
        cause = f"it has {len(regions):,} regions, and the model takes {_MOST_REGIONS}"
        raise limits.TooLargeError(book.name, cause, "Sum them into prefectures")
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
        raise InputError(book.name, "a region has nobody in the base year", "Merge it into another")

    journal.progress(0.5, "Solving")
    model = Assembly(book, history, years, boundaries, p.constants).model()
    models = {BASELINE: model} | {policy.name: under(policy, model) for policy in policies}
    runs = {name: solve(each, p.max_residual, p.max_iterations) for name, each in models.items()}
    first = runs[BASELINE].states[-1]
    for name, solution in runs.items():
        last = solution.states[-1]
        against = (first, "the baseline") if name != BASELINE else (model.base, str(base))
        journal.note(
            f"{name}, {years[-1]}: population "
            f"{last.people.sum() / against[0].people.sum() - 1:+.2%} "
            f"and output {last.gdp.sum() / against[0].gdp.sum() - 1:+.2%} against {against[1]}."
        )

    tables = economy_tables(runs, wanted, boundaries)
    tables["assumptions"] = pd.DataFrame(
        {"input": list(book.assumed), "rule": list(book.assumed.values())}, dtype=str
    )
    method = [
        Text(
            f"A simultaneous model of regional population and output, {base}–{years[-1]}; "
            "some inputs are assumptions.",
            f"人口ブロックと経済ブロックを連立して解くモデルによる推計（{base}～{years[-1]}年）。一部の入力は仮定値です。",
        ),
        *(
            Text(f"The map shows: {each.name}.", f"地図のシナリオ: {each.name}。")
            for each in policies[:1]
        ),
    ]
    caption, styles = caption_for(p, regions, [], method), []
    for field in (f"{name}_{years[-1]}" for name in _MAPPED):
        if field in (layer := tables["regions"]):
            palette = palettes.fitted_to(layer[field].to_numpy(), 2)
            title = heading(field, caption.language) + " (synthetic)" * caption.synthetic
            styles.append(
                qgis_styles.choropleth("regions", field, title, palette, caption.language)
            )
    return handed_over(
        p,
        tables,
        caption,
        lambda path: write_export(path, tables, tables["summary"], caption, styles),
        ("regions", "summary"),
    )
