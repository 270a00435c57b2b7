"""Build the adjacency graph of a layer of boundaries."""

from pathlib import Path

import numpy as np

from geoproj.core import journal
from geoproj.core.errors import counted, listed
from geoproj.core.selection import selected
from geoproj.formats.csv import write_csv
from geoproj.formats.files import format_of
from geoproj.formats.geopackage import write_geopackage
from geoproj.formats.vector import write_geojson
from geoproj.i18n import _
from geoproj.inputs import graphs
from geoproj.inputs.labels import stated_profile
from geoproj.operations.graph.definition import OPERATION, GraphParameters
from geoproj.operations.graph.outputs import pairs_frame, to_libpysal, write_gal
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.geography import load_boundaries, touching
from geoproj.render import qgis_styles
from geoproj.results.captions import labelled


def run(parameters: GraphParameters) -> Outcome:
    boundaries = load_boundaries(
        parameters.boundaries, parameters, stated_profile(parameters.code_style)
    )
    regions, neighbours = boundaries.regions, touching(boundaries, parameters)
    if parameters.links is not None:
        name = parameters.boundaries.name
        neighbours = graphs.apply_links(parameters.links, neighbours, regions, name)
    graph = to_libpysal(neighbours, regions)

    sizes = np.sort(np.bincount(graph.component_labels))[::-1]
    islands = regions.codes[neighbours.degree == 0]
    journal.note(
        "{regions} with {links}, in {components} (sizes {sizes}).",
        counted(len(regions), "region"),
        counted(len(neighbours.pairs), "link"),
        counted(len(sizes), "component"),
        listed(sizes, 5),
    )
    count, codes = counted(len(islands), "island"), listed(islands, 60)
    journal.note(_("{count}: {codes}.", count, codes) if codes else _("{count}.", count))

    if parameters.select is not None:
        neighbours = neighbours.touching(selected(regions, parameters.select))
        graph = to_libpysal(neighbours, regions)
    description = labelled(_("Links between neighbouring regions."), regions, parameters.language)

    def write(path: Path) -> None:
        suffix = format_of(path, OPERATION.outputs[0].formats)
        if suffix == ".gal":
            write_gal(neighbours, regions, path)
        elif suffix == ".gpkg":
            layers = {"links": boundaries.lines(neighbours.pairs)}
            write_geopackage(
                path, layers, description, [qgis_styles.links("links", parameters.language)]
            )
        elif suffix == ".geojson":
            write_geojson(boundaries.lines(neighbours.pairs), path, "links", description)
        else:
            write_csv(pairs_frame(neighbours, regions), path)

    return Outcome(
        lambda: graph,
        {"result": write},
        lambda: {"links": boundaries.lines(neighbours.pairs)},
        description,
    )
