"""What a scenario of the dock leads to: a file, a new layer, a vision or the workbench."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingUtils,
    QgsProject,
)

from . import loading
from .dialogs import complain, guarded, open_dialog
from .drafts import drafts_of
from .fetch_algorithm import census_in, japan_folder
from .language import _
from .manifest import MANIFEST
from .result_file import ResultFile

_running: list[Any] = []  # a task does not keep its context and feedback alive


class Draft(NamedTuple):
    """A ``scenario`` on a ``result``, and its file's ``text``: none if it changes nothing."""

    result: ResultFile
    scenario: dict[str, Any]
    text: str


def scratch_folder() -> Path:
    """A new one, which QGIS clears away when it closes."""
    return Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))


def save(draft: Draft, path: Path) -> Path:
    with drafts_of([path]) as drafts:
        drafts[path].write_text(draft.text, "utf-8")
    return path


def _as_input(draft: Draft) -> str | None:
    name = _("Scenario", context="a tab of the dock") + ".yaml"
    return str(save(draft, scratch_folder() / name)) if draft.text else None


class _Errors(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__()
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


def as_layer(draft: Draft, path: Path, sites: str | None) -> None:
    """Run the result's own rates again with the scenario, in the background, and load that.

    ``sites`` go as their layer, and not in the scenario, so that each keeps its point.
    """
    given = dict.fromkeys(("BASE", "RATES", "CWR", "BOUNDARIES"), str(draft.result.path))
    rest = {"SCENARIO": _as_input(draft), "HOUSING": sites, "LOAD": False, "OUTPUT": str(path)}
    context, feedback = QgsProcessingContext(), _Errors()
    context.setProject(QgsProject.instance())
    algorithm = QgsApplication.processingRegistry().algorithmById("geoproj:replay")
    task = QgsProcessingAlgRunnerTask(algorithm, {**given, **rest}, context, feedback)

    def load() -> None:
        loading.load(path, QgsProject.instance())

    def ended(succeeded: bool, results: Any) -> None:
        if succeeded:
            guarded(load)()
        elif not feedback.isCanceled():
            complain("\n".join(feedback.errors))

    task.executed.connect(ended)
    _running.append((task, context, feedback))
    QgsApplication.taskManager().addTask(task)


def to_vision(draft: Draft) -> None:
    """The vision's dialog, filled in. A result of the public data gets its past censuses."""
    values = {
        "RESULT": str(draft.result.path),
        "SELECT": ",".join(draft.scenario.get("regions", ())) or None,
        "SCENARIO": _as_input(draft),
        "FROM_YEAR": draft.scenario["from"],
    }
    given = draft.result.about.get("inputs", {}).values()
    inputs = {own.get("file") for each in given for own in each.get("made_from", [each])}
    public = {MANIFEST["japan_files"][name] for name in ("japan_ipss", "japan_census")}
    if inputs & public and (census := census_in(japan_folder())):
        values["CENSUS"] = [str(census)]
    open_dialog("vision", values)
