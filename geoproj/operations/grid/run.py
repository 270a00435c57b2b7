"""Spread a result's people over mesh cells."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import FEMALE, MALE
from geoproj.core.regions import Grouping
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.formats.files import format_of
from geoproj.formats.raster import read_weights, write_raster
from geoproj.formats.suffixes import EXPORTS, RASTERS
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.i18n.titles import heading
from geoproj.inputs.mesh_population import AGE_BOUNDS, MeshPopulation, read_mesh
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells
from geoproj.operations.grid.definition import GridParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.render import palettes, qgis_styles
from geoproj.results.captions import CREDITS_FILE
from geoproj.results.exports import write_export
from geoproj.results.stored import Stored, open_result
from geoproj.spatial import apportion
from geoproj.spatial.apportion import WHOLE, Pieces

_USABLE = 0.5  # the least share of a region's people that the cells must hold


def run(parameters: GridParameters) -> Outcome:
    stored = open_result(parameters.result, ["history"])
    shapes, wanted = _in_degrees(stored), selected(stored.regions, parameters.select)
    at, codes = stored.year_index(parameters.year), stored.regions.codes
    year, people = stored.years[at], stored.population.counts[at]
    weights, split = _weights(parameters, stored, shapes[wanted])

    journal.progress(0.4, _("Sharing out {cells}", counted(len(weights.cells), "cell")))
    pieces = Pieces.of(weights.cells.boxes, shapes, near=True)
    census, sea = _census(stored, weights.year), apportion.at_sea(weights.cells.boxes, pieces)
    residents, covered = apportion.residents(pieces, weights.people, census, sea)
    wanted = _within_reach(stored, wanted, covered, whole=parameters.select is not None)
    wanted &= people.any(axis=(1, 2))
    if not wanted.any():
        cause = _("nobody lives there in {year}", year)
        raise InputError(stored.name, cause, _("Give other regions"))

    bounds = [
        age // stored.population.age_width for age in AGE_BOUNDS if age <= stored.about["open_age"]
    ]
    counts = np.add.reduceat(people, bounds, axis=-1)
    structure = np.add.reduceat(weights.structure, range(len(bounds)), axis=-1)
    used = (wanted & (covered >= _USABLE))[pieces.region]
    parts = [(weights.cells, pieces.only(used), residents[used], structure[pieces.cell[used]])]
    if (bare := wanted & (covered < _USABLE)).any():
        journal.warn(
            "The cells hold few or none of the people of {codes}: they are spread by area.",
            listed(codes[bare]),
            regions=codes[bare],
        )
        cells = Cells.around(shapes[bare], weights.cells.split)
        land = Pieces.of(cells.boxes, np.where(bare, shapes, shapely.Polygon()))
        parts.append((cells, land, land.area, np.ones((len(land.area), *counts.shape[1:]))))
    if (partly := wanted & ~bare & (covered < WHOLE)).any():
        journal.warn(
            "The cells hold under {whole:.0%} of the people of {codes}, yet get them all. If a "
            "file of cells is missing, add it.",
            WHOLE,
            listed(codes[partly]),
            regions=codes[partly],
        )
    cells, bands = _gridded(parts, counts, split)
    journal.note(
        "{total:,.0f} people of {regions} in {year} are on {cells}.",
        bands["population"].sum(),
        counted(int(wanted.sum()), "region"),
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


def _in_degrees(stored: Stored) -> Column:
    boundaries = stored.shapes(_("a grid"))
    try:
        shapes = gpd.GeoSeries(boundaries.shapes, crs=boundaries.crs).to_crs(mesh.CRS)
        west, south, east, north = shapes.total_bounds
    except pyproj.exceptions.ProjError:
        west = south = east = north = np.nan
    if not (west > mesh.WEST + 1 and east < mesh.EAST and south > 1 and north < mesh.NORTH):
        cause = _(
            "its regions are not within the JIS mesh ({west}-{east}°E, 0-{north}°N)",
            mesh.WEST,
            mesh.EAST,
            mesh.NORTH,
        )
        raise InputError(stored.name, cause, _("Check the boundaries' CRS"))
    return shapely.make_valid(np.array(shapes.array))


def _weights(p: GridParameters, stored: Stored, shapes: Column) -> tuple[MeshPopulation, int]:
    """The cells' people, and the size of the cells to write."""
    if p.weights is not None:
        journal.progress(0.2, _("Reading {name}", p.weights.name))
        split = mesh.SIZES[p.size or "1km"]
        bounds = shapely.total_bounds(shapes) + 0.02 * np.array([-1, -1, 1, 1])
        return MeshPopulation.of_totals(*read_weights(p.weights, bounds, split)), split
    sources = [file for source in p.mesh or () for file in _files(source)]
    journal.progress(0.2, _("Reading {sources}", listed((source.name for source in sources), 3)))
    weights = read_mesh(sources, p.mesh_year, stored.years[0])
    split = mesh.SIZES[p.size] if p.size else min(weights.cells.split, max(mesh.SIZES.values()))
    if split > weights.cells.split:
        cause = _("the cells of {name} are larger than {size}", sources[0].name, p.size)
        raise InputError(option("size"), cause, _("Give a table of that size, or leave it out"))
    return weights, split


def _files(source: Source) -> list[Source]:
    """The source, or each table in it if it is a folder: all Japan is over a hundred files."""
    if source.path is None or not source.path.is_dir():
        return [source]
    endings = (".zip", ".txt", ".csv", ".gz")
    paths = sorted(
        p for p in source.path.iterdir() if p.suffix.lower() in endings and p.name != CREDITS_FILE
    )
    if not paths:
        cause = _("this folder holds no table")
        raise InputError(source.name, cause, _("Put the mesh files into it"))
    return [replace(source, name=str(path), path=path) for path in paths]


def _census(stored: Stored, year: int | None) -> Floats:
    """(region): the people of the cells' year, if the result has it, or else of its base."""
    if year is not None and year < stored.years[0] and year in stored.about["censuses"]:
        return stored.cube("history", "population", year=[year], code=stored.regions.codes)[0]
    return stored.population.totals[stored.years.index(year) if year in stored.years else 0]


def _within_reach(stored: Stored, wanted: Flags, covered: Floats, *, whole: bool) -> Flags:
    """``wanted``, or only its covered regions if those are under half and ``whole`` is false."""
    reached = wanted & (covered >= _USABLE)
    if not reached.any():
        cause = _("the cells cover none of {codes}", listed(stored.regions.codes[wanted], 4))
        raise InputError(stored.name, cause, _("Give the mesh population of those regions"))
    if whole or 2 * reached.sum() >= wanted.sum():
        return wanted.copy()
    journal.note(
        "The cells cover only {codes}. The other {regions} are left out; name any with {--select}.",
        listed(stored.regions.codes[reached], 4),
        counted(int((wanted & ~reached).sum()), "region"),
    )
    return reached


def _gridded(
    parts: list[tuple[Cells, Pieces, Floats, Floats]], counts: Floats, split: int
) -> tuple[Cells, dict[str, Floats]]:
    """The cells and their people by band, from ``parts``: (cells, pieces, weights, structure)."""
    keys, people, groups = [], [], counts[0].size
    for cells, pieces, weights, structure in parts:
        keys.append(cells.only(pieces.cell).coarser(split).keys)
        people.append(
            apportion.spread(
                pieces, weights, structure.reshape(-1, groups), counts.reshape(-1, groups)
            )
        )
    places = Grouping.of(np.concatenate(keys))
    summed = places.sum(np.concatenate(people).reshape(-1, *counts.shape[1:]))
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
    return Cells(split, places.labels), bands
