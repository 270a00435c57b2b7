"""The cells' people as fields, bands and styles."""

from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import FEMALE, MALE
from geoproj.formats.files import format_of
from geoproj.formats.geopackage import Style
from geoproj.formats.raster import write_raster
from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n import _
from geoproj.i18n.titles import heading
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells
from geoproj.operations.grid.definition import GridParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import deliverable_outcome
from geoproj.render import palettes, qgis_styles
from geoproj.results.captions import Caption
from geoproj.results.exports import write_export

Fields = dict[str, Floats]

# A 100 m cell is about a hectare, and plans test a density of 40 persons a hectare.
_BASE = "population_base"


def fields_of(people: Floats, base: Floats) -> Fields:
    """From one year's ``people`` (cell, sex, group) and the base year's totals (cell)."""
    ages = people.sum(axis=1)
    fields = {
        "population": ages.sum(axis=1),
        "male": people[:, MALE].sum(axis=1),
        "female": people[:, FEMALE].sum(axis=1),
        "age_0_14": ages[:, 0],
    }
    if ages.shape[1] > 2:
        fields |= {"age_15_64": ages[:, 1], "age_65_plus": ages[:, 2:].sum(axis=1)}
    if ages.shape[1] > 3:
        fields["age_75_plus"] = ages[:, 3]
    change = fields["population"] - base
    return fields | {_BASE: base, "change": change, "change_pct": 100 * ratio(change, base)}


def outcome(
    parameters: GridParameters,
    cells: Cells,
    by_year: Mapping[int, Fields],
    all_years: tuple[int, ...],
    caption: Caption,
) -> Outcome:
    """With ``--years`` a cell has one shape, whose fields end in their year, and a row a year."""
    codes, last, several = cells.codes, max(by_year), parameters.years is not None
    rows = pd.concat(
        [pd.DataFrame({"mesh": codes, "year": year} | by_year[year]) for year in by_year],
        ignore_index=True,
    )
    dated = {
        f"population_{all_years[0]}" if name == _BASE else f"{name}_{year}": values
        for year in by_year
        for name, values in by_year[year].items()
        if year != all_years[0] or not name.startswith("change")
    }
    bands = dated if several else by_year[last]
    frame = pd.DataFrame({"mesh": codes} | dated) if several else rows
    tables = {"cells": gpd.GeoDataFrame(frame, geometry=cells.boxes, crs=mesh.CRS)}
    if several:
        tables["cell_years"] = rows

    def title(band: str) -> str:
        return caption.say(heading(band if several or band == _BASE else f"{band}_{last}"))

    def styles(year: int) -> list[Style]:
        people = palettes.PEOPLE_IN_100M if cells.split == mesh.TENTHS else palettes.PEOPLE
        change = _("Population change (%), {first} to {last}", all_years[0], year)
        maps = [("population", heading(f"population_{year}"), people)]
        if year != all_years[0]:
            maps.append(("change_pct", change, palettes.for_years(palettes.CHANGE, all_years)))
        ending, language = f"_{year}" if several else "", caption.language
        return [
            qgis_styles.choropleth(
                "cells", name + ending, about, palette, language, caption.synthetic
            )
            for name, about, palette in maps
        ]

    def write(path: Path) -> None:
        if format_of(path, RASTERS + EXPORTS) in RASTERS:
            years = ",".join(map(str, by_year))
            write_raster(path, cells, bands, list(map(title, bands)), years, str(caption))
        else:
            latest_first = [style for year in reversed(list(by_year)) for style in styles(year)]
            write_export(path, tables, rows, caption, latest_first)

    return deliverable_outcome(parameters, tables, caption, write, ["cells"])
