"""An operation of the manifest as a Processing algorithm."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
)
from qgis.PyQt.QtGui import QIcon

from . import loading, parameters
from .invocation import Invocation, engine_for
from .language import _, worded
from .manifest import DATA_KINDS, ICON
from .parameters import Spec, name_of
from .sources import plain
from .work import Cancelled, Failure, Refusal, Watcher

_LOAD = {"name": "load", "kind": "boolean", "title": "LOAD"}


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, operation: Spec) -> None:
        super().__init__()
        self._operation = operation
        # Optional tables take much room and are seldom given, so they follow the options.
        # The population's further files stay beside it.
        self._inputs = sorted(
            operation["inputs"],
            key=lambda s: (
                s["advanced"],
                s["kind"] == "table" and not s["required"] and s["name"] != "more_files",
            ),
        )

    def createInstance(self) -> Algorithm:
        return Algorithm(self._operation)

    def name(self) -> str:
        return self._operation.get("name") or self._operation["id"]

    def displayName(self) -> str:
        return worded(self._operation["title"])

    def shortDescription(self) -> str:
        return worded(self._operation["description"], self._operation["id"])

    def tags(self) -> list[str]:
        title = self._operation["title"]
        return [self.name(), title["id"] if isinstance(title, dict) else title, self.displayName()]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def shortHelpString(self) -> str:
        """QGIS makes a paragraph of each line."""
        lines = [html.escape(self.shortDescription(), quote=False)]
        for spec in sorted(
            self._inputs + self._operation["outputs"],
            key=lambda s: s.get("advanced", False),
        ):
            if spec["name"] != "layer":
                about = html.escape(worded(spec["description"], self._operation["id"]), quote=False)
                lines.append(f"<b>{html.escape(worded(spec['title']), quote=False)}</b><br>{about}")
        return "\n".join(lines)

    def initAlgorithm(self, config: Any = None) -> None:
        for spec in self._inputs:
            for parameter in parameters.for_input(spec, self._operation):
                self.addParameter(parameter)
        load = QgsProcessingParameterBoolean("LOAD", _("Show the result on the map"), True)
        load.setHelp(_("Loads a GeoPackage as a group of styled layers."))
        if ".gpkg" in self._operation["outputs"][0]["formats"]:
            self.addParameter(load)
        for spec in self._operation["outputs"]:
            self.addParameter(parameters.for_output(spec, self._operation))
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT_LAYER", _("Main layer")))

    def checkParameterValues(
        self, given: dict[str, Any], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        """Data is checked later: QGIS would refuse files that only the engine can read."""
        data = {
            name_of(spec): spec
            for spec in self._operation["inputs"]
            if spec["kind"] in (*DATA_KINDS, "choices")
        }
        try:
            engine_for(self._operation)
            if unknown := [name for name in given if not self.parameterDefinition(name)]:
                names = ", ".join(definition.name() for definition in self.parameterDefinitions())
                raise parameters.not_allowed(self.id(), unknown[0], names)
            for definition in self.parameterDefinitions():
                name, value = definition.name(), given.get(definition.name())
                if name in data:
                    value = None if plain(value, context) == _("(not chosen)") else value
                    good = plain(value, context) is not None or not data[name]["required"]
                else:
                    good = definition.isDestination() or definition.checkValueIsAcceptable(
                        value, context
                    )
                if not good:
                    where = _("“{description}” ({name})", definition.description(), name)
                    raise parameters.not_allowed(where, plain(value, context), _allowed(definition))
        except Failure as failure:
            return False, str(failure)
        return True, ""

    def prepareAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._prepared: Invocation | Failure
        try:
            self._load = parameters.literal(_LOAD, None, given.get("LOAD"), context) is not False
            self._prepared = Invocation(self, self._operation, given, context)
        except Failure as failure:
            self._prepared = failure  # raised from here, its message would not reach a script
        return True

    def processAlgorithm(
        self, given: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        try:
            if isinstance(self._prepared, Failure):
                raise self._prepared
            self._prepared.run(watcher_of(feedback))
        except (Cancelled, Failure, Refusal, OSError) as failure:
            raise QgsProcessingException(str(failure)) from None
        feedback.setProgress(100)
        targets = self._prepared.targets
        if Path(QgsProcessingUtils.tempFolder()) in targets["result"].parents:
            feedback.pushInfo(
                _("The result is a temporary file. To keep it, run again with a file name.")
            )
        layer = loading.main_layer(targets["result"])
        if self._load and layer and context.project():
            loading.load_on_completion(targets["result"], layer, context)
        elif self._load and targets["result"].suffix.lower() == ".tif" and context.project():
            loading.load_raster_on_completion(targets["result"], context)
        outputs = {name_of({"name": name}): str(path) for name, path in targets.items()}
        return {**outputs, "OUTPUT_LAYER": layer}


def watcher_of(feedback: QgsProcessingFeedback) -> Watcher:
    def progress(fraction: float, stage: str) -> None:
        feedback.setProgressText(stage)
        feedback.setProgress(100 * fraction)

    def warn(text: str) -> None:
        feedback.pushWarning(_("Warning: {text}", text))

    return Watcher(feedback.isCanceled, feedback.pushInfo, progress, warn)


def _allowed(definition: Any) -> str:
    if isinstance(definition, QgsProcessingParameterEnum):
        return " / ".join(definition.options())
    if isinstance(definition, QgsProcessingParameterNumber):
        return f"{definition.minimum():g}–{definition.maximum():g}"
    return ""
