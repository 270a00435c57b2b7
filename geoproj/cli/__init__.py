"""The command line: every operation as a command, and the few written by hand."""

import atexit
import gc

import click

from geoproj._version import __version__
from geoproj.cli.commands import command_for
from geoproj.cli.demo import demo
from geoproj.cli.economy_template import economy_template
from geoproj.cli.fetch import fetch
from geoproj.cli.qgis_plugin import qgis_plugin
from geoproj.cli.scenario_template import scenario_template
from geoproj.cli.serve import serve
from geoproj.cli.wording import Group, Option
from geoproj.cli.workbench import workbench
from geoproj.i18n import _
from geoproj.operations.registry import OPERATIONS


@click.group(
    cls=Group,
    help=_("Regional population projection on maps. Start with: geoproj demo -o demo"),
    commands=[
        demo,
        economy_template,
        fetch,
        qgis_plugin,
        scenario_template,
        serve,
        workbench,
        *map(command_for, OPERATIONS.values()),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(
    __version__, prog_name="geoproj", cls=Option, help=_("Show the version and exit.")
)
def main() -> None:
    # Python's search for cycles among the libraries' objects would take a tenth of a run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
