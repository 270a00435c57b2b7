"""The only requests that the service makes: to hosts that the operator allows."""

import logging
import re
from collections.abc import Collection, Iterable
from urllib.parse import urljoin

import requests

from geoproj._version import __version__
from geoproj.core.errors import InputError, quoted
from geoproj.i18n import Words, _
from geoproj.service import media
from geoproj.service.uploads import Allowance

_LOG = logging.getLogger(__name__)
# Narrower than any URL parser, so that none can see another host than this does.
_URL = re.compile(
    r"(https?)://(\[[0-9a-f:.]+\]|[a-z0-9_.-]+)(?::([0-9]{1,5}))?([/?#][^\s\\\x00-\x1f\ud800-\udfff]*)?",
    re.IGNORECASE | re.ASCII,
)
_PORTS = {"http": 80, "https": 443}
_MOST_REDIRECTS = 5
_TIMEOUT = 10  # seconds of silence


def check_allowed(where: Words, url: str, hosts: Collection[str]) -> None:
    """Refuse a URL whose host is not in ``hosts``. An entry with no port allows the default."""
    if not (parts := _URL.fullmatch(url)):
        cause = _("{url} is not a plain http or https address", quoted(url))
        raise InputError(where, cause, _("Give one; a request cannot name a file on the server"))
    host, usual = parts[2].lower(), _PORTS[parts[1].lower()]
    port = int(parts[3] or usual)
    if f"{host}:{port}" not in hosts and not (port == usual and host in hosts):
        cause = _(
            "this server may not contact {host}",
            quoted(host if port == usual else f"{host}:{port}"),
        )
        raise InputError(where, cause, _("Ask the operator to add it to allowed_hosts"))


class _Session(requests.Session):
    def __init__(self) -> None:
        super().__init__()
        self.auth = lambda request: request  # or the operator's .netrc would be sent
        self.headers["User-Agent"] = f"geoproj/{__version__}"

    def get_redirect_target(self, resp: requests.Response) -> None:
        """Report no redirect, or requests would read a redirect's body, however long."""


def fetch(where: Words, url: str, hosts: Collection[str], allowance: Allowance) -> bytes:
    """Download ``url``. The host of every redirect must be allowed too."""
    fix = _("Check the address, or send the data in the request")
    try:
        with _Session() as session:
            for hop in range(_MOST_REDIRECTS + 1):
                check_allowed(_("{name}, after a redirect", where) if hop else where, url, hosts)
                with session.get(url, stream=True, timeout=_TIMEOUT) as reply:
                    if reply.is_redirect:
                        url = urljoin(url, reply.headers["Location"])
                    elif reply.status_code == 200:
                        return allowance.joined(where, reply.iter_content(1 << 16))
                    else:
                        cause = _("{url} answers {status_code}", quoted(url), reply.status_code)
                        raise InputError(where, cause, fix)
    except InputError:
        raise
    except (requests.RequestException, ValueError) as error:
        _LOG.warning("Fetching %r failed: %s", url, error)
        raise InputError(where, _("{url} gives no whole answer", quoted(url)), fix) from None
    cause = _("it redirects more than {most_redirects} times", _MOST_REDIRECTS)
    raise InputError(where, cause, fix)


def call_back(url: str, hosts: Collection[str], document: Iterable[bytes]) -> None:
    """Post JSON once, following no redirect. A failure is only logged: the job stands."""
    headers = {"Content-Type": media.JSON}
    try:
        check_allowed("subscriber", url, hosts)
        body = b"".join(document)
        with (
            _Session() as session,
            session.post(url, body, headers=headers, stream=True, timeout=_TIMEOUT) as reply,
        ):
            reply.raise_for_status()
    except (OSError, ValueError) as error:
        _LOG.warning("The callback to %r failed: %s", url, error)
