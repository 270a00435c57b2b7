"""``geoproj:atlas``: a printed page for each region."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsPrintLayout,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)

from . import atlas
from .language import _
from .layout_algorithm import LayoutAlgorithm
from .work import Failure, Watcher

_MOST_PAGES = 1000


class AtlasAlgorithm(LayoutAlgorithm):
    left_out = ("EVERY_YEAR", "EXTENT", "DPI")
    formats = (".pdf",)

    def createInstance(self) -> AtlasAlgorithm:
        return AtlasAlgorithm()

    def name(self) -> str:
        return "atlas"

    def displayName(self) -> str:
        return _("Print a page for each region")

    def lead(self) -> str:
        return _("An A4 page for each town or district, with its map, trend, pyramid and figures.")

    def _prepare(
        self, given: dict[str, Any], context: QgsProcessingContext, watcher: Watcher
    ) -> None:
        super()._prepare(given, context, watcher)
        self._codes: list[str] | None = None
        if self.parameterAsBoolean(given, "SELECTED", context):
            chosen = self.parameterAsVectorLayer(given, "RESULT", context).selectedFeatures()
            if not (codes := [feature["code"] for feature in chosen]):
                raise Failure(_("No region is selected in the layer. Select some on the map."))
            self._codes = codes
        pages = atlas.pages_of(self._drawn, self._codes)
        if pages.featureCount() > _MOST_PAGES:
            raise Failure(
                _(
                    "{count:,} pages are over the {most:,} allowed. Select some regions.",
                    pages.featureCount(),
                    _MOST_PAGES,
                )
            )
        self._charts = Path(QgsProcessingUtils.generateTempFilename("charts"))
        self._charts.mkdir()
        atlas.write_charts(self._drawn, pages, self._charts, watcher)

    def _build(self, project: QgsProject) -> QgsPrintLayout:
        pages = atlas.pages_of(self._drawn, self._codes)  # anew, since the project will own it
        return atlas.build(project, self._drawn, pages, self._charts)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        if self._keep:  # the layout needs its charts for as long as the project is kept
            beside = self._output.with_name(f"{self._output.stem}_charts")
            self._charts = Path(shutil.copytree(self._charts, beside, dirs_exist_ok=True))
        return super().postProcessAlgorithm(context, feedback)
