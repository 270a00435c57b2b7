"""The OpenAPI 3.0 document of ``geoproj serve``."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pygeoapi.openapi import get_oas

from geoproj._version import __version__
from geoproj.core.errors import InputError
from geoproj.i18n import Message, _
from geoproj.operations.operation import Operation
from geoproj.operations.registry import OPERATIONS
from geoproj.service import media, problems
from geoproj.service.settings import Settings
from geoproj.service.store import Status
from geoproj.service.web.exchange import MOST_ITEMS
from geoproj.service.web.job_routes import MOST_JOBS
from geoproj.service.web.schemas import (
    SCHEMAS,
    TEXT,
    Schema,
    array,
    execute_schema,
    reference,
    words,
)

OPENAPI = "application/vnd.oai.openapi+json;version=3.0"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_HTML = {"text/html": {"schema": TEXT}}
_FILES = dict.fromkeys([*media.BY_SUFFIX.values(), media.BYTES], _BINARY) | {
    structured: {"schema": {"type": "object"}} for structured in (media.GEOJSON, media.YAML)
}
_COUNT = {"type": "integer", "minimum": 0}


def _query(name: str, description: Message, schema: Schema, explode: bool = False) -> Schema:
    return {
        "name": name,
        "in": "query",
        "description": description,
        "schema": schema,
        "style": "form",
        "explode": explode,
    }


def _limit(default: int, most: int = MOST_ITEMS) -> Schema:
    bounds = {"type": "integer", "minimum": 1, "maximum": most, "default": default}
    return _query("limit", _("The most items in a page."), bounds)


def _path(name: str, schema: Schema = TEXT) -> Schema:
    return {"name": name, "in": "path", "required": True, "schema": schema}


def _json(name: str, media_type: str = media.JSON) -> Schema:
    return {media_type: {"schema": reference(name)}}


def _route(
    name: str,
    summary: Message,
    content: Schema,
    *parameters: Schema,
    formats: Sequence[str] = ("json",),
) -> Schema:
    problem = {"description": _("A problem"), "content": _json("problem", problems.MEDIA_TYPE)}
    return {
        "operationId": name,
        "summary": summary,
        "parameters": [
            *parameters,
            _query("f", _("The format."), words(formats)),
            _query("lang", _("The language of titles and messages."), words(["en", "ja"])),
        ],
        "responses": {"200": {"description": summary, "content": content}, "default": problem},
    }


def _results(name: str, summary: Message, *parameters: Schema) -> Schema:
    route = _route(
        name, summary, _json("results") | _FILES | {"multipart/related": _BINARY}, *parameters
    )
    route["responses"]["204"] = {"description": _("Raw outputs by reference, in Link headers")}
    return route


def _execution(operation: Operation, settings: Settings) -> Schema:
    prefer = {"name": "Prefer", "in": "header", "schema": words(["respond-async"])}
    route = _results(f"execute_{operation.id}", operation.title, prefer)
    body = {
        "schema": execute_schema(operation, settings.all_datasets),
        "example": {"inputs": operation.example},
    }
    route["requestBody"] = {"required": True, "content": {media.JSON: body}}
    route["responses"]["201"] = {
        "description": _("The job, queued"),
        "content": _json("statusInfo"),
    }
    route["responses"]["503"] = route["responses"]["default"] | {
        "description": _("The queue is full"),
        "headers": {"Retry-After": {"schema": _COUNT}},
    }
    callback = {
        "requestBody": {"content": _json("results")},
        "responses": {"200": {"description": _("Received")}},
    }
    route["callbacks"] = {
        "succeeded": {"{$request.body#/subscriber/successUri}": {"post": callback}}
    }
    return route


def operators_routes(config: dict[str, Any]) -> dict[str, Any]:
    """The paths and components that pygeoapi describes for the resources that are not ours."""
    resources = {n: own for n, own in config["resources"].items() if n not in OPERATIONS}
    if not resources:
        return {"paths": {}, "components": {}}
    config = copy.deepcopy(config) | {"resources": resources}
    del config["server"]["manager"]
    try:
        document = get_oas(config)
    except Exception as error:
        cause = _("pygeoapi cannot use it ({error})", repr(error))
        fix = _("Check it with pygeoapi config validate")
        raise InputError(_("The configuration, resources"), cause, fix) from None
    starts = tuple(
        f"/{kind}/{name}/" for kind in ("collections", "processes") for name in resources
    )
    paths = {path: own for path, own in document["paths"].items() if f"{path}/".startswith(starts)}
    return {"paths": paths, "components": document["components"]}


def openapi_document(
    base_url: str, settings: Settings, has_token: bool, others: Mapping[str, Any]
) -> dict[str, Any]:
    """pygeoapi's own refers to schemas on the internet, and lacks our routes and inputs."""
    job, collection = _path("jobID"), _path("collectionId")
    offset = _query("offset", _("Items to skip."), _COUNT)
    before = _query("before", _("Where a page starts, from a next link."), _COUNT | {"minimum": 1})
    time = _query("datetime", _("An instant, or start/end with .. for an open end."), TEXT)
    filters = (
        _query("type", _("The kind of job."), array(words(["process"]))),
        _query("processID", _("Its process."), array(words(OPERATIONS))),
        _query("status", _("Its status."), array(words(get_args(Status)))),
        _query("minDuration", _("The fewest seconds that it has run."), _COUNT),
        _query("maxDuration", _("The most seconds that it has run."), _COUNT),
    )
    box = array({"type": "number"}) | {"minItems": 4, "maxItems": 6}
    fields = {"type": "object", "additionalProperties": TEXT}
    selection = (
        _query("bbox", _("west,south,east,north in degrees."), box),
        _query("fields", _("Any field's value, as in code=34100."), fields, explode=True),
    )
    pages, shapes = {"formats": ("json", "html")}, {"formats": ("json", "geojson")}
    gets = {
        "/": _route("landing", _("Links to everything"), _json("landingPage") | _HTML, **pages),
        "/openapi": _route(
            "api", _("This document"), {OPENAPI: {"schema": {"type": "object"}}} | _HTML, **pages
        ),
        "/conformance": _route("conformance", _("The conformance classes"), _json("conformance")),
        "/processes": _route(
            "processes", _("The processes"), _json("processList"), _limit(100), offset
        ),
        "/processes/{processID}": _route(
            "process",
            _("A process's inputs, outputs and example"),
            _json("process"),
            _path("processID", words(OPERATIONS)),
        ),
        "/datasets": _route("datasets", _("The data sets that inputs may name"), _json("datasets")),
        "/datasets/{name}": _route(
            "dataset", _("A data set's file"), _FILES, _path("name", words(settings.all_datasets))
        ),
        "/jobs": _route(
            "jobs",
            _("Jobs, newest first"),
            _json("jobList"),
            _limit(10, MOST_JOBS),
            before,
            time,
            *filters,
        ),
        "/jobs/{jobID}": _route(
            "job", _("A job's status, progress and notes"), _json("statusInfo"), job
        ),
        "/jobs/{jobID}/results": _results(
            "results", _("A job's results, as its request asked"), job
        ),
        "/jobs/{jobID}/results/{outputID}": _route(
            "output", _("One output's file"), _FILES, job, _path("outputID")
        ),
        "/collections": _route(
            "collections",
            _("The layers of successful jobs, newest first"),
            _json("collections"),
            before,
        ),
        "/collections/{collectionId}": _route(
            "collection", _("A layer"), _json("collection"), collection
        ),
        "/collections/{collectionId}/items": _route(
            "items",
            _("A layer's features"),
            _json("features", media.GEOJSON),
            collection,
            _limit(MOST_ITEMS),
            offset,
            time,
            *selection,
            **shapes,
        ),
        "/collections/{collectionId}/items/{featureId}": _route(
            "item",
            _("One feature"),
            _json("feature", media.GEOJSON),
            collection,
            _path("featureId"),
            **shapes,
        ),
    }
    paths = {path: {"get": route} for path, route in gets.items()}
    paths["/jobs/{jobID}"]["delete"] = _route(
        "dismiss", _("Stop a job, and remove its files"), _json("statusInfo"), job
    )
    for operation in OPERATIONS.values():
        paths[f"/processes/{operation.id}/execution"] = {"post": _execution(operation, settings)}
    # QGIS takes its page size from the parameter called limit.
    components = {"schemas": SCHEMAS, "parameters": {"limit": _limit(MOST_ITEMS)}}
    for part, theirs in others["components"].items():
        components[part] = theirs | components.get(part, {})
    if has_token:
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    return {
        "openapi": "3.0.3",
        "info": {"title": "geoproj", "version": __version__, "description": _limits(settings)},
        "servers": [{"url": base_url}],
        "paths": paths | others["paths"],
        "components": components,
        "security": [{"token": []}] * has_token,
    }


def _limits(settings: Settings) -> Message:
    return _(
        "A job may take {megabytes:g} MB of input (decompressed), {regions:,} regions, {years} "
        "projected years and {seconds:g} seconds. Up to {queue:,} jobs may wait. Results are kept "
        "for {hours:g} hours.",
        settings.max_body_mb,
        settings.max_regions,
        settings.max_years,
        settings.time_limit_seconds,
        settings.queue,
        settings.keep_hours,
    )
