"""Which people of a result belong to which zone."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely
from scipy import sparse

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, Ints, ratio
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import Population
from geoproj.core.regions import WHOLE, Regions
from geoproj.i18n import _
from geoproj.inputs.mesh_population import AGE_BOUNDS
from geoproj.inputs.zones import Zones, distances, listed_shares, outlines
from geoproj.japan import mesh
from geoproj.japan.profile import LOCAL_CODES, TEXT_CODES
from geoproj.models.engine import Estate
from geoproj.operations.zones.definition import ZonesParameters
from geoproj.results.stored import Stored
from geoproj.spatial.boundaries import Boundaries, Plane, dissolved
from geoproj.spatial.overlay import Overlay

_SLACK = 0.02  # by which a region's shares may miss their sum, through rounding or stray lines


@dataclass(frozen=True, eq=False)
class Sharing:
    """The parts of regions that lie in ``zones``: each part's ``zone`` and ``region``.

    ``shares`` (part, sex, group) are of that region's people, in the groups that start at
    ``AGE_BOUNDS``; or (part, 1, 1), if all have the same. ``in_any`` (region, sex, group) is the
    share in at least one zone, and ``overall`` (part) that of everyone. ``by`` tells how a region
    that is cut is shared. ``hectares`` (zone) are missing, and ``draw`` is None, without shapes.
    """

    zones: Regions
    zone: Ints
    region: Ints
    shares: Floats
    in_any: Floats
    overall: Floats
    by: str
    hectares: Floats
    draw: Callable[[], Boundaries] | None
    distances: Sequence[float] = ()  # of the buffers, in metres

    @property
    def is_even(self) -> bool:
        return self.shares.shape[1:] == (1, 1)

    @property
    def overlap(self) -> bool:
        return bool(
            (_by_region(self.shares, self.region, len(self.in_any)) > self.in_any + 1e-6).any()
        )

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """(zone, region): the ``overall`` shares."""
        return self._matrix(self.overall)

    def _matrix(self, shares: Floats) -> sparse.csr_array:
        return sparse.csr_array(
            (shares, (self.zone, self.region)), (len(self.zones), len(self.in_any))
        )

    def of_totals(self, values: Floats) -> Floats:
        """(..., region, a, b) -> (..., zone, a, b), for what is not by sex and age."""
        return _product(self.matrix, values)

    def of_people(self, people: Floats, age_width: int) -> Floats:
        """(..., region, sex, age) -> (..., zone, sex, age)."""
        if self.is_even:
            return self.of_totals(people)
        found = np.empty((*people.shape[:-3], len(self.zones), *people.shape[-2:]))
        starts = [*(age // age_width for age in AGE_BOUNDS[: self.shares.shape[-1]]), None]
        for sex, group in np.ndindex(self.shares.shape[1:]):
            cells = (..., slice(sex, sex + 1), slice(starts[group], starts[group + 1]))
            found[cells] = _product(self._matrix(self.shares[:, sex, group]), people[cells])
        return found

    def with_estates(self, people: Population, estates: Sequence[Estate]) -> tuple[Floats, Floats]:
        """The people by zone (year, zone, sex, age), and those in any zone (year).

        Those of the ``estates`` are in the zones that hold their points, and the rest are shared.
        """
        rest, at_points = (
            people.counts,
            np.zeros((len(people.years), len(self.zones), *people.counts.shape[-2:])),
        )
        in_any = np.zeros(len(people.years))
        if estates and self.draw and self.by != "table":
            rest, shapes = rest.copy(), self.draw().shapes
            for own in estates:
                held = shapely.intersects_xy(shapes, *own.point)
                if held.any() or (self.in_any[own.region] < 1).any():  # not on a strip between
                    taken = np.minimum(own.people, rest[:, own.region])
                    rest[:, own.region] -= taken
                    at_points[:, held] += taken[:, None]
                    in_any += held.any() * taken.sum(axis=(1, 2))
        starts = np.array(AGE_BOUNDS[: self.in_any.shape[-1]]) // people.age_width
        in_any += (np.add.reduceat(rest, starts, axis=-1) * self.in_any).sum(axis=(1, 2, 3))
        return self.of_people(rest, people.age_width) + at_points, in_any


def _product(matrix: sparse.csr_array, values: Floats) -> Floats:
    first = np.moveaxis(values, -3, 0)
    summed = matrix @ first.reshape(len(first), -1)
    return np.moveaxis(summed.reshape(len(summed), *first.shape[1:]), 0, -3)


def _by_region(shares: Floats, region: Ints, regions: int) -> Floats:
    sums = np.zeros((regions, *shares.shape[1:]))
    np.add.at(sums, region, shares)
    return sums


def sharing_of(zones: Zones, stored: Stored, wanted: Flags, p: ZonesParameters) -> Sharing:
    """Share the ``wanted`` regions among the zones. Zones that hold none of them are left out."""
    profile = TEXT_CODES if stored.regions.profile == TEXT_CODES else LOCAL_CODES
    labels = {"name": zones.names, "parent": np.full(len(zones.names), WHOLE, dtype=object)}
    areas = Regions(zones.grouping.labels, profile, labels)
    found = (_listed if zones.features.shapes is None else _drawn)(zones, areas, stored, wanted, p)
    if (used := np.isin(np.arange(len(areas)), found.zone)).all():
        return found
    if not used.any():
        fix = _("Give zones of the same place, and check the layer's CRS")
        raise InputError(zones.table.name, _("no zone has any part of the regions"), fix)
    journal.note(
        "Left out {zones} with no part of the regions: {names}.",
        counted(int((~used).sum()), "zone"),
        listed(areas.names[~used]),
    )
    zone = np.searchsorted(np.flatnonzero(used), found.zone)
    return replace(found, zones=areas.only(used), zone=zone, hectares=found.hectares[used])


def _listed(
    zones: Zones, areas: Regions, stored: Stored, wanted: Flags, p: ZonesParameters
) -> Sharing:
    p.refuse_changed(["within", "mesh", "weights"], _("with zones that are a table of regions"))
    zone, region, shares = listed_shares(zones, stored.regions)
    kept = wanted[region] & (shares > 0)
    zone, region, shares = zone[kept], region[kept], shares[kept]
    sums = np.bincount(region, shares, len(wanted))
    whole = np.abs(sums - 1) <= _SLACK
    shares = np.where(whole[region], shares / sums[region], shares)
    in_any = np.where(whole, 1, np.minimum(sums, 1))
    hectares, shapes = np.full(len(areas), np.nan), stored.boundaries
    if shapes:
        hectares = np.bincount(zone, 100 * shapes.areas()[region] * shares, len(areas))

    def draw() -> Boundaries:
        assert shapes is not None
        used = np.isin(np.arange(len(areas)), zone)
        return Boundaries(areas.only(used), dissolved(shapes.shapes[region], zone), shapes.crs)

    cells = (shares[:, None, None], in_any[:, None, None])
    return Sharing(areas, zone, region, *cells, shares, "table", hectares, draw if shapes else None)


def _drawn(
    zones: Zones, areas: Regions, stored: Stored, wanted: Flags, p: ZonesParameters
) -> Sharing:
    boundaries = stored.shapes(_("a sum over drawn zones"))
    regions = gpd.GeoSeries(boundaries.shapes, crs=boundaries.crs)
    plane = Plane.around(regions[wanted])
    land = np.array(plane.to_metres(regions).make_valid().array)
    land[~wanted] = shapely.Polygon()
    drawn = plane.to_metres(zones.features.shapes_in(boundaries.crs)).make_valid()
    reach = distances(zones, p.within)
    cut = Overlay.of(outlines(zones, drawn, reach), land)
    by, people = "area", np.ones((len(land), 1, 1))
    if p.weighted and len(cut.zone):
        # Rasters take a tenth of a second to import.
        from geoproj.operations.shared.weighted_cells import broad_groups, weighted_cells

        reached = np.isin(np.arange(len(land)), cut.region)
        cells = weighted_cells(p, stored, boundaries, reached)
        boxes = plane.to_metres(gpd.GeoSeries(cells.boxes, crs=mesh.CRS))
        shares, in_any = cut.by_cells(np.array(boxes.array), cells.region, cells.shares)
        by, people = "mesh" if p.mesh else "weights", broad_groups(stored)[0] + 1e-9
    else:
        shares, in_any = (each[:, None, None] for each in cut.by_area())

    # Lines never quite meet: those in a strip in no zone, or in two, go to the zones beside it.
    sums = _by_region(shares, cut.region, len(land))
    counted_once = np.where(sums <= (1 + _SLACK) * in_any, sums, in_any)
    if not reach.any():
        in_any[cut.nearly_covered()] = 1
    shares = shares * ratio(in_any, counted_once, 0.0)[cut.region]
    overall = (shares * people[cut.region]).sum(axis=(1, 2)) / people[cut.region].sum(axis=(1, 2))
    hectares = np.bincount(cut.zone, shapely.area(cut.parts), len(areas)) / 1e4

    def draw() -> Boundaries:
        used = np.isin(np.arange(len(areas)), cut.zone)
        shapes = plane.back(dissolved(cut.parts, cut.zone))
        return Boundaries(areas.only(used), shapes, boundaries.crs)

    used = np.unique(reach[reach > 0]).tolist()
    return Sharing(areas, cut.zone, cut.region, shares, in_any, overall, by, hectares, draw, used)
