"""geoproj as pygeoapi plugins, installed as ``geoproj.processes``.

A configuration names ``geoproj.processes.Manager``, and for each operation a processor such as
``geoproj.processes.project``.
"""

from collections.abc import Callable
from functools import partial

from geoproj.operations.registry import OPERATIONS

from ._manager import Manager
from ._processor import Processor

__all__ = ["Manager"]


def __getattr__(name: str) -> Callable[..., Processor]:
    if name not in OPERATIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return partial(Processor, OPERATIONS[name])
