"""The report: one HTML file that holds its own script, style and data.

Data travels as gzipped JSON in base64, so no user's text is ever parsed as HTML, and the script
sets only text nodes. The page's policy forbids any other script, and any request.
"""

import base64
import gzip
import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import shapely

from geoproj.core.arrays import Column, Floats, Ints
from geoproj.core.regions import Regions
from geoproj.i18n import Doubt
from geoproj.i18n.messages import worded
from geoproj.i18n.titles import INDICATORS, heading
from geoproj.render.map_layout import Layout
from geoproj.render.palettes import NO_VALUE_COLOUR, RUN_COLOURS
from geoproj.render.report.words import WORDS
from geoproj.render.themes import palette_for
from geoproj.results.captions import Caption
from geoproj.results.doubts import by_region

_SIZE = 20_000  # the map's longer side, in the units to which points are rounded
_SCRIPTS = ("data.js", "charts.js", "map.js", "table.js", "page.js")


@dataclass(frozen=True, eq=False)
class Bands:
    """Bounds and probabilities (year, region), and those (year) of the regions' sum if known."""

    level: float
    values: Mapping[str, Floats]
    whole: Mapping[str, Floats]


@dataclass(frozen=True, eq=False)
class Run:
    """``values`` (year, region) and ``counts`` (year, region, sex, age), at ``places``."""

    name: str
    settings: Sequence[str]
    years: Sequence[int]
    places: Ints
    values: Mapping[str, Column]
    counts: Floats
    bands: Bands | None = None


@dataclass(frozen=True, eq=False)
class Report:
    """``published`` is (year, region). The first run's ``net_rates`` and ``tfr`` are by period."""

    regions: Regions
    layout: Layout | None
    links: Ints
    years: Sequence[int]
    age_width: int
    runs: Sequence[Run]
    published: Floats | None
    past: Mapping[int, Floats]
    net_rates: Floats
    tfr: Floats
    title: str | None
    caption: Caption
    notes: Sequence[str]
    doubts: Sequence[tuple[Doubt, Sequence[str]]]  # each with the runs that it is limited to


def write_report(report: Report, path: Path) -> None:
    folder, language = files(__package__), report.caption.language
    script = "".join(folder.joinpath(name).read_text("utf-8") for name in _SCRIPTS)
    words = {key: worded(text, language) for key, text in WORDS.items()}
    data = json.dumps(_data(report) | {"words": words}, separators=(",", ":"), allow_nan=False)
    page = jinja2.Template(folder.joinpath("page.html").read_text("utf-8"), autoescape=True).render(
        report=report,
        words=words,
        title=report.title or words["title"].format(report.years[0], report.years[-1]),
        style=folder.joinpath("page.css").read_text("utf-8"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=base64.b64encode(gzip.compress(data.encode(), 6, mtime=0)).decode(),
    )
    path.write_bytes(page.encode())


def _rounded(values: Floats, digits: int = 0) -> list[Any]:
    """Values x 10**digits as nested lists of integers, with None for missing ones."""
    scaled = np.asarray(values, dtype=float) * 10**digits
    whole = np.rint(np.nan_to_num(scaled)).astype(np.int64).astype(object)
    whole[np.isnan(scaled)] = None
    return whole.tolist()


def _data(report: Report) -> dict[str, Any]:
    language, main = report.caption.language, report.runs[0]
    palettes = {n: palette_for(n, main.values[n]) for n in INDICATORS if n in main.values}
    indicators = {
        name: {
            "title": worded(heading(name), language),
            "digits": INDICATORS[name].digits,
            "breaks": palette.breaks,
            "colours": palette.colours,
            "labels": palette.labels(language),
            "names": palette.names,
        }
        for name, palette in palettes.items()
    }

    def packed(run: Run) -> dict[str, Any]:
        """A run as JSON, without the regions whose counts equal the first run's."""
        own = np.ones(len(run.places), dtype=bool)
        shaped_alike = run.years == main.years and run.counts.shape[-1] == main.counts.shape[-1]
        if run is not main and shaped_alike and not run.bands:
            own = (run.counts != main.counts[:, run.places]).any(axis=(0, 2, 3))
        values = {
            name: _rounded(
                (palettes[name].numbers(each) if name in palettes else each)[:, own].T,
                INDICATORS[name].digits if name in INDICATORS else 0,
            )
            for name, each in run.values.items()
            if name in main.values
        }
        return {
            "name": run.name,
            "years": run.years,
            "own": run.places[own].tolist(),
            "alike": run.places[~own].tolist(),
            "values": values,
            "people": _rounded(run.counts[:, own].swapaxes(0, 1)),
            "bands": run.bands and _bands(run.bands),
        }

    return {
        "language": language,
        "codes": report.regions.codes.tolist(),
        "names": report.regions.names.tolist(),
        "links": report.links.tolist(),
        "years": report.years,
        "ageWidth": report.age_width,
        "indicators": indicators,
        "runs": list(map(packed, report.runs)),
        "published": None if report.published is None else _rounded(report.published.T),
        "past": {int(year): _rounded(totals) for year, totals in report.past.items()},
        "netRates": _rounded(report.net_rates.swapaxes(0, 1), 3),
        "tfr": _rounded(report.tfr.T, 2),
        "map": report.layout and _map(report.layout, report),
        "colours": {"runs": RUN_COLOURS, "none": NO_VALUE_COLOUR},
        "caption": report.caption.lines,
        "warnings": [
            {
                "text": worded(doubt, language),
                "runs": runs,
                "regions": list(by_region([doubt], language)) if doubt.regions else [],
            }
            for doubt, runs in report.doubts
        ],
    }


def _bands(bands: Bands) -> dict[str, Any]:
    """The intervals as JSON, with probabilities in per cent."""
    values, whole = (
        {name: _rounded(each.T, 2 * name.startswith("below")) for name, each in part.items()}
        for part in (bands.values, bands.whole)
    )
    return {"level": bands.level, "values": values, "whole": whole}


def _map(layout: Layout, report: Report) -> dict[str, Any]:
    """SVG paths, with y downwards."""
    west, south, east, north = layout.bounds
    scale = _SIZE / max(east - west, north - south)

    def placed(points: Floats) -> Ints:
        return np.rint((points - (west, north)) * (scale, -scale)).astype(np.intp)

    def path(shape: shapely.Geometry) -> str:
        rings = []
        for ring in shapely.get_rings(shapely.get_parts(shape)):
            points = placed(shapely.get_coordinates(ring))
            steps = np.diff(points, axis=0)[:-1]
            if len(steps := steps[steps.any(axis=1)]):
                rings.append("M{} {}l{}z".format(*points[0], " ".join(map(str, steps.ravel()))))
        return "".join(rings)

    shapes = shapely.simplify(layout.shapes, 1 / scale)
    return {
        "size": placed(np.array([east, south])).tolist(),
        "paths": list(map(path, shapes)),
        "centres": placed(
            shapely.get_coordinates(shapely.point_on_surface(layout.shapes))
        ).tolist(),
        "insets": [
            [
                report.caption.say(name),
                *placed(frame[[0, 3, 2, 1]].reshape(2, 2)).ravel().tolist(),
            ]
            for name, frame in layout.insets
        ],
    }
