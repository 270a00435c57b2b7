"""Shapefiles, with a key to the field names that the format cuts short."""

import re
import zipfile
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import pandas as pd
import pyogrio

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.source import shown_name
from geoproj.formats.csv import for_excel, write_csv
from geoproj.formats.geopackage import gdal_writing
from geoproj.i18n import _
from geoproj.i18n.titles import heading
from geoproj.results.captions import Caption
from geoproj.results.wide_layers import step_of, thinned

_LONGEST_NAME, _MOST_FIELDS, _LONGEST_TEXT = 10, 255, 254
_SHORTER = {
    "women_20_39": "w2039",
    "population_index": "index",
    "population": "pop",
    "change_pct": "chg",
    "natural_change": "natchg",
    "social_change": "socchg",
    "net_migration": "netmig",
    "dependency": "dep",
    "young_": "y",
    "old_": "o",
    "age_": "a",
    "_plus": "",
    "_pct": "p",
}


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Distinct ASCII names of at most ten characters, which keep a year at their end."""
    short: dict[str, str] = {}
    for name in names:
        found = re.fullmatch(r"(.+)_([0-9]{4})", name)
        stem, year = found.groups() if found else (name, "")
        if year or len(name) > _LONGEST_NAME or not re.fullmatch(r"\w+", name, re.ASCII):
            for long, brief in _SHORTER.items():
                stem = stem.replace(long, brief)
            stem = re.sub(r"^[0-9]+", "", re.sub(r"[^A-Za-z0-9]", "", stem)) or "f"
            stem += "_" if year else ""
        room, taken = _LONGEST_NAME - len(year), {each.lower() for each in short.values()}
        marks = ("", *map(str, range(2, _MOST_FIELDS + 2)))
        options = (stem[: room - len(mark)] + mark + year for mark in marks)
        short[name] = next(option for option in options if option.lower() not in taken)
    return short


def write_shapefile(layer: gpd.GeoDataFrame, path: Path, caption: Caption) -> None:
    """Its parts in UTF-8, ``NAME_fields.csv`` and ``NAME_README.txt``: beside it, or zipped."""
    if path.suffix.lower() == ".zip":
        with TemporaryDirectory(dir=path.parent) as folder:
            stem = path.stem.removesuffix(".shp")
            write_shapefile(layer, Path(folder, f"{stem}.shp"), caption)
            with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
                for part in sorted(Path(folder).iterdir()):
                    archive.write(part, shown_name(part.name))
        return
    if "warning" in layer:  # too long for a field, so the README has it
        layer = layer.assign(warning=layer.warning.mask(layer.warning.notna(), "README"))
    step, whole = step_of(layer), layer
    layer = thinned(whole, _MOST_FIELDS + 1)  # and the shapes
    if layer is not whole:
        journal.note(
            "A shapefile holds {most_fields} fields, so all but the total population are given for "
            "every fifth year. A .gpkg has every year, and {@map --indicator} chooses fewer "
            "fields.",
            _MOST_FIELDS,
        )
    fields = layer.drop(columns=layer.active_geometry_name)
    if fields.shape[1] > _MOST_FIELDS:
        cause = _(
            "a shapefile holds {most_fields} fields, and there are {shape}",
            _MOST_FIELDS,
            fields.shape[1],
        )
        raise InputError(path.name, cause, _("Write a .gpkg, or one year with {@map --year}"))
    texts = fields.select_dtypes(exclude=["number", "bool"]).to_numpy().ravel()
    if any(len(str(text).encode()) > _LONGEST_TEXT for text in texts):
        cause = _(
            "a shapefile holds texts of {longest_text} bytes, and a name is longer", _LONGEST_TEXT
        )
        raise InputError(path.name, cause, _("Write a .gpkg, or shorten the name"))
    short = short_names(fields)
    with gdal_writing(path) as plain:
        pyogrio.write_dataframe(
            layer.rename(columns=short), plain, driver="ESRI Shapefile", encoding="UTF-8"
        )
    titles = [caption.say(heading(name, step)) for name in short]
    key = pd.DataFrame({"field": short.values(), "full_name": list(short), "title": titles})
    for_excel(partial(write_csv, key))(path.with_name(f"{path.stem}_fields.csv"))
    readme = "\n".join([*caption.lines, *caption.warnings])
    path.with_name(f"{path.stem}_README.txt").write_text(readme, "utf-8-sig")
