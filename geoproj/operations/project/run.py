"""Read the censuses, run the method and any scenarios, and build the result."""

from collections.abc import Mapping
from typing import Any

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.selection import selected
from geoproj.formats.table import Table
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.inputs.labels import read_years, stated_profile
from geoproj.inputs.ssp import baseline_table, read_baseline
from geoproj.models.engine import Projection
from geoproj.models.evaluation.outcome_checks import check_migration_of_the_whole
from geoproj.models.in_parts import Run
from geoproj.models.methods import PATHWAYS
from geoproj.models.methods.ssp.pathways import END
from geoproj.operations.operation import Outcome
from geoproj.operations.parameters import rising_numbers
from geoproj.operations.project.definition import ProjectParameters
from geoproj.operations.project.pathways import run_pathways
from geoproj.operations.shared.carrying import completed_history
from geoproj.operations.shared.history import read_counts
from geoproj.operations.shared.intervals import count_hindcasts, intervals_of
from geoproj.operations.shared.preparation import (
    DEFAULT_YEARLY_YEARS,
    DEFAULT_YEARS,
    Prepared,
    prepare,
)
from geoproj.operations.shared.projection_outcome import outcome, report_totals
from geoproj.operations.shared.provenance import provenance
from geoproj.operations.shared.scenario_runs import Plan, plan_of


def run(parameters: ProjectParameters) -> Outcome:
    p, pathway = parameters, parameters.method in PATHWAYS
    below = rising_numbers(p.below, option("below"), "5000,10000") if p.below else ()
    if below and not (below[0] > 0 and all(limit.is_integer() for limit in below)):
        cause = _("a population is a whole number above 0")
        raise InputError(option("below"), cause, _("Write it as 10000, with no comma"))
    with journal.recording() as notes:
        journal.progress(0.0, _("Reading {name}", p.population.name))
        profile = stated_profile(p.code_style)
        published = baseline_table(p.baseline, profile) if p.baseline else None
        base_year = p.base_year or (int(read_years(published).min()) if published else None)
        counts = read_counts(p, base_year)
        history = completed_history(counts, p := p.settled(counts.yearly))
        del counts
        years = DEFAULT_YEARLY_YEARS if history.yearly else DEFAULT_YEARS
        if pathway:
            years = (END - history.years[-1]) // history.step * history.step
        prepared = prepare(history, p.until or history.years[-1] + years, p)
        regions = prepared.located.regions
        wanted, plan = selected(regions, p.select), plan_of(p, prepared.located)
        notes.written = regions.only(wanted)
        if p.intervals is not None:
            count_hindcasts(prepared, p.method)  # to refuse before projecting
        runs: Mapping[str, Run]
        intervals, extra = None, dict[str, Any]()
        if not plan.scenarios and p.intervals is None and (large := prepared.in_parts(p.method)):
            runs = {plan.chosen: large}
        else:
            runs, plan, extra = _whole_runs(prepared, p, plan, published)
        report_totals(population := (chosen := runs[plan.chosen]).overview, wanted)
        if p.intervals is not None:
            assert isinstance(chosen, Projection)
            intervals = intervals_of(prepared, p.method, chosen, below)
            extra = {"intervals": {"level": p.intervals, "tested_years": intervals.tested}}
    about = provenance(_("Population projection"), p.method, p, population, notes) | extra
    about["open_age"] = chosen.base.open_age  # which an overview may lack
    return outcome(
        runs, plan, prepared.setting.history, wanted, prepared.located, about, p, intervals
    )


def _whole_runs(
    prepared: Prepared, p: ProjectParameters, plan: Plan, published: Table | None
) -> tuple[dict[str, Projection], Plan, dict[str, Any]]:
    """The baseline and its scenarios, or the pathways; their plan; and more for the provenance."""
    extra: Mapping[str, Any] = {}
    if p.method in PATHWAYS:
        baseline = read_baseline(published, prepared.setting.history) if published else None
        runs, extra = run_pathways(prepared, p, baseline)
    else:
        runs = {p.method: prepared.project(p.method, 0.5)}
    if p.lean:  # workings keep the method's assumptions in memory
        runs = {name: run.without_workings() for name, run in runs.items()}
    if not (prepared.setting.control or prepared.totals or published):
        check_migration_of_the_whole(next(iter(runs.values())))
    if len(runs) == 1:
        return plan.runs(*runs.values()), plan, dict(extra)
    return runs, Plan({}, next(iter(runs))), dict(extra)
