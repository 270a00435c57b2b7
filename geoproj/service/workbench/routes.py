"""The routes that read a result or run a scenario on it. They answer at once, and leave no job."""

import base64
import binascii
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from flask import Blueprint, Response, current_app, request
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geoproj.core import journal, limits
from geoproj.core.arrays import Flags
from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.core.validation import refusal
from geoproj.formats.geopackage import layer_names
from geoproj.formats.plain_paths import gdal_input
from geoproj.i18n import _
from geoproj.inputs.scenario_files import MOST_SCENARIOS
from geoproj.japan.profile import JAPAN
from geoproj.operations.shared import outlook
from geoproj.results.scenario_words import settings_of
from geoproj.service import media, problems, strict_json, uploads
from geoproj.service.execution import for_client
from geoproj.service.problems import Problem
from geoproj.service.workbench import purposes, scenarios, views
from geoproj.service.workbench.opened import Opened, open_censuses, open_official, open_projection
from geoproj.service.workbench.shelf import Shelf

routes = Blueprint("workbench", __name__)
SHELF, FETCH = "geoproj.workbench", "geoproj.workbench.fetch"  # among the app's extensions
_MOST_BYTES = 8_000_000  # of a request: a vision's workbook, with its sheet of scenarios, is less
_at_work = threading.BoundedSemaphore(8)  # each holds a thread of the server
Body = TypeVar("Body", bound=BaseModel)


class _OnResult(BaseModel):
    """``result`` is a job's id or a data set's name."""

    model_config = ConfigDict(extra="forbid")
    result: str


class _OfPlace(_OnResult):
    regions: list[str] | None = None
    data: str | None = None


class _ToRun(_OnResult):
    regions: list[str] | None = None
    scenario: dict[str, Any]


class _ToMap(_OnResult):
    indicator: str
    year: int
    scenario: dict[str, Any] | None = None


class _ToSave(_OnResult):
    scenarios: list[dict[str, Any]] = Field(min_length=1, max_length=MOST_SCENARIOS)


class _ToOpen(_OnResult):
    filename: str = Field(max_length=300)
    value: str


def shelf() -> Shelf:
    return current_app.extensions[SHELF]


def json_route(view: Callable[..., Any]) -> Callable[..., Response]:
    """Run a view within the server's limits, and send what it returns as JSON."""

    @wraps(view)
    def limited(**arguments: str) -> Response:
        settings = shelf().jobs.settings
        if not _at_work.acquire(timeout=1):
            raise problems.busy()
        try:
            with limits.limited_to(limits.Limits(settings.max_regions, settings.max_years)):
                document = strict_json.dumps(view(**arguments))
        except InputError as error:
            detail = for_client(error.message, settings, settings.output_dir)
            raise Problem(Problem.of(error).status, detail) from None
        finally:
            _at_work.release()
        return Response(document, content_type=media.JSON, headers={"Cache-Control": "no-store"})

    return limited


def body_as(model: type[Body]) -> Body:
    """The request's JSON. No other type is taken, as any site's page could send that."""
    if request.mimetype != media.JSON:
        detail = _("The body is {media_type}. Send {json}.", quoted(request.mimetype), media.JSON)
        raise Problem(415, detail)
    most = min(_MOST_BYTES, shelf().jobs.settings.max_bytes)
    if len(data := request.stream.read(most + 1)) > most:
        raise Problem(413, _("This request may take {limit:g} MB. Send less.", most / 1e6))
    try:
        return model.model_validate(strict_json.loads(_("The request"), data))
    except ValidationError as error:
        problem = error.errors()[0]
        raise refusal(".".join(map(str, problem["loc"])) or _("The request"), problem) from None


def _opened(result: str) -> Opened:
    return shelf().read(result, open_projection)


def _place(opened: Opened, regions: list[str] | None) -> Flags:
    return selected(opened.regions, regions, _("Regions"))


