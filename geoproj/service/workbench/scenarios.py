"""The page's scenarios, and the scenario files that they are saved as.

The page holds a scenario as a file does, but for one more key. ``moves`` is the dragged curve of
net migration, in persons a year. A file has the additions that follow that curve in its place.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import yaml

from geoproj.core import journal
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError
from geoproj.core.population import SEXES
from geoproj.core.source import Source
from geoproj.formats import excel
from geoproj.i18n import Doubt, Message, _
from geoproj.inputs.scenario_files import Settings, read_settings, schedule
from geoproj.inputs.scenario_sheet import read_scenario_sheet
from geoproj.inputs.scenarios import ScenarioSettings, read_scenarios
from geoproj.models.engine import Projection
from geoproj.models.scenarios import net_moves
from geoproj.models.scenarios.housing import placed
from geoproj.models.scenarios.scenario import apply
from geoproj.models.scenarios.settings import Addition, Scenario
from geoproj.models.scenarios.targets import MOST_A_YEAR, solved
from geoproj.operations.what_if import read_one
from geoproj.results.scenario_words import report_target, what_it_takes

Document = dict[str, Any]
_NAME = _("The scenario")
_AGES = f"{net_moves.MOVING_AGES[0]}-{net_moves.MOVING_AGES[-1]}"
_STRAIGHT = 0.1  # persons a year, within which a point of a curve adds nothing to its neighbours
Persons: Any = schedule(-MOST_A_YEAR, MOST_A_YEAR)


class _Curve(Settings):
    moves: Persons | None = None


class Run(NamedTuple):
    """``scenario`` has its target solved, and is without the curve's additions."""

    scenario: Scenario
    projection: Projection
    answer: Message | None
    warnings: list[Doubt]


def _read(given: Document, baseline: Projection) -> tuple[Scenario, Flags, tuple[Addition, ...]]:
    """The scenario, the regions that it names, and the additions that follow its curve."""
    usual = {key: value for key, value in given.items() if key != "moves"}
    own, named = read_one(Source(_NAME, value=usual), baseline)
    if not given.get("moves"):
        return own, named, ()
    curve = Source(_NAME, value={"version": 2, "moves": given["moves"]})
    path: Any = read_settings(curve, _Curve)[0][0].moves
    path = path if isinstance(path, Mapping) else {baseline.population.years[0]: path}
    return own, named, net_moves.additions_for(path, own, baseline, named)


def run(given: Document, baseline: Projection) -> Run:
    """Run a scenario, exactly as its saved file would be. Its notes are dropped."""
    notes: list[Message] = []
    with journal.listening(journal.Listener(notes.append)):
        own, named, curve = _read(given, baseline)
        _refuse_curve_with_settlers_to_solve(own, curve)
        whole = solved(replace(own, additions=own.additions + curve), baseline, named)
        shown = replace(whole, additions=whole.additions[: len(own.additions)])
        report_target(shown := placed(shown, baseline.population.regions, named))
        projection = apply(whole, baseline, named)
    answer = what_it_takes(shown) if shown.target else None
    return Run(shown, projection, answer, [note for note in notes if isinstance(note, Doubt)])


def _solves_for_movers(own: Scenario) -> bool:
    return own.target is not None and own.target.vary == "migration.add"


def _refuse_curve_with_settlers_to_solve(own: Scenario, curve: Sequence[Addition]) -> None:
    """Such a target scales every addition, and so would bend the curve."""
    if curve and _solves_for_movers(own):
        cause = _("both the curve of migration and the target decide how many people move in")
        raise InputError(own.where, cause, _("Clear the curve, or solve for fertility"))


def as_file(scenarios: Sequence[Document], baseline: Projection) -> str:
    """YAML that ``--scenario`` takes: a document for each scenario."""
    documents = []
    for given in scenarios:
        with journal.silenced():
            own, __, curve = _read(given, baseline)
        _refuse_curve_with_settlers_to_solve(own, curve)
        document: Document = {"version": own.version} | given
        document.pop("moves", None)
        if curve:
            migration = document.get("migration") or {}
            items = [
                {"age": _AGES, "per_year": c.per_year, "from": c.years[0], "until": c.years[-1]}
                for c in curve
            ]
            listed = migration.get("add") or []
            listed = listed if isinstance(listed, list) else [listed]
            document["migration"] = migration | {"add": listed + items}
        documents.append(_with_numeric_years(document))
    return yaml.safe_dump_all(
        documents, allow_unicode=True, sort_keys=False, default_flow_style=None, width=100
    )


def _with_numeric_years(value: Any) -> Any:
    """JSON's keys are text, which YAML would quote."""
    if isinstance(value, dict):
        return {int(k) if k.isdecimal() else k: _with_numeric_years(v) for k, v in value.items()}
    return list(map(_with_numeric_years, value)) if isinstance(value, list) else value


def from_file(source: Source, baseline: Projection) -> list[Document]:
    """A YAML file's or a workbook's scenarios, with codes for regions, and any curve restored."""
    read_scenarios(source)  # for its refusals
    typed = read_scenario_sheet(source) if source.suffix in excel.FORMATS else None
    documents = []
    for settings, __ in read_settings(source, ScenarioSettings, typed):
        document = {"version": settings.version} | _plain(settings)
        own, named = read_one(Source(source.name, value=document), baseline)
        document.pop("regions", None)
        if not named.all():
            document["regions"] = baseline.population.regions.codes[named].tolist()
        sites = placed(own, baseline.population.regions, named).housing
        for project, site in zip(document.get("housing", ()), sites, strict=True):
            project["region"] = site.region
        documents.append(_with_curve(document, own, baseline.only(named)))
    return documents


def _plain(value: Any, key: str = "") -> Any:
    """Checked settings as JSON values, in the one spelling that the page's forms know."""
    if fields := getattr(type(value), "model_fields", None):
        given = {
            info.alias or n: n for n, info in fields.items() if getattr(value, n) != info.default
        }
        return {alias: _plain(getattr(value, name), name) for alias, name in given.items()}
    if isinstance(value, range):
        return str(value[0]) if len(value) == 1 else f"{value[0]}-{value[-1]}"
    if key == "sex":
        return SEXES[value[0]] if len(value) == 1 else None
    if isinstance(value, Mapping):
        return {str(year): number for year, number in value.items()}
    return list(map(_plain, value)) if isinstance(value, tuple) else value


def _with_curve(document: Document, own: Scenario, baseline: Projection) -> Document:
    """If the last additions are those of a curve, the document with that curve in their place."""
    spans = net_moves.spans_of(own, baseline)
    items = document.get("migration", {}).get("add", [])
    wanted = [(_AGES, None, span[0], span[-1]) for span in spans]
    last = [tuple(map(item.get, ("age", "sex", "from", "until"))) for item in items[-len(spans) :]]
    if not spans or last != wanted or own.version == 1 or _solves_for_movers(own):
        return document
    moves = net_moves.net_moves_with(own.additions[-len(spans) :], own, baseline)[-len(spans) :]
    path = {span[-1]: round(value, 1) + 0.0 for span, value in zip(spans, moves, strict=True)}
    for year in list(path):  # keep only the points that the curve needs
        others = {other: value for other, value in path.items() if other != year}
        if others and np.abs(net_moves.along(others, own, baseline) - moves).max() <= _STRAIGHT:
            path = others
    migration = document["migration"] | {"add": items[: -len(spans)]}
    return document | {"migration": migration, "moves": {str(y): float(path[y]) for y in path}}
