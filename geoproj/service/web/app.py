"""The WSGI application: routes, and what every reply has in common."""

import logging
from contextlib import ExitStack

from flask import Flask, Response, g, request
from pygeoapi.api import API
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from geoproj._version import __version__
from geoproj.core.errors import InputError, listed, quoted
from geoproj.i18n import _
from geoproj.i18n.messages import current_voice
from geoproj.service import problems, workbench
from geoproj.service.jobs import Jobs
from geoproj.service.problems import Problem
from geoproj.service.web import catalogue_routes, feature_routes, job_routes
from geoproj.service.web.access import Access
from geoproj.service.web.config import Deployment
from geoproj.service.web.exchange import SERVICE, Service, in_the_clients_words, json_reply

_LOG = logging.getLogger(__name__)


def create_app(deployment: Deployment, access: Access) -> tuple[Flask, Jobs]:
    """The application, and its jobs, whose workers have been started."""
    api = API(deployment.for_pygeoapi(), {})
    jobs: Jobs = api.manager.jobs
    app = Flask(__name__, static_folder=None)
    app.jinja_env.globals["_"] = _
    app.url_map.strict_slashes = app.url_map.merge_slashes = False
    app.extensions[SERVICE] = Service(api, jobs, deployment.url, access.token is not None)
    for module in (catalogue_routes, job_routes, feature_routes):
        app.register_blueprint(module.routes)
    workbench.register(app, jobs)
    app.before_request(_start_speaking)
    app.teardown_request(lambda error: g.get("voice", ExitStack()).close())
    app.before_request(access.check)
    app.after_request(_common_headers)
    app.register_error_handler(Exception, _problem_reply)
    return app, jobs


def _start_speaking() -> None:
    g.voice = ExitStack()
    g.voice.enter_context(in_the_clients_words())


def _common_headers(reply: Response) -> Response:
    reply.headers["X-Content-Type-Options"] = "nosniff"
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
    if isinstance(error, HTTPException) and error.code == 404:
        return Problem(
            404, _("There is nothing at {path}. See /openapi for the routes.", quoted(request.path))
        )
    if isinstance(error, HTTPException):
        return Problem(error.code or 400, error.description or "")
    _LOG.error("%s %r failed", request.method, request.path, exc_info=error)
    return problems.internal()
