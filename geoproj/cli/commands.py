"""An operation's definition as a click command."""

import shutil
import sys
from functools import partial
from typing import Any

import click

from geoproj.cli.console import console
from geoproj.cli.wording import Command, Option, quiet_option
from geoproj.core import journal, parallel
from geoproj.core.errors import InputError
from geoproj.core.source import user_path
from geoproj.i18n import Words, _
from geoproj.i18n.messages import as_flag, speaking
from geoproj.operations.operation import Input, Operation, Output
from geoproj.operations.parameters import DATA_KINDS, LIST_KINDS

_STANDARD_OUTPUT = "-"
_WIDEST = 48  # of choices shown beside their option
_ALSO_SPELT = {"from_year": ["--from"]}  # as in a scenario file; Python has no such name
_METAVARS = dict.fromkeys(DATA_KINDS, "FILE") | {"integer": "N", "number": "X", "codes": "CODES"}


def command_for(operation: Operation) -> click.Command:
    def name_of(job: str, name: str) -> Words:
        return name.upper() if name in operation.arguments and not job else as_flag(job, name)

    def callback(quiet: bool, scheduler: str | None = None, **values: Any) -> None:
        targets = {output: values.pop(f"to_{output.name}") for output in operation.outputs}
        with speaking(None, name_of), console(quiet), parallel.on_cluster(scheduler):
            _run(
                operation, values, {out: name for out, name in targets.items() if name is not None}
            )

    parameters: list[click.Parameter] = [
        click.Argument([spec.name], nargs=-1 if spec.many else 1, required=spec.required)
        if spec.name in operation.arguments
        else _option(spec)
        for spec in operation.inputs
    ]
    everyday = sum(not spec.advanced for spec in operation.inputs)
    parameters[everyday:everyday] = map(_output_option, operation.outputs)
    if operation.divisible:
        parameters.append(Option(["--scheduler"], metavar="ADDRESS", help=parallel.HELP))
    arguments = [
        _("{name}: {description}", spec.name.upper(), spec.description)
        for spec in operation.inputs
        if spec.name in operation.arguments
    ]
    about = [operation.description, *arguments]
    return quiet_option(
        Command(
            operation.id, callback=callback, params=parameters, help=about, title=operation.title
        )
    )


def _option(spec: Input) -> click.Option:
    """An input as a click option. Values stay text, for the operation's model to check."""
    text, flag = spec.description, as_flag("", spec.name)
    if spec.unit:
        text = _("{description} Unit: {unit}.", text, spec.unit)
    if spec.kind == "boolean":
        both = f"{flag}/--no-{flag[2:]}"
        return Option([both], default=spec.default, show_default=True, help=text)
    metavar = _METAVARS.get(spec.kind, "TEXT")
    if spec.choices:
        metavar = "|".join([metavar, *spec.choices] if spec.kind in DATA_KINDS else spec.choices)
    if len(metavar) > _WIDEST:
        metavar, text = "NAME", _("{description} Any of: {choices}.", text, spec.choices)
    if spec.default is not None:
        text = _("{description}  [default: {default}]", text, spec.default)
    once = partial(_one, spec)
    return Option(
        [flag, *_ALSO_SPELT.get(spec.name, ())],
        metavar=metavar,
        help=text,
        required=spec.required,
        multiple=True,
        callback=once,
    )


def _one(spec: Input, context: object, parameter: object, given: tuple[str, ...]) -> Any:
    if spec.kind in LIST_KINDS or spec.many:
        return given or None
    if len(given) > 1:
        raise click.BadParameter(str(_("it is given twice. Give it once.")))
    return given[0] if given else None


def _output_option(output: Output) -> click.Option:
    text = _(
        "{description} The extension picks the format: {formats}.",
        output.description,
        output.formats,
    )
    if output.name != "result":
        return Option([f"--{output.name}", f"to_{output.name}"], metavar="FILE", help=text)
    if output.own_format is None:
        text = _("{description} By default, or with -, CSV goes to standard output.", text)
    names = ["-o", "--output", "to_result"]
    return Option(names, metavar="FILE", help=text, required=bool(output.own_format))


def _run(operation: Operation, values: dict[str, Any], targets: dict[Output, str]) -> None:
    from geoproj.formats.drafts import draft_folder
    from geoproj.formats.files import check_targets, format_of, write_all

    parameters = operation.validate_local(values)
    targets = targets or {operation.outputs[0]: _STANDARD_OUTPUT}
    parameters.check_outputs([output.name for output in targets])
    printed = [output for output, name in targets.items() if name == _STANDARD_OUTPUT]
    if len(printed) > 1:
        cause = _("two outputs go to standard output")
        raise InputError("-", cause, _("Give one of them a file name"))
    if printed and ".csv" not in printed[0].formats:
        raise InputError("-", _("this output cannot be printed"), _("Give it a file name"))
    files = {out: user_path(name) for out, name in targets.items() if out not in printed}
    check_targets(list(files.values()), parameters.sources().values())
    for output, path in files.items():
        format_of(path, output.formats)

    if not printed and not any(".csv" in path.name.lower() for path in files.values()):
        parameters.refuse_changed(["excel"], _("without a CSV file"))

    writers = operation.run(parameters).writers
    if files:
        journal.progress(0.75, _("Writing {files}", tuple(map(str, files.values()))))
        write_all(
            [(path, writers[output.name]) for output, path in files.items()],
            parameters.sources().values(),
        )
    for output in printed:
        with draft_folder() as scratch:
            write_all([(draft := scratch / "output.csv", writers[output.name])])
            with draft.open("rb") as stream:
                shutil.copyfileobj(stream, sys.stdout.buffer)
    journal.progress(1.0, _("Done"))
