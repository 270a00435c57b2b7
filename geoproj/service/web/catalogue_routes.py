"""What the server offers: the landing page, its API, processes and data sets."""

import copy
import json
from collections.abc import Callable
from typing import Any

from flask import Blueprint, Request, Response, make_response, render_template, request, send_file
from pygeoapi.api import APIRequest, landing_page
from pygeoapi.api.processes import describe_processes

from geoproj.core.errors import listed, quoted
from geoproj.i18n import _
from geoproj.i18n.messages import current_voice
from geoproj.operations.registry import OPERATIONS
from geoproj.service import media, problems
from geoproj.service.links import RELATIONS, link
from geoproj.service.problems import Problem
from geoproj.service.web import exchange
from geoproj.service.web.exchange import expect, json_reply, links, service
from geoproj.service.web.openapi import OPENAPI, openapi_document

routes = Blueprint("catalogue", __name__)

# Each has a test of the same name.
CONFORMANCE = [
    *(
        f"http://www.opengis.net/spec/ogcapi-processes-1/1.0/conf/{name}"
        for name in (
            "core",
            "ogc-process-description",
            "json",
            "oas30",
            "job-list",
            "callback",
            "dismiss",
        )
    ),
    *(
        f"http://www.opengis.net/spec/ogcapi-features-1/1.0/conf/{name}"
        for name in ("core", "geojson")
    ),
]
_NOT_SERVED = ("alternate", "about", RELATIONS + "tiling-schemes")


def _from_pygeoapi(handler: Callable[..., Any], *arguments: str) -> dict[str, Any]:
    """A document of pygeoapi's in the client's language, linking only to what is served."""
    api = copy.copy(service().api)
    api.base_url = links().base
    plain = Request.from_values(query_string={"f": "json", "lang": current_voice().language})
    __, status, content = handler(api, APIRequest.from_flask(plain, api.locales), *arguments)
    assert status == 200, content
    document = json.loads(content)
    for part in (document, *document.get("processes", ())):
        part["links"] = [
            related
            for related in part["links"]
            if related["rel"] not in _NOT_SERVED
            and (related["type"] != "text/html" or related["rel"] == "service-doc")
        ]
        if "id" in part:  # pygeoapi 0.21 overwrites these
            own = api.manager.get_processor(part["id"]).metadata
            part |= {key: own[key] for key in ("jobControlOptions", "outputTransmission")}
    return document


def _wants_html() -> bool:
    expect(formats=("json", "html"))
    best = request.accept_mimetypes.best_match([media.JSON, OPENAPI, "text/html"])
    return request.args.get("f", "html" if best == "text/html" else "json") == "html"


def _page() -> Response:
    """The API for people, in one page that loads nothing from elsewhere."""
    page = render_template(
        "api.html",
        about=_from_pygeoapi(landing_page),
        api=_openapi(),
        base=links().base,
        processes=[_from_pygeoapi(describe_processes, name) for name in OPERATIONS],
        datasets=_datasets(),
        language=current_voice().language,
    )
    return make_response(page)


def _openapi() -> dict[str, Any]:
    return openapi_document(links().base, service().jobs.settings, service().has_token)


@routes.get("/")
def landing() -> Response:
    if _wants_html():
        return _page()
    document, base = _from_pygeoapi(landing_page), links().base
    document["links"] += [
        link(RELATIONS + "conformance", f"{base}/conformance"),
        link("related", f"{base}/datasets", title=str(_("Data sets that requests may name"))),
    ]
    return json_reply(document)


@routes.get("/openapi")
def openapi() -> Response:
    return _page() if _wants_html() else json_reply(_openapi(), OPENAPI)


@routes.get("/conformance")
def conformance() -> Response:
    expect()
    return json_reply({"conformsTo": CONFORMANCE})


@routes.get("/processes")
def processes() -> Response:
    expect("limit", "offset")
    start = exchange.whole_number("offset") or 0
    end = start + exchange.limit(100)
    summaries = _from_pygeoapi(describe_processes)["processes"]
    related = exchange.page_links(media.JSON, offset=end if end < len(summaries) else None)
    return json_reply({"processes": summaries[start:end], "links": related})


@routes.get("/processes/<name>")
def process(name: str) -> Response:
    expect()
    return json_reply(_from_pygeoapi(describe_processes, problems.operation_called(name).id))


def _datasets() -> list[dict[str, str]]:
    return [
        {
            "name": name,
            "description": str(dataset.description),
            "href": f"{links().base}/datasets/{name}",
            "type": media.type_of(dataset.path),
        }
        for name, dataset in service().jobs.settings.all_datasets.items()
    ]


@routes.get("/datasets")
def datasets() -> Response:
    expect()
    return json_reply(
        {"datasets": _datasets(), "links": [link("self", f"{links().base}/datasets")]}
    )


@routes.get("/datasets/<name>")
def dataset(name: str) -> Response:
    expect()
    known = service().jobs.settings.all_datasets
    if name not in known or not (path := known[name].path).is_file():
        raise Problem(
            404,
            _("There is no data set {name}. Use one of {known}.", quoted(name), listed(known, 20)),
        )
    reply = send_file(path, as_attachment=True, download_name=name + media.suffix_of(path))
    reply.content_type = media.type_of(path)  # with no claim about its character set
    return reply
