"""``geoproj:fetch``: Japan's public data, into a folder and onto the map."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsSettings,
)
from qgis.PyQt.QtGui import QIcon

from . import proxy
from .algorithm import watcher_of
from .language import _
from .link import local_python
from .local import LocalEngine
from .manifest import ICON, MANIFEST
from .parameters import flagged
from .settings import own_folder
from .work import Cancelled, Failure, Job, Refusal

_FILES, _FOLDER_KEY = MANIFEST["japan_files"], "geoproj/japan"
_HOST = "https://www.e-stat.go.jp/"  # whose proxy serves for the other hosts too


def japan_folder() -> Path:
    """Where the data was last fetched to, or is by default."""
    return Path(QgsSettings().value(_FOLDER_KEY, "", type=str) or own_folder() / "japan")


def remember_folder(folder: Path) -> None:
    QgsSettings().setValue(_FOLDER_KEY, str(folder.absolute()))


def census_in(folder: Path) -> Path | None:
    latest_first = (folder / _FILES[name] for name in ("japan_census", "japan_census_2020"))
    return next((path for path in latest_first if path.is_file()), None)


class FetchAlgorithm(QgsProcessingAlgorithm):
    def createInstance(self) -> FetchAlgorithm:
        return FetchAlgorithm()

    def name(self) -> str:
        return "fetch"

    def displayName(self) -> str:
        return _("Get Japan's public data")

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def shortHelpString(self) -> str:
        return "\n".join(
            [
                _(
                    "Boundaries, censuses, the register, mergers and IPSS's projections "
                    "(about 80 MB)."
                ),
                _(
                    "It takes some minutes, and is needed only once. Without the internet, copy "
                    "the folder from a computer that has run it."
                ),
            ]
        )

    def initAlgorithm(self, config: Any = None) -> None:
        cache = QgsProcessingParameterFile(
            "CACHE",
            _("Folder of downloads, also for any that you got by hand"),
            QgsProcessingParameterFile.Behavior.Folder,
            optional=True,
        )
        mirror = QgsProcessingParameterString("MIRROR", _("Address of a mirror"), optional=True)
        mirror.setHelp(_("A server with the same paths, to use instead."))
        for parameter in (
            QgsProcessingParameterBoolean("LOAD", _("Add the boundaries and the census"), True),
            flagged(cache),
            flagged(mirror),
            QgsProcessingParameterFolderDestination(
                "OUTPUT", _("Folder of the public data"), str(japan_folder())
            ),
        ):
            self.addParameter(parameter)
        self.addOutput(QgsProcessingOutputFile("POPULATION", _("Japan's censuses")))
        self.addOutput(QgsProcessingOutputFile("BOUNDARIES", _("Japan's municipalities")))

    def prepareAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        folder = Path(self.parameterAsFileOutput(given, "OUTPUT", context)).absolute()
        if Path(QgsProcessingUtils.tempFolder()) in folder.parents:  # where a dialog starts
            folder = japan_folder()
        self._values = {"folder": str(folder)}
        for name in ("CACHE", "MIRROR"):
            typed = self.parameterAsString(given, name, context)
            self._values[name.lower()] = typed or os.environ.get(f"GEOPROJ_{name}", "")
        self._engine: LocalEngine | Failure
        try:
            self._engine = LocalEngine(
                local_python(), proxy.variables(self._values["mirror"] or _HOST)
            )
        except Failure as failure:
            self._engine = failure  # raised from here, its message would not reach a script
        return True

    def processAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            if isinstance(self._engine, Failure):
                raise self._engine
            self._engine.run(Job("fetch", self._values, {}, {}), watcher_of(feedback))
        except (Cancelled, Failure, Refusal, OSError) as failure:
            raise QgsProcessingException(str(failure)) from None
        folder = Path(self._values["folder"])
        remember_folder(folder)
        files = {"POPULATION": census_in(folder), "BOUNDARIES": folder / _FILES["japan_boundaries"]}
        if self.parameterAsBoolean(given, "LOAD", context) and context.project():
            for name, path in files.items():
                title = self.outputDefinition(name).description()
                details = QgsProcessingContext.LayerDetails(title, context.project(), name)
                details.forceName = True
                context.addLayerToLoadOnCompletion(str(path), details)
        feedback.setProgress(100)
        feedback.pushInfo(_("Next, choose Plugins, geoproj, “Project Japan's municipalities”."))
        return {"OUTPUT": str(folder), **{name: str(path) for name, path in files.items()}}
