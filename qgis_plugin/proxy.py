"""QGIS's proxy, for programs that take theirs from the environment."""

from __future__ import annotations

import os
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyQuery

from .language import _
from .work import Failure

_Type = QNetworkProxy.ProxyType


def variables(url: str) -> dict[str, str]:
    """The proxy by which QGIS would reach ``url``. It fails if Python could not use that one.

    QGIS's choice follows its list of exceptions and, by default, the system's settings or script.
    """
    manager = QgsNetworkAccessManager.instance()
    own, address = manager.fallbackProxy(), QUrl(url)
    if own.type() == _Type.FtpCachingProxy:
        raise _unusable("FtpCachingProxy")
    if any(url.startswith(start) for start in manager.noProxyList() if start.strip()):
        return _in_both_cases({"NO_PROXY": address.host()})
    proxy = manager.proxyFactory().queryProxy(QNetworkProxyQuery(address))[0]
    if proxy.type() == _Type.Socks5Proxy:
        raise _unusable("Socks5Proxy")
    if proxy.type() not in (_Type.HttpProxy, _Type.HttpCachingProxy) or not proxy.hostName():
        return {}
    account = proxy if proxy.user() else own  # the system's proxy has none
    login = (
        f"{quote(account.user(), '')}:{quote(account.password(), '')}@" if account.user() else ""
    )
    host = f"[{proxy.hostName()}]" if ":" in proxy.hostName() else proxy.hostName()
    place = f"http://{login}{host}:{proxy.port()}"
    return _in_both_cases({"HTTP_PROXY": place, "HTTPS_PROXY": place})


def for_pip() -> dict[str, str]:
    found = variables(os.environ.get("PIP_INDEX_URL", "https://pypi.org/simple/"))
    return {**found, "PIP_PROXY": found["HTTPS_PROXY"]} if "HTTPS_PROXY" in found else found


def _in_both_cases(values: dict[str, str]) -> dict[str, str]:
    """Except on Windows, a variable in lower case would win over ours."""
    return values if os.name == "nt" else {**values, **{k.lower(): v for k, v in values.items()}}


def _unusable(kind: str) -> Failure:
    return Failure(
        _(
            "The engine cannot download through a proxy of the type {kind}. Choose HttpProxy in "
            "QGIS's Options, Network, if your network has one.",
            kind,
        )
    )
