"""The application under waitress."""

import logging
import os
import re
import signal
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

import waitress
from flask import Flask
from pygeoapi.log import setup_logger
from waitress.channel import HTTPChannel
from waitress.task import ErrorTask

from geoproj.core import journal
from geoproj.core.errors import InputError, quoted, reason
from geoproj.i18n import Message, _
from geoproj.i18n.messages import speaking
from geoproj.service import problems, strict_json
from geoproj.service.problems import Problem
from geoproj.service.web.access import Access
from geoproj.service.web.app import create_app
from geoproj.service.web.config import Deployment, is_loopback, read_config
from geoproj.service.web.job_routes import MOST_WAITING, too_large

_SPARE_THREADS = 16  # for status requests, however many clients wait for their jobs


def run(
    deployment: Deployment,
    token: str | None,
    no_auth: bool,
    say: Callable[[Message], None],
    ready: Callable[[Flask, str], None] = lambda app, address: None,
) -> None:
    """Serve until Ctrl-C or SIGTERM. ``ready`` gets the app and its address before any request."""
    access = _access(deployment, token, no_auth)
    _start_logging(deployment.logging)
    with _listening(deployment.host, deployment.port) as listener:
        app, jobs = create_app(deployment, access)
        try:
            server = waitress.create_server(
                app,
                sockets=[listener],
                threads=MOST_WAITING + _SPARE_THREADS,
                connection_limit=400,
                max_request_body_size=deployment.settings.max_bytes + 1,
                ident="geoproj",
            )
            server.channel_class = _channel(too_large(deployment.settings))
            host, port = listener.getsockname()[:2]
            address = deployment.url or f"http://{f'[{host}]' if ':' in host else host}:{port}"
            guard = _("A token is required.") if token else _("No token is required.")
            store = deployment.settings.output_dir
            say(_("Serving {address} until Ctrl-C. {guard} Jobs: {folder}", address, guard, store))
            ready(app, address)

            def stop(number: int, frame: object) -> None:
                jobs.stopping.set()  # now, as waitress first waits for the requests in hand
                raise KeyboardInterrupt

            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, stop)
            server.run()
        finally:
            jobs.stop()


def from_environment() -> Flask:
    """The application for another WSGI server, by ``PYGEOAPI_CONFIG`` and ``GEOPROJ_TOKEN``."""
    path = Path(name) if (name := os.environ.get("PYGEOAPI_CONFIG")) else None
    deployment = read_config(path, host=None, port=None, store=None, url=None)
    access = _access(deployment, os.environ.get("GEOPROJ_TOKEN"), False)
    _start_logging(deployment.logging)
    return create_app(deployment, access)[0]


def _start_logging(section: dict[str, Any]) -> None:
    if "logfile" not in section:  # pygeoapi would use standard output
        logging.basicConfig(
            level=section["level"], format="[%(asctime)s] %(levelname)s %(message)s"
        )
    try:
        setup_logger(section)
    except Exception as error:
        cause = _("pygeoapi cannot use it ({error})", error)
        fix = _("Correct logfile or rotation")
        raise InputError(_("The configuration, logging"), cause, fix) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # pygeoapi 0.21 warns of every request that gives no offset.
    for name in ("itemtypes", "processes"):
        logging.getLogger(f"pygeoapi.api.{name}").addFilter(
            lambda log: not isinstance(log.msg, TypeError)
        )


def _access(deployment: Deployment, token: str | None, no_auth: bool) -> Access:
    fix = _("Set GEOPROJ_TOKEN to a secret that clients must send, or give --no-auth")
    if token is not None:
        if no_auth:
            raise InputError("--no-auth", _("a token is set too"), _("Give one of them"))
        if not re.fullmatch(r"[!-~]+", token):
            cause = _("it is empty, or not ASCII without spaces")
            raise InputError("--token", cause, _("Choose another"))
    elif not no_auth and not is_loopback(deployment.host):
        cause = _("other machines could run jobs and read every result")
        raise InputError(deployment.host or "--host", cause, fix)
    elif not no_auth and not Access.is_local(deployment.url):
        cause = _("a proxy would let other machines run jobs and read every result")
        raise InputError(str(deployment.url), cause, fix)
    local_only = token is None and not no_auth
    if deployment.cors and local_only:
        journal.note(
            "With no token, cors admits only pages on localhost. Set GEOPROJ_TOKEN to admit others."
        )
    return Access(token, local_only, deployment.cors)


def _listening(host: str, port: int) -> socket.socket:
    try:
        found = socket.getaddrinfo(
            host.strip("[]") or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        family, *__, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        return socket.create_server(address[:2], family=family, backlog=1024)
    except (OSError, UnicodeError) as error:
        why = reason(error)
        cause = _("port {port} of {host} cannot be used ({reason})", port, quoted(host), why)
        raise InputError("serve", cause, _("Give another --port or --host")) from None


def _channel(oversize: Problem) -> type:
    """A waitress channel that sends waitress's own refusals as problem JSON, not as plain text."""

    class ProblemTask(ErrorTask):  # type: ignore[misc]
        def execute(self) -> None:
            error = self.request.error
            problem = {413: oversize, 500: problems.internal()}.get(error.code) or Problem(
                error.code, _("This is not an HTTP request that can be read. Check its headers.")
            )
            with speaking("en"):
                body = strict_json.dumps(problem.document())
            self.status, self.content_length = f"{error.code} {error.reason}", len(body)
            self.response_headers.append(("Content-Type", problems.MEDIA_TYPE))
            self.set_close_on_finish()
            self.write(body)

    class Channel(HTTPChannel):  # type: ignore[misc]
        error_task_class = ProblemTask

        def send_continue(self) -> None:
            """Do not invite a body that has been refused already."""
            if not self.request.error:
                super().send_continue()

    return Channel
