"""A base population and given rates to a projection."""

from dataclasses import replace

from geoproj import journal
from geoproj.errors import InputError
from geoproj.io.given_rates import given_rates, read_rate_tables
from geoproj.io.labels import read_years
from geoproj.io.table import Table
from geoproj.io.tidy import read_population
from geoproj.models import replay
from geoproj.models.engine import Projection
from geoproj.operations.definitions.replay import ReplayParameters
from geoproj.operations.geography import japanese_codes, locate
from geoproj.operations.merging import on_regions
from geoproj.operations.operation import Outcome
from geoproj.operations.project import outcome, report_totals
from geoproj.operations.provenance import provenance
from geoproj.operations.running import count_periods, require_mothers
from geoproj.operations.scenarios import plan_of
from geoproj.population import STEP, Population
from geoproj.selection import selected


def run(parameters: ReplayParameters) -> Outcome:
    name = parameters.base.name
    with journal.recording() as notes:
        journal.progress(0.0, f"Reading {name} and the rates")
        tables = read_rate_tables(parameters.rates, parameters.cwr)
        starts = read_years(tables[0])
        year = parameters.base_year or int(starts.min())
        base = read_population(parameters.base, japanese_codes(parameters), year, only=True)
        periods = count_periods(year, parameters.until or max(int(starts.max()), year) + STEP)
        located = locate(base.regions, name, parameters)
        wanted, plan = (
            selected(located.regions, parameters.select),
            plan_of(parameters, located.regions),
        )
        base, rates = with_rates(
            on_regions(base, located.regions), name, tables, periods, parameters.women
        )
        journal.progress(0.5, "Running the rates")
        baseline, held = replayed(base, rates, periods)
        runs = plan.runs(baseline)
        report_totals(population := runs[plan.chosen].population)
    about = provenance("Population projection", "replay", parameters, population, notes)
    return outcome(runs, plan, base, wanted, located, about | held, parameters)


def with_rates(
    base: Population, name: str, tables: tuple[Table, Table], periods: int, women: str | None
) -> tuple[Population, replay.GivenRates]:
    """The ``base`` with the rates' age groups, and the rates."""
    rates = given_rates(*tables, base, name, periods, women)
    open_age = rates.survival.shape[-1] * STEP
    require_mothers(tables[0].name, open_age, rates.women[1])
    if open_age > base.open_age:
        cause = f"it ends at {base.open_age}+, and the rates at {open_age}+"
        raise InputError(name, cause, f"Give a base population with groups up to {open_age}+")
    if open_age < base.open_age:
        journal.note(f"The rates end at {open_age}+, so the projection does too.")
    return base.with_open_age(open_age), rates


def replayed(
    base: Population, rates: replay.GivenRates, periods: int
) -> tuple[Projection, dict[str, int]]:
    """The run, and for its provenance the year from which the last rates are held, if they are."""
    held = {}
    if len(rates.survival) < periods:
        held["held_from"] = base.years[-1] + STEP * len(rates.survival)
        journal.note(f"From {held['held_from']} on, the rates of the last given period are held.")
        rates = replace(rates, tfr_per_cwr=replay.project(base, rates).tfr_per_cwr)
    return replay.project(base, rates.lasting(periods)), held
