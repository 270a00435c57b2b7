"""Methods run from a past census, and scored against the later ones."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal, parallel
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import Population
from geoproj.core.selection import selected
from geoproj.formats.files import pinned
from geoproj.formats.vector import region_layer
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.labels import CENSUS_STEP, read_years
from geoproj.inputs.published import read_published
from geoproj.models.evaluation.backtest import coverage, region_errors, scores, size_classes
from geoproj.operations.backtest.definition import BacktestParameters
from geoproj.operations.backtest.outputs import Backtest, write_backtest
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.geography import Located
from geoproj.operations.shared.history import read_counts
from geoproj.operations.shared.intervals import intervals_of
from geoproj.operations.shared.merged_regions import on_regions
from geoproj.operations.shared.preparation import Prepared, prepare
from geoproj.operations.shared.provenance import provenance

AGAINST = "against"


def run(parameters: BacktestParameters) -> Outcome:
    with journal.recording() as notes:
        journal.progress(0.0, _("Reading {name}", parameters.population.name))
        counts, source = (
            read_counts(parameters, parameters.base_year, blind=True),
            parameters.population,
        )
        parameters, history = parameters.settled(counts.yearly), counts.history()
        censuses = counts.later(history, parameters.until)
        until = parameters.until or censuses.years[-1]
        if censuses.years[-1] == parameters.base_year:
            cause = _(
                "it has no later census to score a projection from {base_year} on",
                parameters.base_year,
            )
            raise InputError(source.name, cause, _("Give an earlier {--base-year}"))
        if until > censuses.years[-1]:
            cause = _(
                "its censuses end in {year}, so {until} cannot be scored", censuses.years[-1], until
            )
            raise InputError(source.name, cause, _("Give an earlier {--until}, or none"))
        prepared = prepare(history, until, parameters, blind=True)
        regions = prepared.located.regions
        later = on_regions(censuses, regions).up_to(until).latest(prepared.setting.periods + 1)
        scored = selected(regions, parameters.select)
        notes.written = regions.only(scored)

        published = {}
        if parameters.against is not None:
            published = {AGAINST: read_published(parameters.against, regions, later.years[1:])}
            scored = _covered(published[AGAINST], scored, later, parameters.against.name)
        trials = parallel.each(partial(_tried, prepared), parameters.methods)
        tried = dict(zip(parameters.methods, trials, strict=True))
        known = set(np.unique(read_years(counts.rows)))  # an interpolated year is no test
        runs = {
            method: {year: people for year, people in by_year.items() if year in known}
            for method, (by_year, __) in tried.items()
        } | published
        bounds = {method: limits for method, (__, limits) in tried.items() if limits}
        table, layer = _score(runs, bounds, _on_common_ages(later, runs), scored, prepared.located)
    about = provenance(_("Back-test"), ", ".join(parameters.methods), parameters, later, notes)
    backtest = Backtest(table, layer, about, pinned(parameters.sources().values()))
    return Outcome(
        lambda: backtest,
        {"result": lambda path: write_backtest(backtest, path)},
        lambda: {"errors": layer, "scores": table},
        about["description"],
    )


def _tried(prepared: Prepared, method: str) -> tuple[dict[int, Floats], dict[str, Floats]]:
    """A method's counts by year, and its intervals if they are wanted."""
    methods = prepared.parameters.methods
    projection = prepared.project(method, 0.4 + 0.3 * methods.index(method) / len(methods))
    projected, bounds = projection.population, {}
    if prepared.parameters.intervals is not None:
        bounds = intervals_of(prepared, method, projection).columns()
    return dict(zip(projected.years[1:], projected.counts[1:], strict=True)), bounds


def _covered(
    published: Mapping[int, Floats], scored: Flags, later: Population, name: Words
) -> Flags:
    """The ``scored`` regions that the published projection has, so that all scores compare."""
    lacking = scored & np.any([np.isnan(people[:, 0, 0]) for people in published.values()], axis=0)
    if (lacking == scored).all():
        raise InputError(name, _("it covers none of the selected regions"), _("Change {--select}"))
    if lacking.any():
        journal.note(
            "{name} lacks {regions}, left out of every score: {codes}.",
            name,
            counted(int(lacking.sum()), "region"),
            listed(later.regions.codes[lacking]),
        )
    return scored & ~lacking


def _on_common_ages(later: Population, runs: Mapping[str, Mapping[int, Floats]]) -> Population:
    """Cut the censuses to the lowest open age of any run, so that errors by age compare."""
    groups = {people.shape[-1] for run in runs.values() for people in run.values()} - {1}
    open_age = (min(len(later.ages), *groups) - 1) * later.age_width
    if len(groups) > 1 or open_age < later.open_age:
        journal.note("Every score by age ends at {open_age}+, the lowest open group.", open_age)
    return later.with_open_age(open_age)


def _score(
    runs: Mapping[str, Mapping[int, Floats]],
    bounds: Mapping[str, Mapping[str, Floats]],
    later: Population,
    scored: Flags,
    located: Located,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    base_year, totals = later.years[0], later.totals
    if (empty := scored & (totals[1:] == 0).any(axis=0)).any():
        journal.note(
            "Where nobody was counted there is no error: {codes}.",
            listed(later.regions.codes[empty]),
        )
    columns = {f"census_{year}": total for year, total in zip(later.years, totals, strict=True)}
    sizes = size_classes(totals[0, scored])
    rows = []
    for method, by_year in runs.items():
        for year, projected in by_year.items():
            counts = later.counts[at := later.years.index(year)]
            errors = region_errors(projected, counts)
            if method in bounds:
                errors |= coverage(
                    {name: each[at] for name, each in bounds[method].items()},
                    counts,
                    later.age_width,
                )
            columns |= {f"{method}_{name}_{year}": e for name, e in errors.items() if name != "age"}
            run = {
                "method": method,
                "base_year": base_year,
                "year": year,
                "horizon": year - base_year,
            }
            found = list(
                scores({name: e[scored] for name, e in errors.items()}, sizes, later.age_width)
            )
            rows += [run | row for row in found]
            if (year - base_year) % CENSUS_STEP and year not in (base_year + 1, later.years[-1]):
                continue
            overall = [row for row in found if row["size"] == row["age"] == "all"]
            for row in (row for row in overall if row["measure"] == "coverage"):
                journal.note(
                    "{method}, {year}: the intervals cover {mean:.1f}% of totals.",
                    method,
                    year,
                    row["mean"],
                )
            if overall := [row for row in overall if row["measure"] in ("total", "sex_age")]:
                means = tuple(map(_in_words, overall))
                journal.note("{method}, {year}: mean absolute error {means}.", method, year, means)
            if scored.sum() > 1 and (counted_sum := counts[scored].sum()):
                journal.note(
                    "{method}, {year}: the regions add up to {projected:,.0f}, against "
                    "{counted:,.0f} counted ({error:+.2f}%).",
                    method,
                    year,
                    projected[scored].sum(),
                    counted_sum,
                    100 * (projected[scored].sum() / counted_sum - 1),
                )
    if not rows:
        cause = _("nobody was counted in these regions")
        raise InputError(option("select"), cause, _("Select others"))
    return pd.DataFrame(rows), region_layer(located.regions, columns, scored, located.boundaries)


def _in_words(score: Mapping[str, Any]) -> Message:
    if score["measure"] == "total":
        return _("{error:.2f}% on totals", score["mean"])
    return _("{error:.2f}% by sex and age", score["mean"])
