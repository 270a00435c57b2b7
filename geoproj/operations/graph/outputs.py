"""An adjacency graph as a GAL file, a table of pairs or a libpysal Graph."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.regions import Regions
from geoproj.i18n import _
from geoproj.inputs.graphs import COLUMNS
from geoproj.spatial.neighbours import Neighbours

if TYPE_CHECKING:
    from libpysal.graph import Graph


def write_gal(neighbours: Neighbours, regions: Regions, path: Path) -> None:
    # Written here because libpysal's writer uses the platform's encoding and allows spaces.
    if spaced := [code for code in regions.codes if len(code.split()) > 1]:
        cause = _("GAL cannot hold codes with spaces ({spaced})", listed(map(quoted, spaced)))
        raise InputError(path.name, cause, _("Write a .csv instead"))
    others = np.split(regions.codes[neighbours.directed[:, 1]], np.cumsum(neighbours.degree)[:-1])
    entries = (f"{c} {len(o)}\n{' '.join(o)}\n" for c, o in zip(regions.codes, others, strict=True))
    path.write_text(f"{len(regions)}\n{''.join(entries)}", encoding="utf-8", newline="\n")


def pairs_frame(neighbours: Neighbours, regions: Regions) -> pd.DataFrame:
    """``code,neighbour``, in both directions."""
    return pd.DataFrame(regions.codes[neighbours.directed], columns=COLUMNS)


def to_libpysal(neighbours: Neighbours, regions: Regions) -> "Graph":
    """A binary Graph indexed by code, in sorted order."""
    from libpysal.graph import Graph  # seconds to import, so only when asked for

    islands = np.flatnonzero(neighbours.degree == 0)  # libpysal: a self-link of weight 0
    links = np.concatenate([neighbours.directed, np.column_stack([islands, islands])])
    links = links[np.argsort(links[:, 0], kind="stable")]
    index = pd.MultiIndex(
        levels=[regions.codes, regions.codes], codes=list(links.T), names=["focal", "neighbor"]
    )
    weights = (links[:, 0] != links[:, 1]).astype(np.int64)
    return Graph(pd.Series(weights, index=index, name="weight"), is_sorted=True)
