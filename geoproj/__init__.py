"""Regional population projection on maps.

Each function is the command of the same name, and takes its options as keywords. Inputs are
paths, data frames or GeoDataFrames. Nothing heavy is imported until one is called.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geoproj._version import __version__
from geoproj.core.errors import InputError

if TYPE_CHECKING:
    from geoproj.operations.backtest.outputs import Backtest
    from geoproj.operations.demo import demo
    from geoproj.operations.library import read_result
    from geoproj.operations.signatures import (
        backtest,
        convert,
        demand,
        economy,
        graph,
        grid,
        map,
        plan,
        project,
        rates,
        replay,
        report,
        smooth,
        vision,
        zones,
    )
    from geoproj.operations.what_if import WhatIf
    from geoproj.results.exports import Deliverable
    from geoproj.results.result import Result

__all__ = [
    "Backtest",
    "Deliverable",
    "InputError",
    "Result",
    "WhatIf",
    "__version__",
    "backtest",
    "convert",
    "demand",
    "demo",
    "economy",
    "graph",
    "grid",
    "map",
    "plan",
    "project",
    "rates",
    "read_result",
    "replay",
    "report",
    "smooth",
    "vision",
    "zones",
]

_HOMES = {
    "Backtest": "geoproj.operations.backtest.outputs",
    "Deliverable": "geoproj.results.exports",
    "Result": "geoproj.results.result",
    "WhatIf": "geoproj.operations.what_if",
    "demo": "geoproj.operations.demo",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'geoproj' has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, "geoproj.operations.library")), name)


def __dir__() -> list[str]:
    return __all__