@routes.get("/data")
@json_route
def offer() -> dict[str, Any]:
    """What there is to start from. The server's data sets that are results can be opened."""
    datasets = shelf().jobs.settings.all_datasets
    fetch = current_app.extensions.get(FETCH)
    return {
        "japan": purposes.japans_census(shelf().has_dataset) is not None,
        "fetches": fetch is not None,
        "fetching": fetch is not None and fetch.latest.status == "running",
        "mostBytes": shelf().jobs.settings.max_bytes,
        "datasets": [
            {
                "name": name,
                "title": dataset.description or name,
                "suffix": media.suffix_of(dataset.path),
                "own": name in shelf().jobs.settings.datasets and name not in purposes.JAPAN_FILES,
                "result": _is_result(dataset.path),
                "scenarios": dataset.path.suffix.lower() in (".yaml", ".yml"),
            }
            for name, dataset in datasets.items()
            if dataset.path.is_file()
        ],
    }


def _is_result(path: Path) -> bool:
    if path.suffix.lower() != ".gpkg":
        return False
    try:
        with gdal_input(path) as plain:
            return {"provenance", "summary", "population"} <= set(layer_names(plain))
    except (RuntimeError, InputError):  # a job that is given the file says what is wrong with it
        return False


@routes.get("/data/<name>")
@json_route
def data(name: str) -> dict[str, Any]:
    own = purposes.data_called(name, shelf())
    documents = [purpose.document() for purpose in own.purposes]
    return {"purposes": documents, "censuses": own.censuses, "table": own.table}


@routes.get("/results/<name>")
@json_route
def overview(name: str) -> dict[str, Any]:
    return views.overview(_opened(name))


@routes.post("/place")
@json_route
def place() -> dict[str, Any]:
    opened = _opened((asked := body_as(_OfPlace)).result)
    censuses = official = None
    if asked.data and (name := purposes.data_called(asked.data, shelf()).censuses):
        with suppress(InputError):  # as with a gap between them: the result's own past will do
            censuses = shelf().read(name, open_censuses)
    real = opened.regions.profile == JAPAN and not opened.about["synthetic"]
    if real and shelf().has_dataset("japan_ipss_totals"):
        official = shelf().read("japan_ipss_totals", open_official)
    return views.place_view(opened, _place(opened, asked.regions), censuses, official)


@routes.post("/scenario")
@json_route
def scenario() -> dict[str, Any]:
    """One scenario's figures for a place, with its settings and any target's answer in words."""
    opened = _opened((asked := body_as(_ToRun)).result)
    own = _place(opened, asked.regions)
    run = scenarios.run(asked.scenario, opened.baseline)
    return views.series_of(outlook.projected(run.projection, own)) | {
        "settings": settings_of(run.scenario, opened.baseline.population.age_width),
        "answer": run.answer,
        "warnings": run.warnings,
    }


@routes.post("/map")
@json_route
def choropleth() -> dict[str, Any]:
    opened = _opened((asked := body_as(_ToMap)).result)
    run, years = opened.baseline, opened.baseline.population.years
    for name, given, known in (
        ("indicator", asked.indicator, opened.indicators),
        ("year", asked.year, years),
    ):
        if given not in known:
            cause = _("{given} is not offered", quoted(given))
            raise InputError(name, cause, _("Use one of {words}", listed(known, 30)))
    if asked.scenario:
        run = scenarios.run(asked.scenario, run).projection
    return views.map_view(opened, run, asked.indicator, asked.year)


@routes.post("/save")
@json_route
def save() -> dict[str, str]:
    asked = body_as(_ToSave)
    return {"text": scenarios.as_file(asked.scenarios, _opened(asked.result).baseline)}


@routes.post("/open")
@json_route
def reopen() -> dict[str, Any]:
    opened = _opened((asked := body_as(_ToOpen)).result)
    try:
        content = base64.b64decode(asked.value, validate=True)
    except (binascii.Error, ValueError):
        cause = _("it is not valid {encoding}", "base64")
        raise InputError("value", cause, _("Give the YAML file")) from None
    with TemporaryDirectory() as folder, journal.silenced():
        allowance = uploads.Allowance(shelf().jobs.settings.max_bytes)
        path = uploads.save(Path(folder, "scenario"), "document", content, "", allowance)
        return {"scenarios": scenarios.from_file(Source(asked.filename, path), opened.baseline)}
