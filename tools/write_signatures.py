"""Write the stub from which editors and type checkers know the library's functions.

python tools/write_signatures.py
"""

import textwrap
from pathlib import Path

from geoproj.i18n.messages import worded
from geoproj.operations.operation import Input, Operation
from geoproj.operations.parameters import DATA_KINDS, LIST_KINDS
from geoproj.operations.registry import OPERATIONS

STUB = Path(__file__).parents[1] / "geoproj" / "operations" / "signatures.pyi"
HEAD = """\
# Written by tools/write_signatures.py from the operations' definitions. Do not edit.
# fmt: off
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any, Literal, TypeAlias

from libpysal.graph import Graph
from pandas import DataFrame

from geoproj.operations.backtest.outputs import Backtest
from geoproj.results.exports import Deliverable
from geoproj.results.result import Result

Data: TypeAlias = str | PathLike[str] | DataFrame | Graph | Result | Mapping[str, Any]
Items: TypeAlias = str | float | Iterable[str | float]
"""
RETURNS = {"graph": "Graph", "smooth": "DataFrame", "convert": "DataFrame", "backtest": "Backtest"}
RETURNS |= {"project": "Result", "replay": "Result"}
SIMPLE = {"integer": "int", "number": "float", "boolean": "bool", "field": "str", "crs": "str"}
PLAIN_TEXT = ("layer", "sheet", "title", "credit", "encoding", "scenario_name", "women", "tfr")


def parameter(spec: Input) -> str:
    if spec.kind in DATA_KINDS:
        kind = "Data | Sequence[Data]" if spec.many else "Data"
    elif spec.kind == "choice":
        kind = f"Literal{list(spec.choices)}"
    elif spec.kind in LIST_KINDS or spec.kind == "text":
        kind = "str" if spec.name in PLAIN_TEXT else "Items"
    else:
        kind = SIMPLE[spec.kind]
    if spec.required:
        return f"{spec.name}: {kind}"
    optional = " | None" if spec.default is None else ""
    return f"{spec.name}: {kind}{optional} = {spec.default!r}".replace("'", '"')


def function(operation: Operation) -> str:
    parameters = list(map(parameter, operation.function_inputs))
    parameters.insert(len(operation.arguments), "*")
    if operation.divisible:
        parameters.append("scheduler: str | None = None")
    lines = [""]
    for text in parameters:
        if len(lines[-1] + text) > 94:
            lines.append("")
        lines[-1] += f"{text}, "
    indent = {"initial_indent": "    ", "subsequent_indent": "    "}
    body = "\n".join(textwrap.fill(line, 100, **indent) for line in lines if line)
    about = textwrap.fill(f'"""{worded(operation.description, "en")}"""', 100, **indent)
    returned = RETURNS.get(operation.id, "Deliverable")
    return f"def {operation.id}(\n{body}\n) -> {returned}:\n{about}\n"


def stub() -> str:
    return "\n".join([HEAD, *map(function, OPERATIONS.values())])


if __name__ == "__main__":
    STUB.write_text(stub(), "utf-8", newline="\n")
