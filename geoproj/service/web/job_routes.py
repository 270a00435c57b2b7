"""Executing processes, and their jobs and results."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import get_args

from flask import Blueprint, Response, after_this_request, g, request, send_file

from geoproj.core.errors import InputError, listed, quoted
from geoproj.core.limits import TooLargeError
from geoproj.i18n import _
from geoproj.operations.registry import OPERATIONS
from geoproj.service import media, problems, replies, strict_json, uploads
from geoproj.service.jobs import prefers_async
from geoproj.service.orders import execute_request
from geoproj.service.problems import Problem
from geoproj.service.settings import Settings
from geoproj.service.store import Job, Status
from geoproj.service.web import exchange, stock
from geoproj.service.web.exchange import PAGES, expect, json_reply, links, service, wants_html
from geoproj.service.web.stock import View

routes = Blueprint("jobs", __name__)

MOST_WAITING = 64  # execute requests being read or awaited, each of which holds a thread
MOST_JOBS = 1000  # in a page
_waiting = threading.BoundedSemaphore(MOST_WAITING)
_parsing = threading.BoundedSemaphore(2)  # decoded JSON takes ten times its size
# The last is what curl sends unless told otherwise.
_BODY_TYPES = ("", media.JSON, "application/x-www-form-urlencoded")


def too_large(settings: Settings) -> Problem:
    return Problem(
        413,
        _(
            "A request may take {max_body_mb:g} MB, decompressed. Send less, or ask the operator "
            "to name a data set.",
            settings.max_body_mb,
        ),
    )


def _hand_over_the_body(settings: Settings) -> None:
    """Check and unpack the request, and leave it where pygeoapi reads it."""
    if request.mimetype not in _BODY_TYPES:
        raise Problem(
            415, _("The body is {media_type}. Send {json}.", quoted(request.mimetype), media.JSON)
        )
    if (encoding := (request.content_encoding or "identity").lower()) not in ("identity", "gzip"):
        raise Problem(
            415, _("The body is encoded as {encoding}. Send it plain or gzipped.", quoted(encoding))
        )
    data = request.get_data(cache=False)
    if encoding == "gzip":
        try:
            data = uploads.gunzipped(_("The request"), data, uploads.Allowance(settings.max_bytes))
        except TooLargeError:
            raise too_large(settings) from None
    document = execute_request(strict_json.loads(_("The request"), data))
    del data
    document["subscriber"].setdefault("successUri", None)  # which pygeoapi insists on
    request.data = json.dumps(document).encode()


def _execute(view: View, process_id: str) -> Response:
    """pygeoapi queues the job. We wait for it, so that its files need not pass through memory."""
    if service().is_operators(process_id, "process"):
        return view(process_id)
    expect()
    problems.operation_called(process_id)
    jobs, at_once = service().jobs, prefers_async(request.headers.get("Prefer", ""))
    jobs.store.require_room(jobs.settings.queue)
    if not _waiting.acquire(blocking=False):
        raise problems.busy()
    try:
        with _parsing:
            _hand_over_the_body(jobs.settings)
            request.environ["HTTP_PREFER"] = "respond-async"
            address = stock.called(view).headers["Location"]
            request.data = b""
        job: Job = g.accepted_job
        if at_once:
            reply = json_reply(replies.status_info(job, links()), status=201)
            reply.headers.update({"Location": address, "Preference-Applied": "respond-async"})
            return reply

        @after_this_request
        def link_to_job(reply: Response) -> Response:
            reply.headers.add("Link", f'<{address}>; rel="monitor"')
            return reply

        jobs.awaited(job.id)
    finally:
        _waiting.release()
    return _results(jobs.successful(job.id))


@contextmanager
def files_of(job: Job) -> Iterator[None]:
    """Explain a failure to read a job's files, if the job was dismissed or they were removed."""
    try:
        yield
    except Exception:
        service().jobs.successful(job.id)
        if service().jobs.store.results(job.id).is_dir():
            raise
        raise Problem(
            410, _("The results of the job {id} have been removed. Submit it again.", job.id)
        ) from None


def _results(job: Job) -> Response:
    folder, outputs = service().jobs.store.results(job.id), job.order.outputs
    with files_of(job):
        if job.order.response == "document":
            return Response(replies.results_document(job, folder, links()), content_type=media.JSON)
        if all(wanted.by_reference for wanted in outputs.values()):
            reply = Response(status=204)
            for name, wanted in outputs.items():
                address, kind = links().output(job.id, name), media.type_of(folder / wanted.file)
                reply.headers.add(
                    "Link", f'<{address}>; rel="enclosure"; type="{kind}"; title="{name}"'
                )
            return reply
        if len(outputs) == 1:
            return _file(job, None)
        content_type, pieces = replies.multipart(job, folder, links())
        return Response(pieces, content_type=content_type)


def _file(job: Job, name: str | None) -> Response:
    path = service().jobs.result_file(job.id, name)
    # A report's script may not run under this server's policy, so it is a file to save.
    return send_file(
        path,
        media.type_of(path),
        as_attachment=path.suffix == ".html",
        download_name=f"{job.order.process}-{path.name}",
    )


def _job_results(view: View, job_id: str) -> Response:
    expect(formats=PAGES)  # pygeoapi's page for a job links here with f=html
    return _results(service().jobs.successful(job_id))


@routes.get("/jobs/<job_id>/results/<name>")
def output(job_id: str, name: str) -> Response:
    expect()
    with files_of(job := service().jobs.successful(job_id)):
        return _file(job, name)


def _jobs(view: View, job_id: str | None = None) -> Response:
    """pygeoapi's pages. Its JSON has no notes or filters, and nulls that the schema forbids."""
    if request.method != "DELETE" and wants_html():
        expect("limit", "offset", formats=PAGES)
        page = {"limit": exchange.limit(100, MOST_JOBS), "offset": exchange.whole_number("offset")}
        return stock.called(view, html=True, query=page)
    if job_id is None:
        return _job_list()
    expect()
    jobs = service().jobs
    job = jobs.dismiss(job_id) if request.method == "DELETE" else jobs.store.job(job_id)
    return json_reply(replies.status_info(job, links()))


def _words(name: str, known: tuple[str, ...]) -> list[str]:
    words = list(dict.fromkeys(w for text in request.args.getlist(name) for w in text.split(",")))
    if unknown := [word for word in words if word not in known]:
        cause = _("there is no {unknown}", quoted(unknown[0]))
        raise InputError(name, cause, _("Use {known}", listed(known)))
    return words


def _job_list() -> Response:
    expect(
        "limit",
        "before",
        "datetime",
        "minDuration",
        "maxDuration",
        lists=("type", "processID", "status"),
    )
    _words("type", ("process",))
    limit = exchange.limit(10, MOST_JOBS)
    found, matched = service().jobs.store.search(
        limit + 1,
        before=exchange.whole_number("before", 1),
        statuses=_words("status", get_args(Status)),
        processes=_words("processID", tuple(OPERATIONS)),
        created=exchange.interval(),
        duration=(exchange.whole_number("minDuration"), exchange.whole_number("maxDuration")),
    )
    before, base = found[limit - 1].number if len(found) > limit else None, links()
    return json_reply(
        {
            "jobs": [replies.status_info(job, base) for job in found[:limit]],
            "numberMatched": matched,
            "links": exchange.page_links(media.JSON, before=before),
        }
    )


OVERRIDES = {"execute_process_jobs": _execute, "get_jobs": _jobs, "get_job_result": _job_results}
