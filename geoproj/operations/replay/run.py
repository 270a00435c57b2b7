"""Project a base population with given rates."""

from geoproj.core import journal
from geoproj.core.selection import selected
from geoproj.i18n import _
from geoproj.inputs.given_rates import read_rate_tables
from geoproj.inputs.labels import read_years, stated_profile
from geoproj.inputs.population import read_population
from geoproj.operations.operation import Outcome
from geoproj.operations.replay.definition import ReplayParameters
from geoproj.operations.shared.geography import locate
from geoproj.operations.shared.given_rates import replayed, with_rates
from geoproj.operations.shared.merged_regions import on_regions
from geoproj.operations.shared.preparation import count_periods
from geoproj.operations.shared.projection_outcome import outcome, report_totals
from geoproj.operations.shared.provenance import provenance
from geoproj.operations.shared.scenario_runs import plan_of


def run(parameters: ReplayParameters) -> Outcome:
    name = parameters.base.name
    with journal.recording() as notes:
        journal.progress(0.0, _("Reading {name} and the rates", name))
        tables = read_rate_tables(parameters.rates, parameters.cwr)
        starts = read_years(tables[0])
        year = parameters.base_year or int(starts.min())
        base = read_population(
            parameters.base, stated_profile(parameters.code_style), year, only=True
        )
        periods = count_periods(base, parameters.until or max(int(starts.max()), year) + base.step)
        located = locate(base.regions, name, parameters)
        wanted, plan = (
            selected(located.regions, parameters.select),
            plan_of(parameters, located.regions),
        )
        notes.written = located.regions.only(wanted)
        base, rates = with_rates(
            on_regions(base, located.regions), name, tables, periods, parameters.women
        )
        journal.progress(0.5, _("Running the rates"))
        baseline, held = replayed(base, rates, periods)
        runs = plan.runs(baseline)
        report_totals(population := runs[plan.chosen].population)
    about = provenance(_("Population projection"), "replay", parameters, population, notes)
    return outcome(runs, plan, base, wanted, located, about | held, parameters)
