"""What an operation is: a job described once, from which every front end is derived."""

import importlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import (
    ValidationError,
)

from geoproj.core.errors import InputError, nearest, quoted
from geoproj.core.source import Source
from geoproj.core.validation import refusal
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import option
from geoproj.operations.parameters import DATA_KINDS, Kind, Parameters, numbered, public_name


@dataclass(frozen=True)
class Input:
    """One parameter as front ends see it. A data input may also take a word of ``choices``."""

    name: str
    kind: Kind
    title: Message
    description: Message
    required: bool
    default: Any
    choices: tuple[str, ...]
    unit: Words | None
    minimum: float | None
    maximum: float | None
    advanced: bool
    columns: tuple[str, ...]
    many: bool


@dataclass(frozen=True)
class Output:
    """A file to write, in formats named by extension. The main one is called ``result``."""

    name: str
    title: Message
    description: Message
    formats: tuple[str, ...]

    @property
    def own_format(self) -> str | None:
        """The first format if the output is a picture, page, raster or workbook; else None."""
        return None if self.formats[0] in (".gpkg", ".csv") else self.formats[0]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a run gives: ``value`` builds the library's return value, and ``writers`` the files.

    ``layers`` gives its map layers and short tables, which are quick to write in any case, and
    ``description`` is the line to show with them.
    """

    value: Callable[[], Any]
    writers: Mapping[str, Callable[[Path], object]]
    layers: Callable[[], Mapping[str, Any]]
    description: str


def _literals(annotation: Any) -> tuple[str, ...]:
    if get_origin(annotation) is Literal:
        return get_args(annotation)
    inner = get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]
    return tuple(word for part in inner for word in _literals(part))


@dataclass(frozen=True)
class Operation:
    """A job. ``function`` (``module:name``) takes the parameters and returns an :class:`Outcome`.

    ``arguments`` names the inputs that are given by position. ``example`` holds inputs that run,
    with data as CSV text or as the name of a demo data set. A ``divisible`` job has parts
    that the machine's own user may send to a cluster.
    """

    id: str
    title: Message
    description: Message
    parameters: type[Parameters]
    arguments: tuple[str, ...]
    outputs: tuple[Output, ...]
    example: Mapping[str, Any]
    function: str
    divisible: bool = False

    @cached_property
    def inputs(self) -> tuple[Input, ...]:
        """Arguments first, then required options, everyday ones and advanced ones."""
        inputs = []
        for name, info in self.parameters.model_fields.items():
            if name == "excel" and not any(".csv" in own.formats for own in self.outputs):
                continue
            assert isinstance(info.json_schema_extra, dict)
            extra: dict[str, Any] = dict(info.json_schema_extra)
            inputs.append(
                Input(
                    name=public_name(name),
                    required=info.is_required(),
                    default=None if info.is_required() else info.default,
                    choices=_literals(info.annotation),
                    **extra,
                )
            )
        last = ("encoding", "lang", "excel")
        inputs.sort(key=lambda spec: (spec.advanced, spec.advanced and spec.name in last))
        return tuple(sorted(inputs, key=lambda i: (i.name not in self.arguments, not i.required)))

    @property
    def function_inputs(self) -> tuple[Input, ...]:
        """Those of the library's function. It writes no file, so ``save`` takes ``excel``."""
        return tuple(spec for spec in self.inputs if spec.name != "excel")

    def input_of(self, key: str) -> Input | None:
        """The input of that name, or the one of which it is a numbered item."""
        stem = re.sub(r"_[0-9]+$", "", key)
        return next((s for s in self.inputs if s.name == (stem if s.many else key)), None)

    def validate(self, values: Mapping[str, Any]) -> Parameters:
        """Checked parameters. Data inputs must already be :class:`Source` objects.

        Those of an input that takes many may come :func:`numbered`.
        """
        values = dict(values)
        for spec in self.inputs:
            if keys := [
                key
                for key in values
                if spec.many and self.input_of(key) is spec and key != spec.name
            ]:
                values[spec.name] = tuple(map(values.pop, keys))
        try:
            return self.parameters.model_validate(values)
        except ValidationError as error:
            raise self._explained(error.errors()[0]) from None

    def validate_local(self, values: Mapping[str, Any]) -> Parameters:
        """As :meth:`validate`, for the machine's own user: text in a data input is a path."""
        given = {name: value for name, value in values.items() if value is not None}
        for spec in self.inputs:
            if spec.kind in DATA_KINDS and spec.name in given:
                value = given[spec.name]
                if spec.many:
                    items = numbered(
                        spec.name, value if isinstance(value, list | tuple) else [value]
                    )
                    del given[spec.name]
                    given |= {key: Source.of(item, option(key)) for key, item in items.items()}
                elif not (isinstance(value, str) and value in spec.choices):
                    given[spec.name] = Source.of(value, option(spec.name))
        return self.validate(given)

    def run(self, parameters: Parameters) -> Outcome:
        module, name = self.function.split(":")
        outcome = getattr(importlib.import_module(module), name)(parameters)
        from geoproj.formats.csv import for_excel  # which the job has loaded by now

        writers = {key: for_excel(own, parameters.excel) for key, own in outcome.writers.items()}
        return replace(outcome, writers=writers)

    def _explained(self, problem: Any) -> InputError:
        name = str(problem["loc"][0]) if problem["loc"] else ""
        known = {spec.name: spec for spec in self.inputs}
        if name and name not in known:
            cause = _("there is no parameter {name}", quoted(name))
            return InputError(self.id, cause, nearest(name, known))
        if name and known[name].kind in DATA_KINDS and problem["type"] != "missing":
            cause = _("it must be data, not text")
            return InputError(option(name), cause, _("Give the data itself"))
        return refusal(option(name), problem)
