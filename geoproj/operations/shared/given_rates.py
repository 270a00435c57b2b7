"""Given rates on a base population: what ``replay`` and ``vision`` share."""

from dataclasses import replace

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.population import Population
from geoproj.formats.table import Table
from geoproj.i18n import Words, _
from geoproj.inputs.given_rates import given_rates
from geoproj.models import replay
from geoproj.models.engine import Projection
from geoproj.operations.shared.preparation import require_mothers


def with_rates(
    base: Population, name: Words, tables: tuple[Table, Table], periods: int, women: str | None
) -> tuple[Population, replay.GivenRates]:
    """Read the rates, and return ``base`` cut to their open age group, with the rates."""
    rates = given_rates(*tables, base, name, periods, women)
    open_age = rates.survival.shape[-1] * base.age_width
    require_mothers(tables[0].name, open_age, rates.women[1])
    if open_age > base.open_age:
        cause = _(
            "it ends at {open_age}+, and the rates at {other_open_age}+", base.open_age, open_age
        )
        fix = _("Give a base population with groups up to {open_age}+", open_age)
        raise InputError(name, cause, fix)
    if open_age < base.open_age:
        journal.note("The rates end at {open_age}+, so the projection does too.", open_age)
    return base.with_open_age(open_age), rates


def replayed(
    base: Population, rates: replay.GivenRates, periods: int
) -> tuple[Projection, dict[str, int]]:
    """Project with the rates. Also returns ``held_from`` for the provenance, if they end early."""
    held = {}
    if len(rates.survival) < periods:
        held["held_from"] = base.years[-1] + base.step * len(rates.survival)
        journal.note(
            "From {held_from} on, the rates of the last given period are held.", held["held_from"]
        )
        rates = replace(rates, tfr_per_cwr=replay.project(base, rates).tfr_per_cwr)
    return replay.project(base, rates.lasting(periods)), held
