"""A converted table as CSV, or with its regions as a map."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from geoproj.formats import csv
from geoproj.formats.files import format_of
from geoproj.i18n.messages import Language
from geoproj.i18n.titles import heading
from geoproj.inputs.compact import expanded

if TYPE_CHECKING:
    from geoproj.spatial.boundaries import Boundaries


@dataclass(frozen=True, eq=False)
class Converted:
    """A tidy ``table`` to write, with the ``boundaries`` of its codes if there are any."""

    table: pd.DataFrame
    boundaries: "Boundaries | None"
    description: str
    language: Language

    def layers(self) -> dict[str, pd.DataFrame]:
        from geoproj.formats.vector import region_layer

        name, table = "population" if "population" in self.table else "table", expanded(self.table)
        if self.boundaries is None:
            return {name: table}
        regions, columns = self.boundaries.regions, {}
        if name == "population":
            totals = (
                table.groupby(["code", "year"]).population.sum().unstack().reindex(regions.codes)
            )
            columns = {f"population_{year}": totals[year].to_numpy() for year in totals}
        everyone = np.ones(len(regions), dtype=bool)
        return {
            "regions": region_layer(regions, columns, everyone, self.boundaries),
            name: table,
        }

    def write(self, path: Path) -> None:
        suffix = format_of(path, (".gpkg", ".geojson", *csv.FORMATS))
        if suffix in csv.FORMATS:
            csv.write_csv(self.table, path)
            return
        from geoproj.formats.geopackage import write_geopackage
        from geoproj.formats.vector import write_geojson
        from geoproj.render import palettes, qgis_styles

        first = next(iter((layers := self.layers()).values()))
        if suffix == ".geojson":
            write_geojson(first, path, "regions", self.description)
            return
        styles = [
            qgis_styles.choropleth(
                "regions",
                field,
                heading(field),
                palettes.fitted_to(first[field].to_numpy(float)),
                self.language,
                self.description.startswith("SYNTHETIC"),
            )
            for field in [column for column in first if column.startswith("population_")][-1:]
        ]
        write_geopackage(path, layers, self.description, styles)
