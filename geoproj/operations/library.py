"""Operations as Python functions, with the signatures and help of their definitions."""

import inspect
import os
import textwrap
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geoproj.core import parallel
from geoproj.core.source import Source
from geoproj.operations.registry import OPERATIONS

if TYPE_CHECKING:
    import pandas as pd
    from libpysal.graph import Graph

    from geoproj.operations.backtest.outputs import Backtest
    from geoproj.results.exports import Deliverable
    from geoproj.results.result import Result


def _function(name: str, returns: str) -> Callable[..., Any]:
    operation = OPERATIONS[name]
    parameter = inspect.Parameter
    signature = inspect.Signature(
        [
            parameter(
                spec.name,
                parameter.POSITIONAL_OR_KEYWORD
                if spec.name in operation.arguments
                else parameter.KEYWORD_ONLY,
                default=parameter.empty if spec.required else spec.default,
            )
            for spec in operation.inputs
        ]
        + [parameter("scheduler", parameter.KEYWORD_ONLY, default=None)] * operation.divisible
    )

    def function(*arguments: Any, **options: Any) -> Any:
        known = {key: options.pop(key) for key in list(options) if key in signature.parameters}
        values = signature.bind_partial(*arguments, **known).arguments | options
        with parallel.on_cluster(values.pop("scheduler", None) if operation.divisible else None):
            return operation.run(operation.validate_local(values)).value()

    lines = [operation.description.en, "", "Parameters", "----------"]
    for spec in operation.inputs:
        lines.append(f"{spec.name} : {spec.kind}" + (f", in {spec.unit}" if spec.unit else ""))
        lines.append(textwrap.indent(textwrap.fill(spec.description.en, 84), "    "))
    lines += ["scheduler : text", f"    {parallel.HELP}"] * operation.divisible
    function.__doc__ = "\n".join([*lines, "", "Returns", "-------", returns])
    function.__name__ = function.__qualname__ = name
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


graph: Callable[..., "Graph"] = _function("graph", "A libpysal Graph, indexed by code.")
smooth: Callable[..., "pd.DataFrame"] = _function("smooth", "The table, with smoothed rates.")
project: Callable[..., "Result"] = _function("project", "A geoproj.Result.")
replay: Callable[..., "Result"] = _function("replay", "A geoproj.Result.")
backtest: Callable[..., "Backtest"] = _function("backtest", "A geoproj.Backtest.")
convert: Callable[..., "pd.DataFrame"] = _function("convert", "The tidy table.")
vision: Callable[..., "Deliverable"] = _function("vision", "A geoproj.Deliverable.")
demand: Callable[..., "Deliverable"] = _function("demand", "A geoproj.Deliverable.")
report: Callable[..., "Deliverable"] = _function("report", "A geoproj.Deliverable.")
map: Callable[..., "Deliverable"] = _function("map", "A geoproj.Deliverable.")
grid: Callable[..., "Deliverable"] = _function("grid", "A geoproj.Deliverable.")
rates: Callable[..., "Deliverable"] = _function("rates", "A geoproj.Deliverable.")
economy: Callable[..., "Deliverable"] = _function("economy", "A geoproj.Deliverable.")


def read_result(path: str | os.PathLike[str]) -> "Result":
    """Open a result GeoPackage written by this or an earlier version."""
    from geoproj.render.themes import result_styles
    from geoproj.results.result import Result, read_result_file

    return Result(*read_result_file(Source.of(os.fspath(path), "result")), result_styles)
