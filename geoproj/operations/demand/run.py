"""Compute demand from a result and rates per person."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, ratio
from geoproj.core.errors import InputError
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.formats.cells import column_key
from geoproj.formats.long_table import long_frame
from geoproj.formats.vector import region_layer
from geoproj.i18n import _
from geoproj.i18n.titles import VALUES, heading
from geoproj.inputs.demand_rates import jmap_table, read_demand_rates
from geoproj.inputs.service_counts.for_demand import rates_from_counts
from geoproj.operations.demand.definition import DemandParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.render import palettes, qgis_styles
from geoproj.results.exports import write_export
from geoproj.results.frames import wide
from geoproj.results.stored import open_result

_METHOD = _("Demand is a rate by sex and age times the population.")
_JMAP = _("The weights are the Japan Medical Association's (JMAP): read the index, not the amount.")


def run(parameters: DemandParameters) -> Outcome:
    whole = open_result(parameters.result, ["history_population"] if parameters.counts else [])
    stored = whole.only(chosen := selected(whole.regions, parameters.select))
    population, regions, years = stored.population, stored.regions, stored.years
    given = parameters.rates if isinstance(parameters.rates, Source) else None
    method, derived = [_METHOD] if given else [_METHOD, _JMAP], {}
    if counts := parameters.counts:
        year, derived["counted_rates"] = rates_from_counts(
            counts, whole.past, whole.population, chosen, parameters.counts_year
        )
        given = Source(counts.name, value=derived["counted_rates"].assign(per=1))
        method = [_METHOD, _("The rates are the counts of {year} over that year's people.", year)]
        journal.note(method[-1])
    if given is None and population.open_age < 75:
        cause = _(
            "its last age group is {open_age}+, and JMAP's weights need 75+", population.open_age
        )
        fix = _("Project with more groups, or give your own {--rates}")
        raise InputError(stored.name, cause, fix)
    journal.progress(0.5, _("Applying the rates"))
    rates = read_demand_rates(given or jmap_table(), population)
    amounts = np.array([own.applied_to(population) for own in rates.values()])
    indices = 100 * ratio(amounts, amounts[:, :1])

    axes = {"code": regions.codes, "item": np.array(list(rates)), "year": np.array(years)}
    values = {"demand": amounts, "index": indices}
    table = long_frame(axes, {name: each.transpose(2, 0, 1) for name, each in values.items()})
    table = pd.DataFrame({"code": regions.codes, "name": regions.names}).merge(table)
    caption = caption_for(parameters, regions, [stored.about], method)

    fields: dict[str, Column] = {}
    styles = []
    for item, key, amount, index in zip(rates, _keys(rates), amounts, indices, strict=True):
        fields |= wide(years, {key: amount}, 0) | wide(years, {f"{key}_index": index[1:]}, 0)
        index_title = heading(f"index_{years[-1]}")
        title = " ".join(map(caption.say, (VALUES["item"].get(item, item), index_title)))
        field = f"{key}_index_{years[-1]}"
        styles.append(
            qgis_styles.choropleth(
                "regions",
                field,
                title,
                palettes.DEMAND,
                caption.language,
                caption.synthetic,
                warned=bool(caption.doubted),
            )
        )
    everyone = np.ones(len(regions), dtype=bool)
    tables = {
        "regions": region_layer(regions, fields, everyone, stored.boundaries),
        "demand": table,
        **derived,
    }
    return deliverable_outcome(
        parameters,
        tables,
        caption,
        lambda path: write_export(path, tables, table, caption, styles),
        tables,
    )


def _keys(items: Iterable[str]) -> list[str]:
    """A distinct prefix for each item's field names."""
    keys: list[str] = []
    for item in items:
        key = re.sub(r"\W", "_", column_key(item))[:60]
        while key in keys or key.endswith("_index"):
            key += "_"
        keys.append(key)
    return keys
