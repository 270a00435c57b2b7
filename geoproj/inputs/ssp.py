"""What the SSP projections can be given: a published baseline, and facts about the regions."""

import numpy as np

from geoproj.core.arrays import Column, Floats, ratio
from geoproj.core.errors import InputError, listed
from geoproj.core.population import Population, fold_ages
from geoproj.core.profile import Profile
from geoproj.core.source import Source
from geoproj.formats.table import Table, read_table
from geoproj.i18n import _
from geoproj.inputs.count_tables import read_counts_table
from geoproj.inputs.labels import FLAGS, Axis, read_codes_among, read_years
from geoproj.inputs.population import COLUMNS, read_partial_counts
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.models.methods.ssp.pathways import CLASSES, Areas

_KNOWN = ("class", "metro", "area_km2", "did_population", "did_share")


def baseline_table(source: Source, profile: Profile | None) -> Table:
    return read_counts_table(source, COLUMNS, profile)


def read_baseline(table: Table, history: Population) -> Floats:
    """(year, region, sex, age) from the base year on; missing for the regions that it lacks."""
    dates, base = read_years(table), history.years[-1]
    years = range(base, int(dates.max()) + 1, history.step)
    if absent := sorted({*years, base, base + history.step} - set(dates.tolist())):
        fix = _(
            "Give a projection with its base year and every fifth after, or another {--base-year}"
        )
        raise InputError(table.name, _("it has no rows for {absent}", listed(absent)), fix)
    counts = [read_partial_counts(table.rows(dates == year), history.regions) for year in years]
    absent_regions = np.any([np.isnan(people[:, 0, 0]) for people in counts], axis=0)
    if absent_regions.all():
        cause = _("it covers none of the regions")
        raise InputError(table.name, cause, _("Give it the population's codes"))
    grid = np.stack([fold_ages(c, min(each.shape[-1] for each in counts)) for c in counts])
    grid[:, absent_regions] = np.nan
    factor = np.nansum(grid[0]) / history.totals[-1, ~absent_regions].sum()
    if not 0.8 < factor < 1.25:
        cause = _("its people of {base} are {factor:.3g} times the census's", base, factor)
        raise InputError(table.name, cause, _("Give it in persons, for the same regions"))
    return grid


def read_areas(source: Source, history: Population) -> Areas:
    """The parts of a merged region are summed, and must agree in class."""
    table, regions = read_table(source, ("code",)), history.regions
    if not any(column in table for column in _KNOWN):
        cause = _("it says nothing of the regions")
        raise InputError(table.name, cause, _("Give any of {known}", listed(_KNOWN)))
    codes = read_codes_among(table, regions)
    cell_keys(table, {"code": codes}, "class")
    places = regions.places(codes.labels)[codes.index]
    table, places = table.rows(places >= 0), places[places >= 0]
    if len(absent := np.setdiff1d(np.arange(len(regions)), places)):
        cause = _("it lacks {codes}", listed(regions.codes[absent]))
        raise InputError(table.name, cause, _("Add their rows"))
    groups = Axis.of(places)

    def one_each(column: str, values: Column) -> Column:
        first = values[np.unique(groups.index, return_index=True)[1]]
        problem = _("differs within a merged region")
        table.refuse(values != first[groups.index], column, problem, _("Give one"))
        return first

    def summed(column: str) -> Floats:
        return np.bincount(places, table.counts(column, dash_is_zero=True)).astype(float)

    classes = metro = area = share = None
    if "class" in table:
        names = table.parsed(
            "class",
            {c: c for c in CLASSES}.get,
            _("is no class"),
            _("Write one of {classes}", listed(CLASSES)),
        )
        classes = one_each("class", names).astype(object)
    if "metro" in table:
        metro = one_each(
            "metro", table.parsed("metro", FLAGS.get, _("is not true or false"), _("Write 1 or 0"))
        )
    if "area_km2" in table:
        problem = _("is not above 0")
        table.refuse(table.numbers("area_km2") <= 0, "area_km2", problem, _("Correct it"))
        area = summed("area_km2")
    if "did_population" in table:
        people = summed("population") if "population" in table else history.totals[-1]
        share = ratio(summed("did_population"), people, 0.0)
    elif "did_share" in table:
        problem = _("is above 1")
        table.refuse(table.counts("did_share") > 1, "did_share", problem, _("Give it from 0 to 1"))
        share = summed("did_share") / np.bincount(places)
    return Areas(classes, metro, area, share)
