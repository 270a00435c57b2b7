"""Any table of rates, smoothed over neighbours."""

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import counted, listed
from geoproj.core.selection import selected
from geoproj.i18n import _
from geoproj.inputs.code_mismatch import require_same_codes
from geoproj.inputs.labels import stated_profile
from geoproj.inputs.population import read_totals
from geoproj.inputs.rate_table import RateTable, read_rate_table
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.geography import locate
from geoproj.operations.smooth.definition import SmoothParameters
from geoproj.operations.smooth.outputs import SmoothedRates
from geoproj.results.captions import labelled
from geoproj.spatial.smoothing import plain_mean, regional_centres, trimmed_mean

_ANY_YEAR = 9999


def run(parameters: SmoothParameters) -> Outcome:
    name = parameters.rates.name
    journal.progress(0.0, _("Reading {name}", name))
    table = read_rate_table(parameters.rates, stated_profile(parameters.code_style))
    located = locate(table.regions, name, parameters)
    regions, neighbours = located.regions, located.neighbours
    wanted = selected(regions, parameters.select)

    keep = np.zeros(len(regions), dtype=bool)
    if parameters.population is not None:
        source = parameters.population
        populated, totals, year = read_totals(source, regions.profile, parameters.base_year)
        require_same_codes(regions, name, populated.codes, source.name)
        regions = regions.completed_by(populated)
        keep = regional_centres(totals, neighbours)
        if parameters.mean == "trimmed":
            keep |= regions.designated(year or _ANY_YEAR)
        journal.note(
            "Rates stay in {regions}: {codes}.",
            counted(int(keep.sum()), "region"),
            listed(regions.codes[keep]),
        )

    journal.progress(0.7, _("Smoothing"))
    if parameters.mean == "trimmed":
        smoothed = trimmed_mean(table.rates, neighbours, keep)
    else:
        smoothed = plain_mean(table.rates, neighbours.within(regions.parents.index), keep)
    _report(table, smoothed)
    description = labelled(
        _("Rates smoothed over neighbours by geoproj."), regions, parameters.language
    )
    rates = SmoothedRates(
        table, smoothed, regions, wanted, located.boundaries, description, parameters.language
    )
    frame = rates.frame if parameters.rates.path is None else rates.frame.reset_index(drop=True)
    return Outcome(lambda: frame, {"result": rates.write}, rates.layers, description)


def _report(table: RateTable, smoothed: Floats) -> None:
    if table.group_columns:
        groups = counted(table.rates.shape[1], "group")
        journal.note(
            "Smoothed {groups} apart, by {group_columns}.", groups, listed(table.group_columns)
        )
    if absent := table.rates.size - len(table.table):
        journal.note(
            "{combinations} of code and group with no row took no part. If that is unexpected, "
            "remove the columns that are not groups.",
            counted(absent, "combination"),
        )
    before, after = (int(np.isnan(rates[table.cells]).sum()) for rates in (table.rates, smoothed))
    if before:
        journal.note(
            "Of {rates}, {before:,} became the neighbours' mean; {after:,} had no neighbour with a "
            "rate and stay empty.",
            counted(before, "missing rate"),
            before - after,
            after,
        )
