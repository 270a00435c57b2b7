"""A result and rates per person to demand."""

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
from geoproj.i18n.text import Text
from geoproj.i18n.titles import VALUES, heading
from geoproj.inputs.demand_rates import jmap_table, read_demand_rates
from geoproj.operations.demand.definition import DemandParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, handed_over
from geoproj.render import palettes, qgis_styles
from geoproj.results.exports import write_export
from geoproj.results.frames import wide
from geoproj.results.stored import open_result

_METHOD = Text(
    "Demand is a rate by sex and age times the population.", "需要量 = 男女・年齢別の率 × 人口。"
)
_JMAP = Text(
    "The weights are the Japan Medical Association's (JMAP): read the index, not the amount.",
    "係数は日本医師会の地域医療情報システム（JMAP）によるもので、指数にのみ意味があります。",
)


def run(parameters: DemandParameters) -> Outcome:
    stored = open_result(parameters.result)
    stored = stored.only(selected(stored.regions, parameters.select))
    population, regions, years = stored.population, stored.regions, stored.years
    given = parameters.rates if isinstance(parameters.rates, Source) else None
    if given is None and population.open_age < 75:
        cause = f"its last age group is {population.open_age}+, and JMAP's weights need 75+"
        raise InputError(stored.name, cause, "Project with more groups, or give your own --rates")
    journal.progress(0.5, "Applying the rates")
    rates = read_demand_rates(given or jmap_table(), population)
    amounts = np.array(
        [own.applied_to(population.counts, population.age_width) for own in rates.values()]
    )
    indices = 100 * ratio(amounts, amounts[:, :1])

    axes = {"code": regions.codes, "item": np.array(list(rates)), "year": np.array(years)}
    values = {"demand": amounts, "index": indices}
    table = long_frame(axes, {name: each.transpose(2, 0, 1) for name, each in values.items()})
    table = pd.DataFrame({"code": regions.codes, "name": regions.names}).merge(table)
    caption = caption_for(parameters, regions, [stored.about], [_METHOD] + [_JMAP] * (not given))

    fields: dict[str, Column] = {}
    styles = []
    for item, key, amount, index in zip(rates, _keys(rates), amounts, indices, strict=True):
        fields |= wide(years, {key: amount}, 0) | wide(years, {f"{key}_index": index[1:]}, 0)
        title = VALUES["item"].get(item, Text(item, item)).of(caption.language)
        title += (
            " "
            + heading(f"index_{years[-1]}", caption.language)
            + " (synthetic)" * caption.synthetic
        )
        field = f"{key}_index_{years[-1]}"
        styles.append(
            qgis_styles.choropleth("regions", field, title, palettes.DEMAND, caption.language)
        )
    everyone = np.ones(len(regions), dtype=bool)
    tables = {
        "regions": region_layer(regions, fields, everyone, stored.boundaries),
        "demand": table,
    }
    return handed_over(
        parameters,
        tables,
        caption,
        lambda path: write_export(path, tables, table, caption, styles),
        tables,
    )


def _keys(items: Iterable[str]) -> list[str]:
    """Distinct starts of fields' names."""
    keys: list[str] = []
    for item in items:
        key = re.sub(r"\W", "_", column_key(item))[:60]
        while key in keys or key.endswith("_index"):
            key += "_"
        keys.append(key)
    return keys
