"""Where a result's people live in its base year, as pieces of mesh cells."""

from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from scipy import sparse

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats, Ints, ratio
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import SEXES
from geoproj.i18n import _
from geoproj.inputs.mesh_population import AGE_BOUNDS, MeshPopulation
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells
from geoproj.operations.shared.cell_weights import check_cells, read_cells
from geoproj.operations.shared.weight_options import WeightOptions
from geoproj.results.stored import Stored
from geoproj.spatial import apportion
from geoproj.spatial.apportion import WHOLE, Pieces
from geoproj.spatial.boundaries import Boundaries

_USABLE = 0.5  # the least share of a region's people that the cells must hold
_SMALL_AREA = 10  # square kilometres
_FEW_CELLS = 2
_MOST_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class WeightedCells:
    """Pieces: one for each pair of a cell and a region that has people, or room for them, in it.

    ``region`` (piece) is an index into the result's regions, and ``boxes`` (piece) has the cells'
    whole rectangles, in ``mesh.CRS``. A piece's people live where its rectangle and its region
    overlap. Off a drawn coast the two may not meet at all, and are then up to 1 km apart.

    ``people`` (piece, sex, group) are the base year's, and add up to each region's in each group.
    The groups start at ``AGE_BOUNDS`` (0, 15, 65, 75), less any above the result's open age.
    ``by_area`` (region) flags those spread by area, and ``year`` is the weights', if they say.
    """

    cells: Cells
    pieces: Pieces
    weights: Floats
    people: Floats
    by_area: Flags
    year: int | None

    @property
    def region(self) -> Ints:
        return self.pieces.region

    @cached_property
    def boxes(self) -> Column:
        return self.cells.boxes[self.pieces.cell]

    @cached_property
    def shares(self) -> Floats:
        """(piece, sex, group): its part of its region's people. They add up to 1 in each region.

        Where the region has nobody of a group in the base year, the weights give the shares.
        """
        of_all = self.weights / self.pieces.by_region(self.weights)[self.region]
        sums = self.pieces.by_region(self.people)[self.region]
        return ratio(self.people, sums, of_all[:, None, None])


@dataclass(frozen=True, eq=False)
class Placement:
    """The pieces of the weights' own cells, before any year's people are laid on them.

    ``weights`` (piece) tell how many live in each, and ``structure`` (piece, sex, group) who.
    ``given`` is all that was read, scaled to people. ``shapes`` (region) are in degrees, and
    ``split`` is the size that was asked for.
    """

    cells: Cells
    pieces: Pieces
    weights: Floats
    structure: Floats
    by_area: Flags
    given: MeshPopulation | None
    shapes: Column
    split: int

    @property
    def year(self) -> int | None:
        return self.given.year if self.given else None

    def spread(self, counts: Floats) -> Floats:
        """(region, sex, group) -> (piece, sex, group), with each region's sums kept."""
        structure = np.add.reduceat(self.structure, range(counts.shape[-1]), axis=-1)
        return apportion.spread(self.pieces, self.weights, structure, counts)

    def resized(self) -> tuple[Cells, Pieces, sparse.csr_array]:
        """The cells and pieces of the size asked for, and the shares (new piece, piece)."""
        own = self.cells.only(self.pieces.cell)
        if self.cells.split % self.split == 0:
            source, cells, shares = np.arange(len(own)), own.coarser(self.split), np.ones(len(own))
        else:
            check_cells(self.pieces.area.sum() * (self.split / own.split) ** 2, _MOST_CELLS)
            source, cells, overlaps = own.overlaps(self.split)
            land = apportion.area_within(overlaps, self.shapes[self.pieces.region[source]])
            offshore = np.bincount(source, land)[source] == 0
            land[offshore] = shapely.area(overlaps[offshore])
            shares = land / np.bincount(source, land)[source]
            kept = shares > 1e-9
            source, cells, shares = source[kept], cells.only(kept), shares[kept]
        keys, cell = np.unique(cells.keys, return_inverse=True)
        regions = self.pieces.regions
        pairs, target = np.unique(cell * regions + self.pieces.region[source], return_inverse=True)
        matrix = sparse.csr_array((shares, (target, source)), (len(pairs), len(own)))
        area = matrix @ self.pieces.area * (self.split / own.split) ** 2
        return Cells(self.split, keys), Pieces(*np.divmod(pairs, regions), area, regions), matrix


def weighted_cells(
    options: WeightOptions, stored: Stored, boundaries: Boundaries, wanted: Flags | None = None
) -> WeightedCells:
    """The base year's people of the ``wanted`` regions (by default all), on cells.

    Open ``stored`` with its layer ``history``. ``boundaries`` has all its regions. Every wanted
    region gets pieces: by area, with a warning, if the weights miss it.
    """
    if wanted is None:
        wanted = np.ones(len(stored.regions), dtype=bool)
    placed = place(options, stored, boundaries, wanted)
    cells, pieces, shares = placed.resized()
    people = apportion.summed(shares, placed.spread(broad_groups(stored)[0]))
    weights = shares @ placed.weights
    return WeightedCells(cells, pieces, weights, people, placed.by_area, placed.year)


