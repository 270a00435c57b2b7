"""Every operation. Commands and library functions are derived from this list."""

from importlib import import_module

from geoproj.operations.operation import Operation

_IDS = (
    *("graph", "smooth", "project", "replay", "backtest", "convert"),
    *("vision", "zones", "plan", "demand", "report", "map", "grid", "rates", "economy"),
)
OPERATIONS: dict[str, Operation] = {
    name: import_module(f"geoproj.operations.{name}.definition").OPERATION for name in _IDS
}
