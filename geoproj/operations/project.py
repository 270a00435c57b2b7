"""Censuses to a projection."""

from collections.abc import Mapping
from typing import Any

from geoproj import journal
from geoproj.arrays import Flags, ratio
from geoproj.errors import InputError, listed
from geoproj.io.csv import write_csv
from geoproj.io.given_rates import write_rates
from geoproj.io.labels import read_years
from geoproj.io.result import Result, write_result
from geoproj.io.result_tables import detail_tables, history_table, result_tables, scenario_tables
from geoproj.io.ssp import baseline_table, read_baseline
from geoproj.io.tidy import read_population
from geoproj.models import PATHWAYS
from geoproj.models.engine import Projection
from geoproj.models.ssp.pathways import END
from geoproj.operations.definitions.project import ProjectParameters
from geoproj.operations.definitions.projection import ResultOptions
from geoproj.operations.geography import Located, japanese_codes
from geoproj.operations.handover import rising_numbers
from geoproj.operations.intervals import Intervals, intervals_of
from geoproj.operations.operation import Outcome
from geoproj.operations.pathways import run_pathways
from geoproj.operations.provenance import provenance
from geoproj.operations.running import census_source, prepare
from geoproj.operations.scenarios import Plan, plan_of
from geoproj.population import STEP, Population
from geoproj.selection import selected

DEFAULT_YEARS = 30
# Growth by this factor in one period, on average, is a one-off that was taken for a trend.
_RUNAWAY = 1.2
_QUICK_TABLES = ("regions", "links", "summary")


def run(parameters: ProjectParameters) -> Outcome:
    p, pathway = parameters, parameters.method in PATHWAYS
    below = rising_numbers(p.below, "--below", "5000,10000") if p.below else ()
    if below and not (below[0] > 0 and all(limit.is_integer() for limit in below)):
        raise InputError(
            "--below", "a population is a whole number above 0", "Write it as 10000, with no comma"
        )
    with journal.recording() as notes:
        journal.progress(0.0, f"Reading {p.population.name}")
        japanese = japanese_codes(p)
        published = baseline_table(p.baseline, japanese) if p.baseline else None
        base_year = p.base_year or (int(read_years(published).min()) if published else None)
        history = read_population(census_source(p, base_year), japanese, base_year)
        years = (END - history.years[-1]) // STEP * STEP if pathway else DEFAULT_YEARS
        prepared = prepare(history, p.until or history.years[-1] + years, p)
        regions = prepared.located.regions
        wanted, plan = selected(regions, p.select), plan_of(p, regions)
        extra: Mapping[str, Any] = {}
        if pathway:
            baseline = read_baseline(published, prepared.setting.history) if published else None
            runs, extra = run_pathways(prepared, p, baseline)
        else:
            runs = {p.method: prepared.project(p.method, 0.5)}
        if len(runs) == 1:
            runs = plan.runs(*runs.values())
        else:
            plan = Plan({}, next(iter(runs)))
        report_totals(population := runs[plan.chosen].population)
        intervals = None
        if p.intervals is not None:
            intervals = intervals_of(prepared, p.method, runs[plan.chosen], below)
            extra = {"intervals": {"level": p.intervals, "tested_years": intervals.tested}}
    about = provenance("Population projection", p.method, p, population, notes) | dict(extra)
    return outcome(
        runs, plan, prepared.setting.history, wanted, prepared.located, about, p, intervals
    )


def outcome(
    runs: Mapping[str, Projection],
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
    tables = result_tables(projection, wanted, located.boundaries, located.neighbours, bands)
    if intervals:
        tables["area_intervals"] = intervals.of_areas(projection, wanted)
    if len(history.years) > 1:
        tables["history"] = history_table(history, wanted)
    if len(runs) > 1 and (compared := wanted & plan.named if plan.scenarios else wanted).any():
        tables |= scenario_tables(runs, compared)
    if options.yearly or options.single_ages:
        tables |= detail_tables(
            projection, wanted, bands, yearly=options.yearly, single_ages=options.single_ages
        )
    about = {**about, "censuses": list(history.years), "events": dict(projection.workings.events)}
    result = Result(tables, about | plan.provenance(), options.sources().values())
    return Outcome(
        result,
        {
            "result": lambda path: write_result(result, path),
            "summary": lambda path: write_csv(result.summary, path),
            "rates": lambda path: write_rates(result.tables, "rates", path),
            "cwr": lambda path: write_rates(result.tables, "cwr", path),
        },
        lambda: {name: result.tables[name] for name in _QUICK_TABLES if name in result.tables},
        about["description"],
    )


def report_totals(population: Population) -> None:
    totals, codes, years = population.totals, population.regions.codes, population.years
    if (empty := (totals[0] == 0) & (totals[-1] == 0)).any():
        journal.note(
            f"Nobody lives in {listed(codes[empty])} in {years[0]}, nor in the projection."
        )
    if (runaway := ratio(totals[-1], totals[0]) > max(_RUNAWAY ** (len(years) - 1), 2)).any():
        journal.note(
            f"Check {listed(codes[runaway])}: growth of over 20% in every five years probably "
            "prolongs a one-off, such as a return after evacuation, and under control it is "
            "taken from the other regions."
        )
    journal.note(
        f"Total: {totals[0].sum():,.0f} in {years[0]}, {totals[-1].sum():,.0f} in {years[-1]}."
    )