def broad_groups(stored: Stored) -> Floats:
    """(year, region, sex, group): the result's people in the groups of the mesh tables."""
    people = stored.population
    bounds = [age // people.age_width for age in AGE_BOUNDS if age <= stored.about["open_age"]]
    return np.add.reduceat(people.counts, bounds, axis=-1)


def place(
    options: WeightOptions,
    stored: Stored,
    boundaries: Boundaries,
    wanted: Flags,
    *,
    only_covered: bool = False,
) -> Placement:
    """Cut the weights' cells by the regions.

    With ``only_covered``, the regions that the weights miss are left out if they are the most.
    """
    shapes = _in_degrees(stored, boundaries)
    if not options.weighted:
        small = np.median(boundaries.only(wanted).areas()) < _SMALL_AREA
        split = mesh.SIZES[options.size or ("100m" if small else "1km")]
        cells, land = _land(shapes, wanted, split)
        return Placement(cells, land, land.area, _alike(land), wanted, None, shapes, split)

    given, split = read_cells(options, stored.years[0], shapes[wanted])
    journal.progress(0.4, _("Sharing out {cells}", counted(len(given.cells), "cell")))
    cells, boxes, people = given.cells, given.cells.boxes, given.people
    pieces = Pieces.of(boxes, shapes, near=True)
    census, sea = _census(stored, given.year), apportion.at_sea(boxes, pieces)
    residents, covered = apportion.residents(pieces, people, census, sea)
    reach = np.maximum(covered, _room(pieces, given, shapes, census))
    wanted = _within_reach(stored, wanted, reach, whole=not only_covered)
    found = pieces.by_region(residents)
    scale = apportion.typical(ratio(census, found, 0.0), found) or 1.0
    given = replace(given, people=scale * people)
    bare, lived = wanted & (covered < _USABLE), stored.population.totals.any(axis=0)
    used = (wanted & ~bare)[pieces.region]
    if cells.split % split:  # cut finer, they would be drawn across a neighbour's land
        used &= ~apportion.strays(pieces, residents, people)
    pieces, weights = pieces.only(used), residents[used]
    structure = given.structure[pieces.cell]
    if (missed := bare & lived & (reach < _USABLE)).any():
        journal.warn(
            "The cells hold few or none of the people of {codes}: they are spread by area.",
            listed((named := stored.regions.entries(missed)).values()),
            regions=named,
        )
    if bare.any():
        more, land = _land(shapes, bare, cells.split)
        keys = np.append(cells.keys[pieces.cell], more.keys[land.cell])
        keys, cell = np.unique(keys, return_inverse=True)
        region, area = np.append(pieces.region, land.region), np.append(pieces.area, land.area)
        cells, pieces = Cells(cells.split, keys), replace(land, cell=cell, region=region, area=area)
        weights, structure = np.append(weights, land.area), np.vstack([structure, _alike(land)])
    if (partly := wanted & lived & ~bare & (reach < WHOLE)).any():
        journal.warn(
            "The cells hold under {whole:.0%} of the people of {codes}, yet get them all. If a "
            "file of cells is missing, add it.",
            WHOLE,
            listed((named := stored.regions.entries(partly)).values()),
            regions=named,
        )
    return Placement(cells, pieces, weights, structure, bare, given, shapes, split)


def _room(pieces: Pieces, given: MeshPopulation, shapes: Column, census: Floats) -> Floats:
    """(region): for a small area among inhabited cells, all their people over its own; else 0.

    It may be far denser than its cells, so its share by area does not show that any are missing.
    """
    size = shapely.area(shapes) / np.prod(mesh.cell_size(given.cells.split))
    among = (size < _FEW_CELLS) & (pieces.by_region(pieces.area) > _USABLE * size)
    return among * ratio(pieces.by_region(given.people[pieces.cell]), census, 0.0)


def _land(shapes: Column, wanted: Flags, split: int) -> tuple[Cells, Pieces]:
    """The cells that the ``wanted`` regions lie in, and their pieces."""
    check_cells(shapely.area(shapes[wanted]).sum() / np.prod(mesh.cell_size(split)), _MOST_CELLS)
    cells = Cells.around(shapes[wanted], split)
    return cells, Pieces.of(cells.boxes, np.where(wanted, shapes, shapely.Polygon()))


def _alike(pieces: Pieces) -> Floats:
    shape = (len(pieces.cell), len(SEXES), len(AGE_BOUNDS))
    return np.full(shape, 1 / np.prod(shape[1:]))


def _in_degrees(stored: Stored, boundaries: Boundaries) -> Column:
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
        return wanted
    journal.note(
        "The cells cover only {codes}. The other {regions} are left out; name any with {--select}.",
        listed(stored.regions.codes[reached], 4),
        counted(int((wanted & ~reached).sum()), "region"),
    )
    return reached
