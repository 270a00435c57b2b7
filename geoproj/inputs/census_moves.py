"""The census's tables of residence five years earlier: out-migration rates and origins."""

import numpy as np
from scipy import sparse

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, listed
from geoproj.core.population import Population
from geoproj.core.source import Source
from geoproj.formats.table import Table, read_table
from geoproj.i18n import Words, _
from geoproj.inputs.code_mismatch import require_same_codes
from geoproj.inputs.labels import Axis, note_undated, read_codes_among, read_years
from geoproj.inputs.rows_to_arrays import cell_keys, cohort_grid


def _observed(table: Table, history: Population) -> Table:
    """The rows of periods between the censuses. ``year`` is a period's start."""
    table = table.rows(np.isin(read_years(table), history.years[:-1]))
    if not len(table):
        fix = _("Date each period by its start, such as {year}", history.years[-2])
        raise InputError(table.name, _("none of its periods lies between the censuses"), fix)
    return table


def read_out_migration(source: Source, history: Population, name: Words) -> dict[int, Floats]:
    """Five-year rates (region, sex, cohort) by period. The last age's rate serves all above it."""
    table = _observed(read_table(source, ("code", "year", "sex", "age", "rate")), history)
    codes = read_codes_among(table, history.regions)
    require_same_codes(history.regions, name, codes.labels, source.name)
    rates = table.numbers("rate")
    fix = _("Give those who left per person present at the period's start")
    table.refuse((rates < 0) | (rates > 1), "rate", _("is outside 0 to 1"), fix)
    years = Axis.of(read_years(table))
    grid = cohort_grid(table, codes, years, "rate", rates, history.age_width)
    ages = np.minimum(np.arange(len(history.ages) - 1), grid.shape[-1] - 1)
    journal.note(
        "{name} gives out-migration in the periods from {labels}.",
        source.name,
        listed(years.labels),
    )
    return dict(zip(years.labels.tolist(), grid[..., ages], strict=True))


def read_origins(source: Source, history: Population, *, blind: bool) -> sparse.csr_array:
    """(destination, origin): movers, in the latest period if the table has several."""
    table, regions = read_table(source, ("code", "origin", "movers")), history.regions
    if "year" in table:
        table = _observed(table, history)
        years = read_years(table)
        table = table.rows(years == years.max())
    elif blind:
        note_undated(table)
    ends = {column: read_codes_among(table, regions, column) for column in ("code", "origin")}
    cell_keys(table, ends, "movers")
    movers = table.counts("movers", dash_is_zero=True)
    to, origin = (regions.places(axis.labels)[axis.index] for axis in ends.values())
    used = (to >= 0) & (origin >= 0) & (to != origin)
    if not used.any():
        fix = _("Give code (the destination) and origin the population table's codes")
        raise InputError(source.name, _("it has no moves between these regions"), fix)
    codes = np.union1d(*(axis.labels for axis in ends.values()))
    if len(outside := codes[regions.places(codes) < 0]):
        journal.note(
            "{name}: moves from or to {outside} are set aside.", source.name, listed(outside)
        )
    if len(absent := np.setdiff1d(np.arange(len(regions)), to[used])):
        journal.note(
            "{name} has no origins for {codes}, whose pool shares are not corrected for them.",
            source.name,
            listed(regions.codes[absent]),
        )
    shape = (len(regions), len(regions))
    return sparse.csr_array((movers[used], (to[used], origin[used])), shape=shape)
