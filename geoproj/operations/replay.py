"""A base population and given rates to a projection."""

from geoproj import journal
from geoproj.errors import InputError
from geoproj.io.given_rates import given_rates, read_rate_tables
from geoproj.io.labels import read_years
from geoproj.io.tidy import read_population
from geoproj.models import replay
from geoproj.operations.definitions.replay import ReplayParameters
from geoproj.operations.geography import japanese_codes, locate
from geoproj.operations.merging import on_regions
from geoproj.operations.operation import Outcome
from geoproj.operations.project import outcome, report_totals
from geoproj.operations.provenance import provenance
from geoproj.operations.running import count_periods, require_mothers
from geoproj.operations.selection import selected
from geoproj.population import STEP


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
        wanted = selected(located.regions, parameters.select)
        base = on_regions(base, located.regions)
        rates = given_rates(*tables, base, name, periods, parameters.women)

        open_age = rates.survival.shape[-1] * STEP
        require_mothers(parameters.rates.name, open_age, rates.women[1])
        if open_age > base.open_age:
            cause = f"it ends at {base.open_age}+, and the rates at {open_age}+"
            raise InputError(name, cause, f"Give a base population with groups up to {open_age}+")
        if open_age < base.open_age:
            journal.note(f"The rates end at {open_age}+, so the projection does too.")
        journal.progress(0.5, "Running the rates")
        projection = replay.project(base.with_open_age(open_age), rates)
        report_totals(projection.population)
    about = provenance("Population projection", "replay", parameters, projection.population, notes)
    return outcome(
        projection, wanted, located, about | {"censuses": [year], "events": {}}, parameters
    )
