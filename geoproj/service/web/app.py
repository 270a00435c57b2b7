"""The WSGI application: pygeoapi's, with the guard that every request and reply passes."""

import logging
from contextlib import ExitStack
from functools import partial

from flask import Flask, Response, g, request
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from geoproj._version import __version__
from geoproj.core.errors import InputError, listed, quoted
from geoproj.i18n import _
from geoproj.i18n.messages import current_voice
from geoproj.service import problems, workbench
from geoproj.service.jobs import Jobs
from geoproj.service.problems import Problem
from geoproj.service.web import catalogue_routes, feature_routes, job_routes, stock
from geoproj.service.web.access import Access
from geoproj.service.web.config import Deployment
from geoproj.service.web.exchange import (
    SERVICE,
    Service,
    in_the_clients_words,
    json_reply,
    service,
)
from geoproj.service.web.openapi import operators_routes

_LOG = logging.getLogger(__name__)


def create_app(deployment: Deployment, access: Access) -> tuple[Flask, Jobs]:
    """The application, and its jobs, whose workers have been started."""
    config = deployment.for_pygeoapi()
    others = operators_routes(config)
    app, api = stock.load(config)
    # pygeoapi keeps the first address that its pages see, so they link from the root.
    api.tpl_config["server"]["url"] = deployment.url or ""
    jobs: Jobs = api.manager.jobs
    app.extensions[SERVICE] = Service(api, jobs, deployment, access.token is not None, others)
    app.config["MAX_CONTENT_LENGTH"] = deployment.settings.max_bytes
    app.jinja_env.globals["_"] = _
    for module in (catalogue_routes, job_routes, feature_routes):
        for name, override in module.OVERRIDES.items():
            view = app.view_functions[f"pygeoapi.{name}"]
            app.view_functions[f"pygeoapi.{name}"] = partial(override, view)
    vars(app)["wsgi_app"] = feature_routes.without_last_slash(app.wsgi_app)
    app.register_blueprint(catalogue_routes.routes)
    app.register_blueprint(job_routes.routes)
    workbench.register(app, jobs)
    app.before_request(_start_speaking)
    app.teardown_request(lambda error: g.get("voice", ExitStack()).close())
    app.before_request(access.check)
    app.before_request(feature_routes.refuse_other_uses)
    app.after_request(_common_headers)
    app.register_error_handler(Exception, _problem_reply)
    return app, jobs


def _start_speaking() -> None:
    g.voice = ExitStack()
    g.voice.enter_context(in_the_clients_words())


def _common_headers(reply: Response) -> Response:
    stock.with_real_headers(reply).headers["X-Content-Type-Options"] = "nosniff"
    own_pages = "templates" in service().deployment.pygeoapi.get("server", {})
    if not (own_pages and "X-Powered-By" in reply.headers):  # the operator's may need scripts
        policy = "default-src 'none'; style-src 'unsafe-inline'"
        reply.headers.setdefault("Content-Security-Policy", policy)  # the workbench has its own
    reply.headers["Geoproj-Version"] = __version__
    reply.headers["Content-Language"] = current_voice().language
    reply.vary.update(["Accept", "Accept-Language", "Geoproj-Naming"])
    return reply


def _problem_reply(error: Exception) -> Response:
    problem = _problem(error)
    reply = json_reply(problem.document(), problems.MEDIA_TYPE, problem.status)
    if isinstance(error, MethodNotAllowed):
        reply.headers["Allow"] = ", ".join(sorted(error.valid_methods or ()))
    if problem.status == 503:
        reply.headers["Retry-After"] = str(problems.RETRY_AFTER)
    if problem.status == 401:
        reply.headers["WWW-Authenticate"] = "Bearer"
    return reply


def _problem(error: Exception) -> Problem:
    if isinstance(error, Problem):
        return error
    if isinstance(error, InputError):
        return Problem(400, error.message)
    if isinstance(error, MethodNotAllowed):
        methods = listed(sorted(error.valid_methods or ()))
        return Problem(
            405,
            _("{path} does not take this method. Use {methods}.", quoted(request.path), methods),
        )
    if isinstance(error, HTTPException) and error.code == 413:
        return job_routes.too_large(service().jobs.settings)
    if isinstance(error, HTTPException) and error.code == 404:
        return Problem(
            404, _("There is nothing at {path}. See /openapi for the routes.", quoted(request.path))
        )
    if isinstance(error, HTTPException):
        return Problem(error.code or 400, error.description or "")
    _LOG.error("%s %r failed", request.method, request.path, exc_info=error)
    return problems.internal()
