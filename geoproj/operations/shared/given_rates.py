"""Given rates or components on a base population, for ``replay`` and ``vision``."""

from dataclasses import replace

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import Population
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.long_table import frames_of
from geoproj.formats.table import Table
from geoproj.i18n import Words, _
from geoproj.inputs.components import given_components
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.given_rates import given_rates
from geoproj.inputs.labels import read_codes_among, read_years
from geoproj.inputs.population import COLUMNS, population_of
from geoproj.models import components, replay
from geoproj.models.engine import Projection
from geoproj.operations.shared.preparation import require_mothers
from geoproj.results.result import ALWAYS, read_result_file, require_layers
from geoproj.results.stored import Stored


def rates_source(source: Source) -> Source:
    """The table of rates itself, or that of a yearly result, whose file does not store one."""
    if source.suffix != ".gpkg":
        return source
    try:
        stored = Stored(source.name, *read_result_file(source, (*ALWAYS, "survival", "cwr")))
    except InputError:  # any other GeoPackage is read as a table
        return source
    require_layers(source.name, stored.about, ["rates"])
    if stored.about["step"] != 1:
        return source
    return Source(source.name, value=pd.concat(frames_of(stored.rates_table()), ignore_index=True))


def with_rates(
    base: Population, name: Words, tables: tuple[Table, Table], periods: int, women: str | None
) -> tuple[Population, replay.GivenRates]:
    """Read the rates, and return ``base`` cut to their open age group, with the rates."""
    rates = given_rates(*tables, base, name, periods, women)
    open_age = rates.survival.shape[-1] * base.age_width
    require_mothers(tables[0].name, open_age, rates.women[1])
    return _cut_to(base, name, open_age), rates


def _cut_to(base: Population, name: Words, open_age: int) -> Population:
    if open_age > base.open_age:
        cause = _(
            "it ends at {open_age}+, and the rates at {other_open_age}+", base.open_age, open_age
        )
        fix = _("Give a base population with groups up to {open_age}+", open_age)
        raise InputError(name, cause, fix)
    if open_age < base.open_age:
        journal.note("The rates end at {open_age}+, so the projection does too.", open_age)
    return base.with_open_age(open_age)


def replayed(
    base: Population, rates: replay.GivenRates, periods: int
) -> tuple[Projection, dict[str, int]]:
    """Project with the rates. Also returns ``held_from`` for the provenance, if they end early."""
    if held := held_from(base, len(rates.survival), periods):
        rates = replace(rates, tfr_per_cwr=replay.project(base, rates).tfr_per_cwr)
    return replay.project(base, rates.lasting(periods)), held


def replayed_components(
    base: Population, name: Words, table: Table, periods: int
) -> tuple[Projection, dict[str, int]]:
    """As :func:`replayed`, with a ``table`` of yearly components."""
    given = given_components(table, base, name, periods)
    require_mothers(table.name, given.open_age, given.women[1])
    if given.open_age == base.open_age + 1:  # the top two ages form one cohort in any case
        base = base.changed(lambda people: np.insert(people, given.open_age, 0, axis=-1))
    base, held = _cut_to(base, name, given.open_age), held_from(base, len(given.years), periods)
    return components.project(base, given.lasting(periods)), held


def held_from(base: Population, given: int, periods: int) -> dict[str, int]:
    """Note from which year the last of the ``given`` periods is repeated, if it is."""
    if given >= periods:
        return {}
    year = base.years[-1] + base.step * given
    journal.note("From {held_from} on, the rates of the last given period are held.", year)
    return {"held_from": year}


def rated_base(
    source: Source, profile: Profile | None, year: int, tables: tuple[Table, Table]
) -> tuple[Population, tuple[Table, Table]]:
    """The base population of ``year``, and the rates and ratios for it.

    A published projection may have regions without published rates, as IPSS's has 13 villages.
    Those are left out.
    """
    table = read_counts_table(source, COLUMNS, profile, year=year, ages="fine")
    base = population_of(table, profile, year, only=True)
    with journal.silenced():
        rates, cwr = (read_codes_among(own, base.regions) for own in tables)
    rated = np.isin(base.regions.codes, rates.labels)
    if rated.all() or rated.sum() < len(rates.labels) or read_years(table).max() == year:
        return base, tables
    journal.note(
        "{name}: left out {regions} whose rates are not published: {codes}.",
        source.name,
        counted(int((~rated).sum()), "region"),
        listed(base.regions.codes[~rated]),
    )
    return base.only(rated), (tables[0], tables[1].rows(np.isin(cwr.values, rates.labels)))
