"""The QGIS plugin. It imports only the standard library and ``qgis``, and runs on Python 3.9.

Geo wheels crash QGIS, so the engine is always another process or a server.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
