"""Excel's own charts, in one look."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoproj.render.palettes import RUN_COLOURS
from geoproj.render.worksheets import Block, Page

_DASHES = ("solid", "dash", "square_dot", "long_dash", "dash_dot", "round_dot")
_GRID = {"visible": True, "line": {"color": "#e3e7eb"}}
_AXIS_LINE = {"color": "#7f8c99"}
OVER_YEARS = {"type": "scatter", "subtype": "straight"}  # whose years need not be evenly spaced
Options = dict[str, Any]


def new_chart(
    page: Page,
    kind: Mapping[str, str],
    title: str,
    series: Iterable[Mapping[str, Any]],
    x: Options,
    y: Options,
    legend: str = "right",
) -> Any:
    """A chart of these ``series``, with options for its axes and the place of its ``legend``."""
    title = re.sub(r"!(?=\$?[A-Z])", "! ", title)  # or a user's Go!A1 would read as a reference
    chart, font = page.book.add_chart(kind), {"name": page.font, "size": 9}
    for each in series:
        chart.add_series(each)
    chart.set_title({"name": title, "name_font": font | {"size": 11}})
    chart.set_legend({"position": legend, "font": font})
    chart.set_chartarea({"border": {"color": "#b8c2cc"}})
    usual = {"num_font": font, "name_font": font | {"bold": False}, "line": _AXIS_LINE}
    chart.set_x_axis(usual | {"label_position": "low"} | x)
    chart.set_y_axis(usual | {"label_position": "low"} | y)
    return chart


def row_series(block: Block, row: int, look: Options) -> Options:
    return {
        "name": block.label(row),
        "categories": block.header,
        "values": block.values(row),
    } | look


def column_series(block: Block, column: int, look: Options) -> Options:
    cells = {"categories": block.column(0), "values": block.column(column)}
    return {"name": block.heading(column)} | cells | look


def run_line(number: int) -> Options:
    """A colour and a dash for each run, so that they differ in black and white too.

    The first is the baseline's, and thick enough to show under those that equal it.
    """
    colour, dash = RUN_COLOURS[number % len(RUN_COLOURS)], _DASHES[number % len(_DASHES)]
    return {"line": {"color": colour, "width": 2 if number else 3.25, "dash_type": dash}}


def columns_chart(
    page: Page,
    title: str,
    block: Block,
    rows: Sequence[int],
    colours: Sequence[str] = RUN_COLOURS,
    *,
    stacked: bool = True,
) -> Any:
    """These ``rows`` of a table as columns. Its scale follows the cells, which may change."""
    series = [
        row_series(block, row, {"fill": {"color": colour}, "border": {"color": "white"}, "gap": 50})
        for row, colour in zip(rows, colours, strict=False)
    ]
    kind = {"type": "column"} | ({"subtype": "stacked"} if stacked else {})
    x, y = {"num_font": {"name": page.font, "size": 8}}, {"min": 0, "num_format": "General"}
    return new_chart(page, kind, title, series, x, value_axis() | y, "bottom")


def marked_line(colour: str, shape: str = "circle", size: int = 5, width: float = 1.75) -> Options:
    """A line through markers. With no ``width`` it is only the markers."""
    marker = {"type": shape, "size": size, "fill": {"color": colour}, "border": {"color": colour}}
    return {
        "line": {"color": colour, "width": width} if width else {"none": True},
        "marker": marker,
    }


def value_axis(values: ArrayLike | None = None, *, from_zero: bool = False) -> Options:
    """Round bounds that hold the ``values``, from 0 unless that would squeeze them together."""
    axis: Options = {"num_format": "#,##0", "major_gridlines": _GRID}
    known = np.asarray([] if values is None else values, dtype=float)
    if not len(known := known[np.isfinite(known)]):
        return axis
    low, high = float(known.min()), float(known.max())
    if from_zero or 0 < low < 0.4 * high:
        low, high = min(low, 0), max(high, 0)
    least = max((high - low) / 8, 1)
    power = 10 ** math.floor(math.log10(least))
    unit = next(power * times for times in (1, 2, 5, 10) if power * times >= least)
    bounds = {"min": unit * math.floor(low / unit), "max": unit * (math.floor(high / unit) + 1)}
    return axis | bounds | {"major_unit": unit}


def year_axis(page: Page, years: Sequence[int]) -> Options:
    """The axis of a chart ``OVER_YEARS``."""
    unit = next((unit for unit in (1, 5, 10) if max(years) - min(years) <= 10 * unit), 20)
    first, last = unit * (min(years) // unit), unit * math.ceil(max(years) / unit)
    bounds = {"min": first, "max": max(last, first + unit), "major_unit": unit}
    return bounds | {"num_format": page.year_format, "major_gridlines": {"visible": False}}
