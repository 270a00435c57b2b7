"""pygeoapi's own Flask application, and a way to call its views for one request."""

import copy
import importlib.util
import json
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NoReturn
from unittest import mock

import yaml
from flask import Flask, Response, g, request
from pygeoapi.api import API
from pygeoapi.util import json_serial
from werkzeug.datastructures import Headers, ImmutableMultiDict
from werkzeug.local import LocalProxy

from geoproj.i18n import Message
from geoproj.i18n.messages import current_voice
from geoproj.service.problems import Problem
from geoproj.service.web.exchange import links, service

Document = dict[str, Any]
View = Callable[..., Response]


def load(config: Document) -> tuple[Flask, API]:
    """A new pygeoapi application, which reads its configuration from files as it is imported."""
    spec = importlib.util.find_spec("pygeoapi.flask_app")
    assert spec is not None and spec.loader is not None
    module: Any = importlib.util.module_from_spec(spec)
    with TemporaryDirectory() as scratch:
        names = {}
        for name, content in (("CONFIG", config), ("OPENAPI", {})):
            names[f"PYGEOAPI_{name}"] = path = str(Path(scratch, f"{name}.yml"))
            # In quotes, so that pygeoapi does not fill in ${VARIABLES} a second time.
            Path(path).write_text(yaml.safe_dump(content, default_style='"', sort_keys=False))
        with mock.patch.dict(os.environ, names):
            spec.loader.exec_module(module)
    api, module.api_ = module.api_, LocalProxy(lambda: g.get("api") or _for_this_request())
    for name, handlers in list(sys.modules.items()):
        if name.startswith("pygeoapi.api") and hasattr(handlers, "to_json"):
            handlers.to_json = _to_json  # type: ignore[attr-defined]
    return module.APP, api


def _for_this_request() -> API:
    """pygeoapi's API at the address that was asked for, with errors as problems."""
    api = g.api = copy.copy(service().api)
    api.base_url, api.get_exception = links().base, _refuse
    return api


def _refuse(status: int, headers: object, form: object, code: str, description: str) -> NoReturn:
    raise Problem(int(status), str(description))


def _to_json(document: Any, pretty: bool = False) -> str:
    """In place of pygeoapi's, which from 0.24 rewrites ``<`` in users' text."""

    def written(value: Any) -> Any:
        return str(value) if isinstance(value, Message) else json_serial(value)

    if amend := g.pop("amend", None):
        amend(document)
    layout: Any = {"indent": 4} if pretty else {"separators": (",", ":")}
    text = json.dumps(document, ensure_ascii=False, default=written, **layout)
    return text.encode(errors="backslashreplace").decode()


def called(
    view: View,
    *,
    html: bool = False,
    query: Mapping[str, Any] | None = None,
    amend: Callable[[Document], None] | None = None,
    openapi: Document | None = None,
    **config: Document,
) -> Response:
    """A pygeoapi ``view``'s reply to this request, whose ``query`` the caller has checked.

    ``config`` adds to sections of the configuration, and ``amend`` changes the reply's JSON.
    """
    api, g.amend = _for_this_request(), amend
    api.config = api.config | {name: api.config[name] | own for name, own in config.items()}
    api.openapi = openapi
    language = current_voice().language
    query = {**(query or {}), "lang": language if "lang" in request.args else None}
    given = {name: str(value) for name, value in query.items() if value is not None}
    request.args = ImmutableMultiDict(given | {"f": "html" if html else "json"})
    request.environ["HTTP_ACCEPT_LANGUAGE"] = language
    return with_real_headers(view(**request.view_args or {}))


def with_real_headers(reply: Response) -> Response:
    """pygeoapi puts a plain dict in the place of a reply's headers."""
    if isinstance(reply.headers, dict):
        reply.headers = Headers(reply.headers)
        reply.content_length = reply.calculate_content_length()
    return reply


def drop_unserved_links(document: Document) -> None:
    """Remove pygeoapi's links to JSON-LD, to CSV and to nowhere."""
    document["links"] = [
        link
        for link in document["links"]
        if link["href"]
        and link.get("type") not in ("application/ld+json", "text/csv", "text/csv; charset=utf-8")
    ]
