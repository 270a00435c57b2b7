"""Operations as Python functions, with the signatures and help of their definitions.

Editors read them from ``signatures.pyi``, which ``tools/write_signatures.py`` writes.
"""

import inspect
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from geoproj.core import parallel
from geoproj.core.errors import InputError
from geoproj.core.source import Source
from geoproj.i18n import _
from geoproj.i18n.messages import LANGUAGES, option, speaking
from geoproj.i18n.text import wrapped
from geoproj.operations.registry import OPERATIONS

if TYPE_CHECKING:
    from geoproj.results.result import Result


def _function(name: str) -> Callable[..., Any]:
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
            for spec in operation.function_inputs
        ]
        + [parameter("scheduler", parameter.KEYWORD_ONLY, default=None)] * operation.divisible
    )

    def function(*arguments: Any, **options: Any) -> Any:
        known = {key: options.pop(key) for key in list(options) if key in signature.parameters}
        values = signature.bind_partial(*arguments, **known).arguments | options
        scheduler = values.pop("scheduler", None) if operation.divisible else None
        if "excel" in values:
            cause = _("a function writes no file")
            raise InputError(option("excel"), cause, _("Give it to save"))
        language = values.get("lang") if values.get("lang") in LANGUAGES else None
        with speaking(language), parallel.on_cluster(scheduler):
            return operation.run(operation.validate_local(values)).value()

    described = {spec.name: spec.description for spec in operation.inputs}
    described["scheduler"] = parallel.HELP
    lines = [str(operation.description), "", "Parameters", "----------"]
    for own in signature.parameters:
        lines += [own, *(f"    {line}" for line in wrapped(str(described[own]), 84))]
    function.__doc__ = "\n".join(lines)
    function.__name__ = function.__qualname__ = name
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


globals().update({name: _function(name) for name in OPERATIONS})


def read_result(path: str | os.PathLike[str]) -> "Result":
    """Open a result GeoPackage written by this or an earlier version."""
    from geoproj.render.themes import result_styles
    from geoproj.results.result import Result, read_result_file

    return Result(*read_result_file(Source.of(os.fspath(path), "result")), styles=result_styles)
