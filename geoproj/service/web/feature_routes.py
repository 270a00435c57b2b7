"""Finished jobs' layers as OGC API - Features collections, each called ``JOB-LAYER``."""

import re
from typing import TYPE_CHECKING, Any

from flask import Blueprint, Response, request

from geoproj.core.errors import InputError, quoted
from geoproj.i18n import _
from geoproj.service import media, strict_json
from geoproj.service.links import link
from geoproj.service.problems import Problem
from geoproj.service.replies import timestamp
from geoproj.service.store import Job, Layer
from geoproj.service.web import exchange
from geoproj.service.web.exchange import MOST_ITEMS, expect, json_reply, links, service
from geoproj.service.web.job_routes import files_of

if TYPE_CHECKING:
    from geoproj.service.features import Features

routes = Blueprint("features", __name__)

_CRS84 = "http://www.opengis.net/def/crs/OGC/1.3/CRS84"
_JOBS_IN_A_PAGE = 50
_OWN_PARAMETERS = ("limit", "offset", "bbox", "datetime", "f", "lang")
_FLAGS = {"true": True, "1": True, "false": False, "0": False}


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


def _features(job: Job, layer: Layer) -> "Features":
    from geoproj.service.features import Features  # the geo stack, which starting need not await

    return Features(service().jobs.store.results(job.id), layer)


def _description(job: Job, layer: Layer) -> dict[str, Any]:
    own = links().collection(job.id, layer.name)
    title = _(
        "{layer} of {job}, {time}", layer.name, job.order.process, f"{timestamp(job.created)[:19]}Z"
    )
    if layer.description.startswith("SYNTHETIC"):
        title = _("{title} (synthetic)", title)
    return {
        "id": own.rpartition("/")[2],
        "title": str(title),
        "description": layer.description,
        "itemType": "feature",
        **({"extent": {"spatial": {"bbox": [layer.bbox], "crs": _CRS84}}} if layer.bbox else {}),
        "links": [
            link("self", own),
            link("items", f"{own}/items", media.GEOJSON),
            link("via", links().job(job.id)),
        ],
    }


@routes.get("/collections")
def collections() -> Response:
    expect("before")
    found, __ = service().jobs.store.search(
        _JOBS_IN_A_PAGE + 1, before=exchange.whole_number("before", 1), statuses=["successful"]
    )
    page = found[:_JOBS_IN_A_PAGE]
    return json_reply(
        {
            "collections": [
                _description(job, layer) for job in page for layer in job.report.layers
            ],
            "links": exchange.page_links(
                media.JSON, before=page[-1].number if page != found else None
            ),
        }
    )


@routes.get("/collections/<name>")
def collection(name: str) -> Response:
    expect()
    return json_reply(_description(*_found(name)))


def _bbox() -> list[float] | None:
    if (text := request.args.get("bbox")) is None:
        return None
    corners = [exchange.number("bbox", part) for part in text.split(",")]
    if len(corners) == 6:
        del corners[5], corners[2]
    if len(corners) != 4 or corners[1] > corners[3]:
        cause = _("{text} is not a box", quoted(text))
        raise InputError("bbox", cause, _("Give west,south,east,north in degrees"))
    return [min(max(corner, -360), 360) for corner in corners]


def _value(field: str, kind: str) -> Any:
    text = request.args[field]
    if kind == "BOOLEAN" and text.lower() in _FLAGS:
        return _FLAGS[text.lower()]
    return text if kind.startswith("TEXT") else exchange.number(field, text)


@routes.get("/collections/<name>/items")
def items(name: str) -> Response:
    job, layer = _found(name)
    with files_of(job):
        features = _features(job, layer)
        fields = {f: kind for f, kind in features.fields.items() if f not in _OWN_PARAMETERS}
        expect(*_OWN_PARAMETERS[:4], *fields, formats=("json", "geojson"))
        exchange.interval()  # features have no time, so any is a match
        equal = {
            field: _value(field, kind) for field, kind in fields.items() if field in request.args
        }
        offset = exchange.whole_number("offset") or 0
        # The highest by default: a client that does not page would take ten towns for all.
        page, matched = features.page(exchange.limit(MOST_ITEMS), offset, equal, _bbox())
    end = offset + len(page)
    head = {
        "type": "FeatureCollection",
        "numberMatched": matched,
        "numberReturned": len(page),
        "links": exchange.page_links(media.GEOJSON, offset=end if end < matched else None),
    }
    body = b'%s,"features":[%s]}' % (strict_json.dumps(head)[:-1], b",".join(page))
    return Response(body, content_type=media.GEOJSON)


@routes.get("/collections/<name>/items/<feature_id>")
def item(name: str, feature_id: str) -> Response:
    expect(formats=("json", "geojson"))
    job, layer = _found(name)
    page: list[bytes] = []
    if re.fullmatch(r"[0-9]{1,15}", feature_id):
        with files_of(job):
            page, __ = _features(job, layer).page(1, 0, {"fid": int(feature_id)}, None)
    if not page:
        raise Problem(
            404,
            _("The collection has no feature {feature_id}. Ids count from 1.", quoted(feature_id)),
        )
    own = links().collection(job.id, layer.name)
    related = [link("self", f"{own}/items/{feature_id}", media.GEOJSON), link("collection", own)]
    body = b'%s,"links":%s}' % (page[0][:-1], strict_json.dumps(related))
    return Response(body, content_type=media.GEOJSON)
