"""An operation's definition as a click command."""

import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from geoproj.cli.console import console, quiet_option
from geoproj.core import journal, parallel
from geoproj.core.errors import InputError
from geoproj.core.source import user_path
from geoproj.operations.operation import Input, Operation, Output
from geoproj.operations.parameters import DATA_KINDS, LIST_KINDS, flag

_STANDARD_OUTPUT = "-"
_WIDEST = 48  # of choices shown beside their option
_METAVARS = dict.fromkeys(DATA_KINDS, "FILE") | {"integer": "N", "number": "X", "codes": "CODES"}


def command_for(operation: Operation) -> click.Command:
    def callback(quiet: bool, scheduler: str | None = None, **values: Any) -> None:
        targets = {output: values.pop(f"to_{output.name}") for output in operation.outputs}
        with console(quiet), parallel.on_cluster(scheduler):
            _run(
                operation, values, {out: name for out, name in targets.items() if name is not None}
            )

    parameters: list[click.Parameter] = [
        click.Argument([spec.name], nargs=-1 if spec.many else 1, required=True)
        if spec.name in operation.arguments
        else _option(spec)
        for spec in operation.inputs
    ]
    everyday = sum(not spec.advanced for spec in operation.inputs)
    parameters[everyday:everyday] = map(_output_option, operation.outputs)
    if operation.divisible:
        parameters.append(click.Option(["--scheduler"], metavar="ADDRESS", help=parallel.HELP))
    arguments = [
        f"{spec.name.upper()}: {spec.description.en}"
        for spec in operation.inputs
        if spec.name in operation.arguments
    ]
    return quiet_option(
        click.Command(
            operation.id,
            callback=callback,
            params=parameters,
            help="\n\n".join([operation.description.en, *arguments]),
            short_help=operation.title.en + ".",
        )
    )


def _option(spec: Input) -> click.Option:
    """Values stay text here: the operation's model checks them, as it does for the library."""
    text = spec.description.en + (f" Unit: {spec.unit}." if spec.unit else "")
    if spec.kind == "boolean":
        both = f"{flag(spec.name)}/{flag('no_' + spec.name)}"
        return click.Option([both], default=spec.default, show_default=True, help=text)
    metavar = _METAVARS.get(spec.kind, "TEXT")
    if spec.choices:
        words = "|".join([metavar] * (spec.kind in DATA_KINDS) + list(spec.choices))
        if len(words) > _WIDEST:
            metavar, text = "NAME", f"{text} Any of: {', '.join(spec.choices)}."
        else:
            metavar = words
    if spec.default is not None:
        text += f"  [default: {spec.default}]"
    return click.Option(
        [flag(spec.name)],
        metavar=metavar,
        help=text,
        required=spec.required,
        multiple=True,
        callback=lambda context, option, given: _one(spec, given),
    )


def _one(spec: Input, given: tuple[str, ...]) -> Any:
    if spec.kind in LIST_KINDS or spec.many:
        return given or None
    if len(given) > 1:
        raise click.BadParameter("it is given twice. Give it once.")
    return given[0] if given else None


def _output_option(output: Output) -> click.Option:
    text = f"{output.description.en} The extension picks the format: {', '.join(output.formats)}."
    if output.name != "result":
        return click.Option([flag(output.name), f"to_{output.name}"], metavar="FILE", help=text)
    if output.own_format is None:
        text += " By default, or with -, CSV goes to standard output."
    return click.Option(
        ["-o", "--output", "to_result"], metavar="FILE", help=text, required=bool(output.own_format)
    )


def _run(operation: Operation, values: dict[str, Any], targets: dict[Output, str]) -> None:
    from geoproj.formats.files import check_targets, format_of, write_all

    parameters = operation.validate_local(values)
    targets = targets or {operation.outputs[0]: _STANDARD_OUTPUT}
    printed = [output for output, name in targets.items() if name == _STANDARD_OUTPUT]
    if len(printed) > 1:
        raise InputError("-", "two outputs go to standard output", "Give one of them a file name")
    if printed and ".csv" not in printed[0].formats:
        raise InputError("-", "this output cannot be printed", "Give it a file name")
    files = {out: user_path(name) for out, name in targets.items() if out not in printed}
    check_targets(list(files.values()), parameters.sources().values())
    for output, path in files.items():
        format_of(path, output.formats)

    writers = operation.run(parameters).writers
    if files:
        journal.progress(0.75, f"Writing {', '.join(map(str, files.values()))}")
        write_all(
            [(path, writers[output.name]) for output, path in files.items()],
            parameters.sources().values(),
        )
    for output in printed:
        with TemporaryDirectory() as scratch:
            writers[output.name](draft := Path(scratch, "output.csv"))
            with draft.open("rb") as stream:
                shutil.copyfileobj(stream, sys.stdout.buffer)
    journal.progress(1.0, "Done")
