"""Smoothed rates as the table that they came in, and as a map beside the raw ones."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError
from geoproj.core.regions import Regions
from geoproj.formats import csv
from geoproj.formats.cells import column_key
from geoproj.formats.files import format_of
from geoproj.formats.geopackage import Style, write_geopackage
from geoproj.formats.vector import region_layer, write_geojson
from geoproj.i18n import _
from geoproj.i18n.messages import Language
from geoproj.inputs.rate_table import RateTable
from geoproj.render import palettes, qgis_styles
from geoproj.spatial.boundaries import Boundaries

# Each group takes two fields, and a GeoPackage layer holds 2,000.
_MOST_GROUPS = 900


@dataclass(frozen=True, eq=False)
class SmoothedRates:
    """``rates`` (region, group) are the ``table``'s, smoothed."""

    table: RateTable
    rates: Floats
    regions: Regions
    selected: Flags
    boundaries: Boundaries | None
    description: str
    language: Language

    @property
    def frame(self) -> pd.DataFrame:
        """The table's own rows of the ``selected`` regions."""
        return self.table.with_rates(self.rates)[self.selected[self.table.cells[0]]]

    def _endings(self) -> list[str]:
        """What follows ``raw`` and ``rate`` in each group's fields, such as ``_female_20``."""
        endings: dict[str, None] = {}
        for group in self.table.groups:
            ending = "".join("_" + re.sub(r"[^\w+-]", "_", column_key(p)) for p in group)
            while ending in endings:
                ending += "_"
            endings[ending] = None
        return list(endings)

    def layers(self) -> dict[str, pd.DataFrame]:
        """``rates``, after ``regions`` if there are boundaries and few enough groups."""
        long = self.frame.rename(
            columns=lambda name: (
                f"{name}_" if name.lower() == "fid" else name
            )  # the GeoPackage's key
        )
        if self.boundaries is None or len(self.table.groups) > _MOST_GROUPS:
            return {"rates": long}
        columns = {
            name + ending: values[:, group]
            for group, ending in enumerate(self._endings())
            for name, values in (("raw", self.table.rates), ("rate", self.rates))
        }
        return {
            "regions": region_layer(self.regions, columns, self.selected, self.boundaries),
            "rates": long,
        }

    def write(self, path: Path) -> None:
        suffix = format_of(path, (".gpkg", ".geojson", *csv.FORMATS))
        if suffix in csv.FORMATS:
            csv.write_csv(self.frame, path)
            return
        if self.boundaries is not None and len(self.table.groups) > _MOST_GROUPS:
            cause = _(
                "a map holds {most_groups} groups, and there are {count:,}",
                _MOST_GROUPS,
                len(self.table.groups),
            )
            raise InputError(path.name, cause, _("Write a .csv, or smooth fewer groups at a time"))
        layers = self.layers()
        if suffix == ".geojson":
            write_geojson(layers.get("regions", layers["rates"]), path, "regions", self.description)
        else:
            write_geopackage(
                path, layers, self.description, self._styles() if "regions" in layers else ()
            )

    def _styles(self) -> list[Style]:
        styles = []
        for group, ending in enumerate(self._endings()):
            palette = palettes.fitted_to(self.table.rates[:, group])
            for name, title in (("rate", _("Smoothed rate")), ("raw", _("Raw rate"))):
                about = _("{title} ({group})", title, self.table.groups[group]) if ending else title
                styles.append(
                    qgis_styles.choropleth(
                        "regions",
                        name + ending,
                        about,
                        palette,
                        self.language,
                        self.regions.synthetic,
                    )
                )
        return styles
