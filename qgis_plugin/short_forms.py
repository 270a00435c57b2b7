"""Two dialogs with only what a planner needs of ``project``, in the form of the manifest."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .algorithm import Algorithm
from .fetch_algorithm import japan_folder, remember_folder
from .language import _, worded
from .manifest import MANIFEST
from .parameters import Spec

_PROJECT = next(each for each in MANIFEST["operations"] if each["id"] == "project")
_RESULT = {**_PROJECT["outputs"][0], "formats": [".gpkg"]}


def _input(of: str, **changes: Any) -> Spec:
    return {**next(spec for spec in _PROJECT["inputs"] if spec["name"] == of), **changes}


def yearly() -> Spec:
    register = _(
        "The register's counts by district, sex and single age, for two years or more, and better "
        "six. Excel and CSV files can be given as they are."
    )
    return {
        "id": "project",
        "name": "yearly",
        "title": _("Project each year from a register"),
        "description": _(
            "Every year and single age for 15 years. For plans for children, schools and care."
        ),
        "inputs": [
            _input("population", title=_("Resident register"), description=register, unchosen=True),
            _input("more_files", title=_("Files of other years")),
            _input("boundaries", title=_("Districts' boundaries")),
            _input("housing", guessed=True),
            _input(
                "method",
                choices=["annual", "annual_ccr"],
                default="annual",
                by_table=False,
                sent_default=True,
                description=_("Choose the customary ratios to follow an earlier plan's method."),
            ),
            _input("until", description=_("By default 15 years after the latest count.")),
            *(
                _input(name, advanced=True)
                for name in ("intervals", "scenario", "date", "code_field")
            ),
        ],
        "outputs": [_RESULT],
    }


def _japan() -> Spec:
    purposes = MANIFEST["japan_purposes"]
    about = (_("{label}: {values}", each["title"], each["about"]) for each in purposes)
    return {
        "id": "japan",
        "local": True,
        "title": _("Project Japan's municipalities"),
        "description": _(
            "Projects all municipalities to 2070 from the public data, for a population vision."
        ),
        "inputs": [
            _input(
                "date",
                name="folder",
                kind="folder",
                title=_("Folder of the public data"),
                description=_("The folder that “Get Japan's public data” wrote."),
                default=str(japan_folder()),
                advanced=False,
                sent_default=True,
            ),
            _input(
                "method",
                name="purpose",
                title=_("Which projection"),
                description="\n".join(about),
                choices=[each["id"] for each in purposes],
                titles={each["id"]: worded(each["title"]) for each in purposes},
                default=purposes[0]["id"],
                by_table=False,
                sent_default=True,
            ),
            _input("select"),
        ],
        "outputs": [_RESULT],
    }


class JapanAlgorithm(Algorithm):
    """Each instance starts from the folder that was last fetched to, or projected from."""

    def __init__(self) -> None:
        super().__init__(_japan())

    def createInstance(self) -> JapanAlgorithm:
        return JapanAlgorithm()

    def processAlgorithm(
        self, given: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        outputs = super().processAlgorithm(given, context, feedback)
        remember_folder(Path(self.parameterAsFile(given, "FOLDER", context)))
        return outputs
