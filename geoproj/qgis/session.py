"""The engine's side of the plugin's scenario editor: one result, and question after question.

A question has the ``result``'s path, a ``scenario`` as the workbench holds it, and perhaps the
``path`` and ``name`` of a layer of ``sites``. What it will ``ask`` is one of ``ANSWERS``.
"""

from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any

from geoproj.core import journal
from geoproj.core.population import SEXES
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.inputs.housing import read_housing
from geoproj.japan.housing import KINDS
from geoproj.models.engine import Projection
from geoproj.models.scenarios.settings import Project
from geoproj.operations.shared import outlook
from geoproj.results.result import RATE_LAYERS
from geoproj.results.stored import open_result
from geoproj.service.workbench import scenarios
from geoproj.service.workbench.scenarios import Document
from geoproj.service.workbench.views import series_of
from geoproj.spatial.boundaries import Boundaries


@lru_cache(maxsize=1)
def _read(path: Path, changed: int) -> tuple[Projection, Boundaries | None]:
    with journal.silenced():
        stored = open_result(Source(path.name, path=path), RATE_LAYERS)
        return stored.projection(), stored.boundaries


def _opened(result: str) -> tuple[Projection, Boundaries | None]:
    path = Path(result)
    return _read(path, path.stat().st_mtime_ns if path.is_file() else 0)


@lru_cache(maxsize=1)
def _sites(result: str, path: str, name: str) -> list[Document]:
    """The plugin writes a new file after each edit."""
    projects = read_housing(Source(name, path=Path(path)), _opened(result)[1])
    return list(map(_as_listed, projects))


def _as_listed(project: Project) -> Document:
    """A project as a scenario file lists it."""
    listed = {
        "name": project.name,
        "region": str(project.region),
        "year": project.years[0],
        "until": project.years[-1],
        "dwellings": project.dwellings,
        "kind": next(key for key, kind in KINDS.items() if kind is project.kind),
        "likelihood": project.likelihood,
        "from_within": project.from_within,
        "persons": project.persons,
        "residents": [
            {"age": f"{each.ages[0]}-{each.ages[-1]}", "per_dwelling": each.per_dwelling}
            | ({"sex": SEXES[each.sexes[0]]} if len(each.sexes) == 1 else {})
            for each in project.residents
        ],
    }
    return {key: value for key, value in listed.items() if value not in (None, "", [])}


def _scenario(question: Document) -> Document:
    sites = question.get("sites")
    housing = {"housing": _sites(question["result"], sites["path"], sites["name"])} if sites else {}
    return {"version": 2} | question["scenario"] | housing


def _figures(question: Document) -> Document:
    baseline, scenario = _opened(question["result"])[0], _scenario(question)
    place = selected(baseline.population.regions, scenario.get("regions"), _("Regions"))
    run = scenarios.run(scenario, baseline)
    return {
        "ages": list(map(int, baseline.population.ages)),
        "baseline": series_of(outlook.projected(baseline, place), pyramids=False),
        "scenario": series_of(outlook.projected(run.projection, place)),
        "answer": str(run.answer or ""),
        "warnings": list(map(str, run.warnings)),
    }


def _file(question: Document) -> Document:
    """The scenario as YAML, and as the workbench's page holds it."""
    scenario = _scenario(question)
    text = scenarios.as_file([scenario], _opened(question["result"])[0])
    return {"text": text, "scenario": scenario}


ANSWERS: dict[str, Callable[[Document], dict[str, Any]]] = {"figures": _figures, "file": _file}
