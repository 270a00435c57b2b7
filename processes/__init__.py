"""geoproj as pygeoapi plugins, installed as ``geoproj.processes``.

A configuration names ``geoproj.processes.Manager``, and for each operation a processor such as
``geoproj.processes.project``.
"""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from geoproj.operations.registry import OPERATIONS

from ._manager import Manager
from ._processor import Processor
from ._provider import Provider

if TYPE_CHECKING:
    from flask import Flask

__all__ = ["Manager", "Provider", "app"]


def app() -> "Flask":
    """What ``geoproj serve`` runs, for another WSGI server: with ``PYGEOAPI_CONFIG``'s settings."""
    from geoproj.service.web.server import from_environment

    return from_environment()


def __getattr__(name: str) -> Callable[..., Processor]:
    if name not in OPERATIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(Processor, OPERATIONS[name])
