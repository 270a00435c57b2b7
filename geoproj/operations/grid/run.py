"""Spread a result's people over mesh cells."""

from pathlib import Path

import geopandas as gpd

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, counted
from geoproj.core.population import FEMALE, MALE
from geoproj.core.regions import Grouping
from geoproj.core.selection import selected
from geoproj.formats.files import format_of
from geoproj.formats.raster import write_raster
from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n import _
from geoproj.i18n.titles import heading
from geoproj.japan import mesh
from geoproj.operations.grid.definition import GridParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.operations.shared.weighted_cells import broad_groups, place
from geoproj.render import palettes, qgis_styles
from geoproj.results.exports import write_export
from geoproj.results.stored import open_result
from geoproj.spatial import apportion


def run(parameters: GridParameters) -> Outcome:
    stored = open_result(parameters.result, ["history"])
    boundaries, wanted = stored.shapes(_("a grid")), selected(stored.regions, parameters.select)
    at = stored.year_index(parameters.year)
    year, counts = stored.years[at], broad_groups(stored)[at]
    wanted = wanted & counts.any(axis=(1, 2))
    if not wanted.any():
        cause = _("nobody lives there in {year}", year)
        raise InputError(stored.name, cause, _("Give other regions"))
    weights = place(parameters, stored, boundaries, wanted, only_covered=parameters.select is None)
    cells, pieces, shares = weights.resized()
    bands = _bands(Grouping.of(pieces.cell).sum(apportion.summed(shares, weights.spread(counts))))
    journal.note(
        "{total:,.0f} people of {regions} in {year} are on {cells}.",
        bands["population"].sum(),
        counted(len(set(pieces.region)), "region"),
        year,
        counted(len(cells), "cell"),
    )
    basis = (
        _("the cells' population of {year}", weights.year)
        if weights.year
        else _("the cells' population")
    )
    method = _(
        "The regions' people of {year} are apportioned by {basis}; cells are not projected.",
        year,
        basis,
    )
    caption = caption_for(parameters, stored.regions, [stored.about], [method])
    layer = gpd.GeoDataFrame(
        {"mesh": cells.codes, "year": year} | bands, geometry=cells.boxes, crs=mesh.CRS
    )
    title = heading(f"population_{year}")
    style = qgis_styles.choropleth(
        "cells", "population", title, palettes.PEOPLE, caption.language, caption.synthetic
    )

    def write(path: Path) -> None:
        if format_of(path, RASTERS + EXPORTS) in RASTERS:
            titles = [caption.say(heading(f"{name}_{year}")) for name in bands]
            write_raster(path, cells, bands, titles, year, str(caption))
        else:
            write_export(path, {"cells": layer}, layer.drop(columns="geometry"), caption, [style])

    return deliverable_outcome(parameters, {"cells": layer}, caption, write, ["cells"])


def _bands(summed: Floats) -> dict[str, Floats]:
    ages = summed.sum(axis=1)
    bands = {
        "population": ages.sum(axis=1),
        "male": summed[:, MALE].sum(axis=1),
        "female": summed[:, FEMALE].sum(axis=1),
        "age_0_14": ages[:, 0],
    }
    if ages.shape[1] > 2:
        bands |= {"age_15_64": ages[:, 1], "age_65_plus": ages[:, 2:].sum(axis=1)}
    if ages.shape[1] > 3:
        bands["age_75_plus"] = ages[:, 3]
    return bands
