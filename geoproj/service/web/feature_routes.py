"""Finished jobs' layers as pygeoapi's collections, each called ``JOB-LAYER``."""

from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Response, request
from werkzeug.exceptions import MethodNotAllowed, NotFound

from geoproj.core.errors import InputError, quoted
from geoproj.i18n import _
from geoproj.service import media
from geoproj.service.links import link
from geoproj.service.problems import Problem
from geoproj.service.replies import timestamp
from geoproj.service.store import Job, Layer
from geoproj.service.web import exchange, stock
from geoproj.service.web.exchange import MOST_ITEMS, PAGES, expect, links, service, wants_html
from geoproj.service.web.job_routes import files_of
from geoproj.service.web.stock import Document, View

_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_NOWHERE = [-180, -90, 180, 90]  # pygeoapi needs an extent for a table without shapes too
_JOBS_IN_A_PAGE, _ROWS_IN_A_PAGE = 50, 100
_OWN_PARAMETERS = ("limit", "offset", "bbox", "datetime")


def _found(name: str) -> tuple[Job, Layer]:
    job_id, __, layer_name = name.partition("-")
    try:
        job = service().jobs.successful(job_id)
        return job, next(layer for layer in job.report.layers if layer.name == layer_name)
    except (Problem, StopIteration):
        detail = _(
            "There is no collection {name}. A successful job's status links to its own.",
            quoted(name),
        )
        raise Problem(404, detail) from None


def _resource(job: Job, layer: Layer) -> dict[str, Document]:
    """A layer as pygeoapi's configuration would have it, under its name."""
    title = _(
        "{layer} of {job}, {time}", layer.name, job.order.process, f"{timestamp(job.created)[:19]}Z"
    )
    if layer.description.startswith("SYNTHETIC"):
        title = _("{title} (synthetic)", title)
    provider = {"type": "feature", "name": "geoproj.processes.Provider", "table": layer.name}
    file = service().jobs.store.results(job.id) / layer.file
    resource = {
        "type": "collection",
        "title": str(title),
        "description": layer.description,
        "keywords": [],
        "extents": {"spatial": {"bbox": list(layer.bbox or _NOWHERE), "crs": _CRS84}},
        "links": [link("via", links().job(job.id), title=str(_("The job")))],
        "limits": {"default_items": MOST_ITEMS, "max_items": MOST_ITEMS, "on_exceed": "throttle"},
        "providers": [provider | {"data": str(file), "options": {"mapped": bool(layer.bbox)}}],
    }
    return {f"{job.id}-{layer.name}": resource}


def without_last_slash(application: WSGIApplication) -> WSGIApplication:
    """pygeoapi would take a slash at the end for part of a collection's name."""

    def trimmed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if (path := environ.get("PATH_INFO", "")).startswith("/collections/"):
            environ["PATH_INFO"] = path.removesuffix("/")
        return application(environ, start_response)

    return trimmed


def refuse_other_uses() -> None:
    """A job's layer is features to read: it has no tiles, maps or coverages, and takes no edits."""
    name = (request.view_args or {}).get("collection_id")
    if name is None or service().is_operators(name, "collection"):
        return
    if (request.endpoint or "").removeprefix("pygeoapi.") not in OVERRIDES:
        raise NotFound
    if request.method not in ("GET", "HEAD", "OPTIONS"):
        raise MethodNotAllowed(["GET", "HEAD", "OPTIONS"])


def _as_released(collection: Document) -> None:
    if not service().is_operators(collection["id"], "collection"):
        stock.drop_unserved_links(collection)
        if collection["extent"]["spatial"]["bbox"] == [_NOWHERE]:
            del collection["extent"]


