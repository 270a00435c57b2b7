"""What the server offers: the landing page, its API, processes and data sets."""

from babel import Locale
from flask import Blueprint, Response, make_response, render_template, send_file
from pygeoapi.l10n import translate_struct

from geoproj.core.errors import listed, quoted
from geoproj.i18n import _
from geoproj.i18n.messages import current_voice
from geoproj.operations.registry import OPERATIONS
from geoproj.service import media, problems
from geoproj.service.links import RELATIONS, link
from geoproj.service.problems import Problem
from geoproj.service.web import exchange, stock
from geoproj.service.web.exchange import PAGES, expect, json_reply, links, service, wants_html
from geoproj.service.web.openapi import OPENAPI, openapi_document
from geoproj.service.web.stock import Document, View

routes = Blueprint("catalogue", __name__, template_folder="templates")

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


def _landing(view: View) -> Response:
    def amend(document: Document) -> None:
        stock.drop_unserved_links(document)
        base = links().base
        document["links"] += [
            link(RELATIONS + "conformance", f"{base}/conformance"),
            link("related", f"{base}/datasets", title=str(_("Data sets that requests may name"))),
        ]

    expect(formats=PAGES)
    return stock.called(view, html=wants_html(if_preferred=True), amend=amend)


def _openapi(view: View) -> Response:
    expect(formats=PAGES)
    own = service()
    document = openapi_document(links().base, own.jobs.settings, own.has_token, own.others)
    if not wants_html(if_preferred=True):
        reply = stock.called(view, openapi=document)
        reply.content_type = OPENAPI
        return reply
    language = current_voice().language
    described = (own.api.manager.get_processor(name).metadata for name in OPERATIONS)
    page = render_template(  # pygeoapi's is Swagger, from a CDN
        "api.html",
        about=translate_struct(own.api.config["metadata"]["identification"], Locale(language)),
        api=document,
        base=links().base,
        processes=[translate_struct(each, Locale(language)) for each in described],
        datasets=_datasets(),
        language=language,
    )
    return make_response(page)


def _conformance(view: View) -> Response:
    def amend(document: Document) -> None:
        """pygeoapi's claims are for the operator's resources."""
        theirs = document["conformsTo"] if service().deployment.resources else []
        document["conformsTo"] = list(dict.fromkeys(CONFORMANCE + theirs))

    expect(formats=PAGES)
    return stock.called(view, html=wants_html(), amend=amend)


def _processes(view: View, process_id: str | None = None) -> Response:
    if service().is_operators(process_id, "process"):
        return view(process_id)
    if process_id is not None:
        expect(formats=PAGES)
        problems.operation_called(process_id)
        return stock.called(view, html=wants_html(), amend=_as_described)
    expect("limit", "offset", formats=PAGES)
    start, count = exchange.whole_number("offset") or 0, len(service().api.manager.processes)
    end = start + exchange.limit(100)
    related = exchange.page_links(media.JSON, offset=end if end < count else None)

    def amend(document: Document) -> None:
        document |= {"processes": document["processes"][start:end], "links": related}
        for summary in document["processes"]:
            _as_described(summary)

    everything = {"limits": {"default_items": count, "max_items": count}}
    return stock.called(view, html=wants_html(), amend=amend, server=everything)


def _as_described(process: Document) -> None:
    """Restore what pygeoapi 0.21 overwrites."""
    if process["id"] in OPERATIONS:
        own = service().api.manager.get_processor(process["id"]).metadata
        process |= {key: own[key] for key in ("jobControlOptions", "outputTransmission")}


OVERRIDES = {
    "landing_page": _landing,
    "openapi": _openapi,
    "conformance": _conformance,
    "get_processes": _processes,
}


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
