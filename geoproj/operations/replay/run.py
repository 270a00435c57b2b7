"""Project a base population with given rates or yearly components, or take a published one."""

from dataclasses import replace

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.population import Population
from geoproj.core.profile import Profile
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.inputs.components import read_components_table
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.given_rates import read_rate_tables
from geoproj.inputs.labels import are_single, read_ages, read_years, stated_profile
from geoproj.inputs.population import COLUMNS
from geoproj.inputs.yearly import yearly_population
from geoproj.operations.operation import Outcome
from geoproj.operations.replay.definition import ReplayParameters
from geoproj.operations.replay.published import Replayed, replay_published
from geoproj.operations.shared.geography import locate_among
from geoproj.operations.shared.given_rates import (
    rated_base,
    rates_source,
    replayed,
    replayed_components,
    with_rates,
)
from geoproj.operations.shared.merged_regions import on_regions
from geoproj.operations.shared.preparation import count_periods
from geoproj.operations.shared.projection_outcome import outcome, report_totals
from geoproj.operations.shared.provenance import about_of, provenance
from geoproj.operations.shared.scenario_runs import plan_of


def run(parameters: ReplayParameters) -> Outcome:
    p = parameters
    with journal.recording() as notes:
        journal.progress(0.0, _("Reading {name} and the rates", p.base.name))
        given = _replay_given(p) if p.rates or p.components else replay_published(p)
        regions = given.located.regions
        wanted, plan = selected(regions, p.select), plan_of(p, given.located)
        notes.written = regions.only(wanted)
        runs = plan.runs(given.baseline)
        report_totals(population := runs[plan.chosen].population, wanted)
    about = provenance(_("Population projection"), "replay", p, population, notes) | given.about
    return outcome(runs, plan, given.history, wanted, given.located, about, p)


def _replay_given(p: ReplayParameters) -> Replayed:
    """Run the rates or the components."""
    if p.components is not None:
        components = read_components_table(p.components)
        starts, yearly = read_years(components) - 1, True
    else:
        assert p.rates is not None and p.cwr is not None
        tables = read_rate_tables(rates_source(p.rates), p.cwr)
        starts, yearly = read_years(tables[0]), are_single(read_ages(tables[0], 0))
    name, year = p.base.name, p.base_year or int(starts.min())
    if yearly:
        base = _yearly_base(p.base, stated_profile(p.code_style), year)
    else:
        base, tables = rated_base(p.base, stated_profile(p.code_style), year, tables)
    periods = count_periods(base, p.until or max(int(starts.max()), year) + base.step)
    located = locate_among(base.regions, name, p)
    base = on_regions(base, located.regions)
    journal.progress(0.5, _("Running the rates"))
    if p.components is not None:
        baseline, held = replayed_components(base, name, components, periods)
    else:
        baseline, held = replayed(*with_rates(base, name, tables, periods, p.women), periods)
    return Replayed(baseline, baseline.population.up_to(year), located, dict(held))


def _yearly_base(source: Source, profile: Profile | None, year: int) -> Population:
    """The count of ``year``. Yearly steps need real single ages, since nothing is estimated."""
    table = read_counts_table(
        source, COLUMNS, profile, year=year, ages="fine", yearly=lambda years: True
    )
    in_year = read_years(table) == year
    if in_year.any() and not are_single(read_ages(table.rows(in_year))):
        cause = _("it has age groups, and the rates are by single age")
        raise InputError(table.name, cause, _("Give a base population by single age"))
    base = yearly_population(table, profile, year, since=year)
    return replace(base, date=base.date or about_of(source).get("date"))
