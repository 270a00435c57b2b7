"""Write the manual's page of every command and option, from their definitions.

python tools/write_options.py
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import click

from geoproj.cli import main
from geoproj.i18n.messages import as_flag, speaking
from geoproj.operations.operation import Operation
from geoproj.operations.registry import OPERATIONS

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "options.md"
HEAD = """\
<!-- Written by tools/write_options.py from the definitions. Do not edit. -->

# Options

Every command, with what `geoproj COMMAND --help` says of it. An option that several commands share
is described under the first. The words in italics are its label in the browser and in QGIS.

**Name** is the keyword in [the library](library.md) and the input in [the API](api.md). In
[QGIS](../guide/qgis.md#algorithms) it is in upper case. An *output* is asked for under `outputs` in
the API, and saved from the returned object in the library. An option without a name is the command
line's alone. One that is on by default is turned off by the flag shown, or by the value false.
"""
TABLE_HEAD = ["| Option | Name | Default | Meaning |", "|---|---|---|---|"]
NAMED_APART = {
    "scheduler": "`scheduler`, in the library only",
    "excel": "`excel`; in the library, of `save`",
}
DEFAULT_IN_HELP = re.compile(r"\s+\[default: (.*)\]$")


class Row(NamedTuple):
    flags: str
    name: str
    default: str
    meaning: str


def commands(group: click.Group, prefix: str = "") -> Iterator[tuple[str, click.Command]]:
    """Each command that can be run, by its full name, such as ``fetch japan``."""
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def _name(option: click.Option, operation: Operation | None) -> str:
    name = str(option.name)
    if operation and name.startswith("to_"):
        return f"Output `{name.removeprefix('to_')}`"
    if name in NAMED_APART:
        return NAMED_APART[name]
    return f"`{name}`" if operation and operation.input_of(name) else ""


def _default(option: click.Option) -> str:
    if option.required:
        return "Required"
    if option.is_flag:
        return "On" if option.default is True else "Off"
    if stated := DEFAULT_IN_HELP.search(option.help or ""):
        return f"`{stated[1]}`"
    return f"`{option.default}`" if option.show_default else ""


def _row(option: click.Option, operation: Operation | None) -> Row:
    flags = option.secondary_opts if option.default is True else option.opts
    value, meaning = option.metavar or "", DEFAULT_IN_HELP.sub("", option.help or "")
    words = option.type.choices if isinstance(option.type, click.Choice) else value.split("|")
    if len(words) > 1:
        value, meaning = "", f"{meaning} One of {', '.join(f'`{word}`' for word in words)}."
    if operation and (spec := operation.input_of(str(option.name))):
        meaning = f"*{spec.title}.* {meaning}"
    spelt = ", ".join(f"`{f'{flag} {value}'.strip()}`" for flag in flags)
    return Row(spelt, _name(option, operation), _default(option), meaning)


def _usage(name: str, command: click.Command) -> str:
    arguments = (
        str(argument.name).upper() + ("..." if argument.nargs == -1 else "")
        for argument in command.params
        if isinstance(argument, click.Argument)
    )
    return " ".join(["geoproj", name, *arguments, "[OPTIONS]"])


def _section(name: str, command: click.Command, described: dict[Row, str]) -> str:
    """A command's part of the page. Its new options are added to ``described``."""
    operation = OPERATIONS.get(name)
    about = command.help or ""
    for argument in operation.arguments if operation else ():
        about = about.replace(f"\n{argument.upper()}:", f"\n`{argument.upper()}` (`{argument}`):")
    table, shared = [], {}
    for option in command.params:
        if isinstance(option, click.Option):
            row = _row(option, operation)
            if (first := described.setdefault(row, name)) == name or option.required:
                table.append(f"| {' | '.join(row)} |")
            else:
                shared.setdefault(first, []).append(f"`{option.opts[-1]}`")
    parts = [f"## {name}", f"`{_usage(name, command)}`", about, "\n".join(TABLE_HEAD + table)]
    parts += [
        f"As for [`{first}`](#{first.replace(' ', '-')}): {', '.join(flags)}."
        for first, flags in shared.items()
    ]
    return "\n\n".join(parts) + "\n"


def page() -> str:
    """``project`` comes first, since it has most of the shared options; then other operations."""
    every = dict(commands(main))
    described: dict[Row, str] = {}
    with speaking("en", lambda job, name: f"`{as_flag(job, name)}`"):
        names = dict.fromkeys(["project", *OPERATIONS, *every])
        return "\n".join([HEAD, *(_section(name, every[name], described) for name in names)])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")
