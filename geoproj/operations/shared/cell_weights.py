"""The cells' people as the options give them: from mesh tables or a raster."""

from dataclasses import replace

import numpy as np
import shapely

from geoproj.core import journal
from geoproj.core.arrays import Column
from geoproj.core.errors import InputError, listed
from geoproj.core.source import Source
from geoproj.formats.raster import read_weights
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.inputs.mesh_population import MeshPopulation, read_mesh
from geoproj.japan import mesh
from geoproj.operations.shared.weight_options import WeightOptions
from geoproj.results.captions import CREDITS_FILE

_MARGIN = 0.02  # degrees round the regions, for cells off their drawn coast
_MOST_PIXELS = 400_000_000
_FEWER = _("Give larger cells, or fewer regions with {--select}")


def read_cells(
    options: WeightOptions, base_year: int, shapes: Column
) -> tuple[MeshPopulation, int]:
    """The cells' people, and the ``split`` of the cells to write. ``shapes`` are in degrees."""
    if options.weights is not None:
        journal.progress(0.2, _("Reading {name}", options.weights.name))
        split = mesh.SIZES[options.size or "1km"]
        bounds = shapely.total_bounds(shapes) + _MARGIN * np.array([-1, -1, 1, 1])
        rows, columns = mesh.span(bounds, split)
        check_cells(len(rows) * len(columns), _MOST_PIXELS)
        return MeshPopulation.of_totals(*read_weights(options.weights, bounds, split)), split
    sources = [file for source in options.mesh or () for file in _files(source)]
    journal.progress(0.2, _("Reading {sources}", listed((source.name for source in sources), 3)))
    people = read_mesh(sources, options.mesh_year, base_year)
    own = people.cells.split
    if options.size is None:
        return people, own if own in mesh.SIZES.values() else mesh.SIZES["250m"]
    split = mesh.SIZES[options.size]
    # The census has no table of 100 m cells to give instead.
    if split > own and split != mesh.TENTHS:
        cause = _("the cells of {name} are larger than {size}", sources[0].name, options.size)
        raise InputError(option("size"), cause, _("Give a table of that size, or leave it out"))
    return people, split


def check_cells(count: float, most: int, fix: Message = _FEWER) -> None:
    if count > most:
        cause = _("it takes about {count:,.0f} cells, and the limit is {most:,}", count, most)
        raise InputError(option("size"), cause, fix)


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
