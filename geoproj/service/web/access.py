"""Who may make a request."""

import hmac
from dataclasses import dataclass
from urllib.parse import urlsplit

from flask import request

from geoproj.i18n import _
from geoproj.service import media
from geoproj.service.problems import Problem
from geoproj.service.web.config import is_loopback
from geoproj.service.workbench import OPEN_BLUEPRINT


@dataclass(frozen=True)
class Access:
    """The rule for requests. With neither a ``token`` nor ``local_only``, all are allowed."""

    token: str | None
    local_only: bool
    cors: bool = False

    @staticmethod
    def is_local(url: str | None) -> bool:
        try:
            return url is None or is_loopback(urlsplit(url).hostname or "")
        except ValueError:
            return False

    def check(self) -> None:
        if self.cors and not self.local_only and request.method == "OPTIONS":
            return  # a browser asks what it may send before it sends the token
        if self.token is not None:
            if request.blueprint == OPEN_BLUEPRINT:  # the page on which the token is typed
                return
            scheme, __, given = request.headers.get("Authorization", "").partition(" ")
            matches = hmac.compare_digest(given.strip().encode(), self.token.encode())
            if not (matches and scheme.lower() == "bearer"):
                raise Problem(401, _("Send this server's token as Authorization: Bearer TOKEN."))
        # Any web page can make its visitor's browser call loopback, by name or by address.
        elif self.local_only and not (
            self.is_local("//" + request.headers.get("Host", "localhost"))
            and self.is_local(request.headers.get("Origin"))
        ):
            detail = _(
                "With no token this server answers only to localhost, and to no other site's "
                "pages. Start it with GEOPROJ_TOKEN set."
            )
            raise Problem(403, detail)
        # A browser sends another site's form or typeless post without asking this server first.
        elif request.method == "POST" and request.mimetype != media.JSON and _is_from_elsewhere():
            raise Problem(403, _("Another site's page may post only {json}.", media.JSON))


def _is_from_elsewhere() -> bool:
    if (site := request.headers.get("Sec-Fetch-Site")) is not None:
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("Host")
