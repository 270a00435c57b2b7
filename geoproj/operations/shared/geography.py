"""From a job's boundaries, graph and links to its regions' neighbours."""

from dataclasses import dataclass

import numpy as np

from geoproj.core import journal
from geoproj.core.profile import Profile
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.i18n import Words, _
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.code_mismatch import require_same_codes
from geoproj.inputs.graphs import apply_links, read_graph
from geoproj.inputs.shapes_to_regions import matched
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN
from geoproj.operations.shared.geography_options import BoundaryOptions, Geography, LayerOptions
from geoproj.spatial.boundaries import Boundaries, dissolved
from geoproj.spatial.contiguity import contiguity
from geoproj.spatial.neighbours import Neighbours


@dataclass(frozen=True, eq=False)
class Located:
    """Regions, with whatever attributes the boundaries add, and their neighbours and shapes."""

    regions: Regions
    neighbours: Neighbours
    boundaries: Boundaries | None


def load_boundaries(source: Source, options: LayerOptions, profile: Profile | None) -> Boundaries:
    journal.progress(0.2, _("Reading {name}", source.name))
    return read_boundaries(
        source, profile, code_field=options.code_field, layer=options.layer, crs=options.crs
    )


def touching(boundaries: Boundaries, options: BoundaryOptions) -> Neighbours:
    journal.progress(
        0.35, _("Finding the neighbours of {count:,} regions", len(boundaries.regions))
    )
    rook = options.contiguity == "rook"
    return contiguity(boundaries.shapes, boundaries.crs, rook=rook, tolerance=options.tolerance)


def locate(regions: Regions, name: Words, options: Geography, *, partly: bool = False) -> Located:
    """Attach shapes and neighbours to ``regions``. With no geography, none has a neighbour.

    ``name`` is what messages call the regions' input. For ``partly``, see :func:`matched`.
    """
    boundaries = None
    if options.boundaries is not None:
        boundaries = load_boundaries(options.boundaries, options, regions.profile)
        regions, boundaries = matched(regions, boundaries, partly=partly)
        theirs = boundaries.regions.codes
        require_same_codes(regions, name, theirs, options.boundaries.name, shapes=True)
    return _linked(regions, name, boundaries, options)


def locate_among(regions: Regions, name: Words, options: Geography) -> Located:
    """As :func:`locate`, but the boundaries may have other regions too, or the regions' parts."""
    if options.boundaries is None:
        return _linked(regions, name, None, options)
    boundaries = load_boundaries(options.boundaries, options, regions.profile)
    return _linked(
        regions, name, shapes_of(regions, name, boundaries, options.boundaries.name), options
    )


def shapes_of(
    regions: Regions, name: Words, boundaries: Boundaries, their_name: Words
) -> Boundaries:
    """Each region's own shape, or else that of its municipalities or wards together."""
    theirs = boundaries.regions
    places = regions.places(theirs.codes)
    own = places >= 0
    if theirs.profile == JAPAN:
        for wholes in ([jis_codes.city_of(code) for code in theirs.codes], theirs.provinces):
            places = np.where(places < 0, regions.places(np.array(wholes, dtype=object)), places)
    found = regions.codes[np.unique(places[places >= 0])]
    require_same_codes(regions, name, found, their_name)
    if own.sum() == len(regions):
        return boundaries.only(own)
    return Boundaries(
        regions, dissolved(boundaries.shapes[places >= 0], places[places >= 0]), boundaries.crs
    )


def _linked(
    regions: Regions, name: Words, boundaries: Boundaries | None, options: Geography
) -> Located:
    if boundaries is not None:
        regions = regions.completed_by(boundaries.regions)
    if options.graph is not None:
        neighbours = read_graph(options.graph, regions, name)
    elif boundaries is not None:
        neighbours = touching(boundaries, options)
        if len(regions) > 1 and not len(neighbours.pairs):
            journal.warn(
                "No two regions touch. If slivers part them, give {--tolerance} in metres."
            )
    else:
        neighbours = Neighbours.from_pairs(len(regions))
    if options.links is not None:
        neighbours = apply_links(options.links, neighbours, regions, name)
    return Located(regions, neighbours, boundaries)
