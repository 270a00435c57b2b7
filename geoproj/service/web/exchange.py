"""Reading a request's query and writing a reply: what the routes share."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any
from urllib.parse import urlencode

from flask import Response, current_app, has_request_context, request
from pygeoapi.api import API

from geoproj.core.errors import InputError, listed, quoted
from geoproj.i18n import _
from geoproj.i18n.messages import LANGUAGES, speaking
from geoproj.operations.naming import as_api_input, as_title
from geoproj.service import media, strict_json
from geoproj.service.jobs import Jobs, by_preference
from geoproj.service.links import Links, link
from geoproj.service.web.config import Deployment

SERVICE = "geoproj"
MOST_ITEMS = 10_000
PAGES = ("json", "html")


@dataclass(frozen=True)
class Service:
    """``others`` is the OpenAPI of the operator's own resources."""

    api: API
    jobs: Jobs
    deployment: Deployment
    has_token: bool
    others: Mapping[str, Any]

    def is_operators(self, name: str | None, kind: str) -> bool:
        """Whether that is a resource of the configuration, which pygeoapi serves by itself."""
        return self.deployment.resources.get(name or "", {}).get("type") == kind


def service() -> Service:
    return current_app.extensions[SERVICE]


def links() -> Links:
    base = service().deployment.url or request.url_root.rstrip("/")
    if not re.fullmatch(r"https?://[!-~]+", base):
        raise InputError("Host", _("the header does not name a host"), _("Send host or host:port"))
    return Links(base)


def json_reply(document: Any, media_type: str = media.JSON, status: int = 200) -> Response:
    return Response(strict_json.dumps(document), status, content_type=media_type)


def expect(*names: str, formats: Collection[str] = ("json",), lists: Collection[str] = ()) -> None:
    """Refuse a query parameter that would be ignored. Only ``lists`` may be repeated."""
    known = [*names, *lists, "f", "lang"]
    for name, values in request.args.lists():
        if name not in known:
            cause = _("there is no {name}", quoted(name))
            raise InputError(_("The query"), cause, _("Use {known}", listed(known, 12)))
        if len(values) > 1 and name not in lists:
            cause = _("{name} is given twice", quoted(name))
            raise InputError(_("The query"), cause, _("Give it once"))
    if (form := request.args.get("f", "json")) not in formats:
        cause = _("{form} is not offered here", quoted(form))
        raise InputError("f", cause, _("Use {formats}", listed(formats)))


def wants_html(*, if_preferred: bool = False) -> bool:
    """Whether to answer with a page: for ``f=html``, or a browser's own Accept header.

    Some libraries put ``text/html`` first too, and have always had JSON, but for ``if_preferred``.
    """
    accepted = by_preference(request.accept_mimetypes)
    page = accepted[:1] == ["text/html"] and (if_preferred or "application/xhtml+xml" in accepted)
    return request.args.get("f", "html" if page else "json") == "html"


def in_the_clients_words() -> AbstractContextManager[None]:
    """Word messages in the client's language, English or Japanese. Outside a request, English.

    With ``Geoproj-Naming: titles; JOB``, options are named as that job's dialog labels them.
    """
    if not has_request_context():
        return speaking("en", as_api_input)
    tags = [request.args.get("lang", ""), *by_preference(request.accept_languages)]
    known = (language for tag in tags for language in LANGUAGES if tag[:2].lower() == language)
    titles, __, job = request.headers.get("Geoproj-Naming", "").partition(";")
    naming = partial(as_title, job.strip()) if titles == "titles" else as_api_input
    return speaking(next(known, "en"), naming)


def whole_number(name: str, lowest: int = 0) -> int | None:
    if (text := request.args.get(name)) is None:
        return None
    if not re.fullmatch(r"[0-9]{1,100}", text) or int(text) < lowest:
        cause = _("{text} is not allowed", quoted(text))
        raise InputError(name, cause, _("Give a whole number from {lowest}", lowest))
    return min(int(text), 2**53)


def limit(default: int, most: int = MOST_ITEMS) -> int:
    """The query's ``limit``. As the standards ask, one above ``most`` is lowered, not refused."""
    return min(whole_number("limit", 1) or default, most)


def number(name: str, text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise InputError(name, _("{text} is not a number", quoted(text)), _("Give a number"))


def interval() -> tuple[float | None, float | None]:
    """The ends of ``datetime``: an instant, or ``start/end`` with ``..`` for an open end."""
    if (text := request.args.get("datetime")) is None:
        return None, None
    try:
        ends = [None if end in ("", "..") else _instant(end) for end in text.split("/")]
        start, end = ends * 2 if len(ends) == 1 else ends
        if (start is not None or end is not None) and (
            start is None or end is None or start <= end
        ):
            return start, end
    except (ValueError, OverflowError):
        pass
    fix = _("Write 2030-01-31T09:00:00Z, or two such in order joined by /, with .. for an open end")
    raise InputError("datetime", _("{text} is not a time or an interval", quoted(text)), fix)


def _instant(text: str) -> float:
    moment = datetime.fromisoformat(text.upper().replace(" ", "+"))  # an unescaped + is a space
    if moment.tzinfo is None:
        raise ValueError(text)
    return moment.timestamp()


def page_links(media_type: str, **following: int | None) -> list[dict[str, str]]:
    """``self``, and ``next`` with the ``following`` parameters unless one of them is None."""

    def address(**changes: Any) -> str:
        query = urlencode(request.args.to_dict(flat=False) | changes, doseq=True)
        return links().base + request.path + (f"?{query}" if query else "")

    more = None not in following.values()
    return [
        link("self", address(), media_type),
        *[link("next", address(**following), media_type)] * more,
    ]
