"""A back-test's tables, and its files."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geoproj.core.source import Source, user_path
from geoproj.formats.csv import FORMATS, for_excel, write_csv
from geoproj.formats.files import format_of, write_all
from geoproj.formats.geopackage import write_geopackage
from geoproj.formats.vector import write_geojson
from geoproj.i18n import _
from geoproj.render import palettes, qgis_styles
from geoproj.results.result import provenance_table

FORMAT = "geoproj-backtest"
FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """``scores`` sum up the errors; ``errors`` has each region's, with any shapes."""

    scores: pd.DataFrame
    errors: pd.DataFrame
    provenance: Mapping[str, Any]
    _inputs: tuple[Source, ...] = ()

    def __repr__(self) -> str:
        overall = self.scores.query("size == 'all' and age == 'all'").drop(columns=["size", "age"])
        return overall.round(2).to_string(index=False)

    def save(self, path: str | os.PathLike[str], *, excel: bool = False) -> None:
        """Write everything (``.gpkg``), the errors (``.geojson``) or the scores (``.csv``)."""
        write = for_excel(lambda draft: write_backtest(self, draft), excel)
        write_all([(user_path(path), write)], self._inputs)


def write_backtest(backtest: Backtest, path: Path) -> None:
    suffix, about = format_of(path, (".gpkg", ".geojson", *FORMATS)), backtest.provenance
    if suffix == ".geojson":
        write_geojson(backtest.errors, path, "errors", about["description"])
    elif suffix != ".gpkg":
        write_csv(backtest.scores, path)
    else:
        runs = backtest.scores[["method", "year"]].drop_duplicates()
        styles = [
            qgis_styles.choropleth(
                "errors",
                f"{method}_total_{year}",
                _("Error of {method} in {year}", method, year),
                palettes.ERROR,
                about["language"],
                about["synthetic"],
            )
            for method, year in runs.sort_values("year", ascending=False, kind="stable").to_numpy()
            if isinstance(backtest.errors, gpd.GeoDataFrame)
        ]
        layers = {"errors": backtest.errors, "scores": backtest.scores}
        layers["provenance"] = provenance_table(FORMAT, FORMAT_VERSION, about)
        write_geopackage(path, layers, about["description"], styles)
