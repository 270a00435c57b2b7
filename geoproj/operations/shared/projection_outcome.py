"""From finished runs to a result: what ``project`` and ``replay`` share."""

from collections.abc import Mapping
from typing import Any

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.core.errors import listed
from geoproj.core.population import Population
from geoproj.models.engine import Projection
from geoproj.models.evaluation.outcome_checks import check_outcome
from geoproj.models.in_parts import Run
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.geography import Located
from geoproj.operations.shared.intervals import Intervals
from geoproj.operations.shared.projection_options import ResultOptions
from geoproj.operations.shared.scenario_runs import Plan
from geoproj.render.themes import result_styles
from geoproj.results.doubts import doubts_of, with_warnings
from geoproj.results.estates import estate_tables
from geoproj.results.exports import write_rates
from geoproj.results.result import Result, with_rates, write_result, write_summary
from geoproj.results.tables import detail_tables, history_tables, result_tables, scenario_tables

_QUICK_TABLES = ("regions", "links", "summary", "warnings")


def outcome(
    runs: Mapping[str, Run],
    plan: Plan,
    history: Population,
    wanted: Flags,
    located: Located,
    about: Mapping[str, Any],
    options: ResultOptions,
    intervals: Intervals | None = None,
) -> Outcome:
    """The result for the ``wanted`` regions, with a writer for each of its outputs."""
    projection = runs[plan.chosen]
    bands = intervals.columns() if intervals else {}
    shapes, neighbours = located.boundaries, located.neighbours
    tables = result_tables(projection, wanted, shapes, neighbours, bands, lean=options.lean)
    if intervals:
        tables["area_intervals"] = intervals.of_areas(projection.overview, wanted)
    if not options.lean:
        tables |= history_tables(history, wanted)
    compared = wanted & plan.reach(located.regions) if plan.scenarios else wanted
    if len(runs) > 1 and compared.any():
        tables |= scenario_tables(runs, compared)
    whole = {name: run for name, run in runs.items() if isinstance(run, Projection)}
    tables |= estate_tables(whole, wanted, shapes)
    if (options.yearly or options.single_ages) and not history.yearly:
        tables |= detail_tables(
            whole[plan.chosen],
            wanted,
            bands,
            yearly=options.yearly,
            single_ages=options.single_ages,
        )
    about = {**about, "censuses": list(history.years), "events": dict(projection.workings.events)}
    doubts = doubts_of(about, history.regions.codes[wanted])
    result = Result(
        with_warnings(tables, doubts, about["language"]),
        about | plan.provenance(history.age_width),
        options.sources().values(),
        styles=result_styles,
    )
    return Outcome(
        lambda: result,
        {
            "result": lambda path: write_result(result, path),
            "summary": lambda path: write_summary(result, path),
            "rates": lambda path: write_rates(with_rates(result), "rates", path),
            "cwr": lambda path: write_rates(with_rates(result), "cwr", path),
        },
        lambda: {name: result.tables[name] for name in _QUICK_TABLES if name in result.tables},
        about["description"],
    )


def report_totals(population: Population, wanted: Flags) -> None:
    """Check every region, and note the total of those that are ``wanted``."""
    totals, codes, years = population.totals, population.regions.codes, population.years
    if (empty := (totals[0] == 0) & (totals[-1] == 0)).any():
        journal.note(
            "Nobody lives in {codes} in {year}, nor in the projection.",
            listed(codes[empty]),
            years[0],
        )
    check_outcome(population)
    journal.note(
        "Total: {total:,.0f} in {year}, {other_total:,.0f} in {other_year}.",
        totals[0, wanted].sum(),
        years[0],
        totals[-1, wanted].sum(),
        years[-1],
    )