def _collections(view: View, collection_id: str | None = None) -> Response:
    if service().is_operators(collection_id, "collection"):
        return view(collection_id)
    if collection_id is not None:
        expect(formats=PAGES)
        resources = _resource(*_found(collection_id))
        return stock.called(view, html=wants_html(), amend=_as_released, resources=resources)
    expect("before", formats=PAGES)
    found, __ = service().jobs.store.search(
        _JOBS_IN_A_PAGE + 1, before=exchange.whole_number("before", 1), statuses=["successful"]
    )
    page, resources = found[:_JOBS_IN_A_PAGE], {}
    for job in page:
        for layer in job.report.layers:
            resources |= _resource(job, layer)
    related = exchange.page_links(media.JSON, before=page[-1].number if page != found else None)
    later = "before" in request.args

    def amend(document: Document) -> None:
        """The operator's collections are on the first page alone."""
        kept = [each for each in document["collections"] if each["id"] in resources or not later]
        document |= {"collections": kept, "links": related}
        for collection in kept:
            _as_released(collection)

    return stock.called(view, html=wants_html(), amend=amend, resources=resources)


def _fields(view: View, collection_id: str) -> Response:
    if service().is_operators(collection_id, "collection"):
        return view(collection_id)
    expect(formats=PAGES)
    job, layer = _found(collection_id)
    with files_of(job):
        return stock.called(view, html=wants_html(), resources=_resource(job, layer))


def _bbox() -> str | None:
    if (text := request.args.get("bbox")) is None:
        return None
    corners = [exchange.number("bbox", part) for part in text.split(",")]
    if len(corners) == 6:
        del corners[5], corners[2]
    if len(corners) != 4 or corners[1] > corners[3]:
        cause = _("{text} is not a box", quoted(text))
        raise InputError("bbox", cause, _("Give west,south,east,north in degrees"))
    return ",".join(str(min(max(corner, -360), 360)) for corner in corners)


def _query(job: Job, layer: Layer, html: bool) -> dict[str, Any]:
    """The checked query for a page of features. pygeoapi would ignore an unknown field."""
    from geoproj.service.features import Features  # the geo stack, which starting need not await

    file = service().jobs.store.results(job.id) / layer.file
    fields = Features(file, layer.name).fields.keys() - {*_OWN_PARAMETERS, "f", "lang"}
    expect(*_OWN_PARAMETERS, *sorted(fields), formats=(*PAGES, "geojson"))
    exchange.interval()  # features have no time, so any is a match
    return {field: request.args[field] for field in fields if field in request.args} | {
        # The highest by default: a client that does not page would take ten towns for all.
        "limit": exchange.limit(_ROWS_IN_A_PAGE if html else MOST_ITEMS),
        "offset": exchange.whole_number("offset") or 0,
        "bbox": _bbox(),
    }


def _items(view: View, collection_id: str, item_id: str | None = None) -> Response:
    if service().is_operators(collection_id, "collection"):
        return view(collection_id, item_id)
    if request.method == "OPTIONS":
        return Response(headers={"Allow": "GET, HEAD, OPTIONS"})
    (job, layer), html = _found(collection_id), wants_html()
    with files_of(job):
        if item_id is None:
            query = _query(job, layer, html)
            pages = exchange.page_links(media.GEOJSON, offset=query["offset"] + query["limit"])
        else:
            expect(formats=(*PAGES, "geojson"))
            query, pages = {}, []

        def amend(document: Document) -> None:
            """pygeoapi links to a next page after a full last one."""
            stock.drop_unserved_links(document)
            if pages:
                more = query["offset"] + query["limit"] < document["numberMatched"]
                others = [r for r in document["links"] if r["rel"] not in ("self", "next")]
                document["links"] = pages[: 1 + more] + others

        resources = _resource(job, layer)
        reply = stock.called(view, html=html, query=query, amend=amend, resources=resources)
    if not html:
        reply.content_type = media.GEOJSON
    return reply


OVERRIDES = {
    "collections": _collections,
    "collection_items": _items,
    "collection_queryables": _fields,
    "collection_schema": _fields,
}
