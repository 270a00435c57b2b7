"""Censuses to a projection."""

from collections.abc import Mapping
from typing import Any

from geoproj import journal
from geoproj.arrays import Flags, ratio
from geoproj.errors import listed
from geoproj.io.csv import write_csv
from geoproj.io.given_rates import write_rates
from geoproj.io.result import Result, write_result
from geoproj.io.result_tables import detail_tables, history_table, result_tables, scenario_tables
from geoproj.io.tidy import read_population
from geoproj.models.engine import Projection
from geoproj.operations.definitions.project import ProjectParameters
from geoproj.operations.definitions.projection import ResultOptions
from geoproj.operations.geography import Located, japanese_codes
from geoproj.operations.operation import Outcome
from geoproj.operations.provenance import provenance
from geoproj.operations.running import census_source, prepare
from geoproj.operations.scenarios import Plan, plan_of
from geoproj.operations.selection import selected
from geoproj.population import Population

DEFAULT_YEARS = 30
# Growth by this factor in one period, on average, is a one-off that was taken for a trend.
_RUNAWAY = 1.2
_QUICK_TABLES = ("regions", "links", "summary")


def run(parameters: ProjectParameters) -> Outcome:
    with journal.recording() as notes:
        journal.progress(0.0, f"Reading {parameters.population.name}")
        japanese = japanese_codes(parameters)
        history = read_population(
            census_source(parameters, parameters.base_year), japanese, parameters.base_year
        )
        prepared = prepare(
            history, parameters.until or history.years[-1] + DEFAULT_YEARS, parameters
        )
        wanted = selected(prepared.located.regions, parameters.select)
        plan = plan_of(parameters, prepared.located.regions)
        runs = plan.runs(prepared.project(parameters.method, 0.5))
        report_totals(population := runs[plan.chosen].population)
    about = provenance("Population projection", parameters.method, parameters, population, notes)
    history = prepared.setting.history
    return outcome(runs, plan, history, wanted, prepared.located, about, parameters)


def outcome(
    runs: Mapping[str, Projection],
    plan: Plan,
    history: Population,
    wanted: Flags,
    located: Located,
    about: Mapping[str, Any],
    options: ResultOptions,
) -> Outcome:
    """The result for the ``wanted`` regions, with a writer for each of its outputs."""
    projection = runs[plan.chosen]
    tables = result_tables(projection, wanted, located.boundaries, located.neighbours)
    if len(history.years) > 1:
        tables["history"] = history_table(history, wanted)
    if plan.scenarios and (compared := plan.named & wanted).any():
        tables |= scenario_tables(runs, compared)
    if options.yearly or options.single_ages:
        tables |= detail_tables(
            projection, wanted, yearly=options.yearly, single_ages=options.single_ages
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
        lambda: {name: table for name, table in result.tables.items() if name in _QUICK_TABLES},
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
