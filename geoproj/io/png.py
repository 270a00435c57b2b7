"""Choropleth pictures."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from geoproj.io.palettes import NO_VALUE_COLOUR, Palette


def write_maps(
    path: Path,
    layer: gpd.GeoDataFrame,
    panels: Sequence[tuple[str, str, Palette]],
    title: str,
    footnote: str,
) -> None:
    """One map for each panel (field, heading, palette), side by side."""
    figure = Figure(figsize=(6.5 * len(panels), 5.6), layout="constrained")
    figure.suptitle(title, fontsize=15, fontweight="bold")
    figure.supxlabel(footnote, fontsize=9, color="#444444")
    for axes, (field, heading, palette) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels, strict=True
    ):
        values = layer[field].to_numpy(dtype=float)
        colours = np.array(palette.colours)[np.digitize(values, palette.breaks)]
        colours[np.isnan(values)] = NO_VALUE_COLOUR
        layer.plot(ax=axes, color=colours, edgecolor="#555555", linewidth=0.3)
        keys = list(zip(palette.colours, palette.labels, strict=True))[::-1]
        if np.isnan(values).any():
            keys.append((NO_VALUE_COLOUR, palette.no_value))
        axes.legend(
            handles=[Patch(facecolor=c, edgecolor="#555555", label=label) for c, label in keys],
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            ncols=3,
            frameon=False,
        )
        axes.set_title(heading)
        axes.set_axis_off()
    figure.savefig(path, dpi=130, format="png")
