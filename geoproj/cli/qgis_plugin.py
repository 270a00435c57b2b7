"""``geoproj qgis-plugin``."""

from pathlib import Path

import click

from geoproj import journal
from geoproj.cli.console import console, quiet_option


@click.command("qgis-plugin")
@click.option(
    "-o",
    "--output",
    default="geoproj.zip",
    show_default=True,
    metavar="FILE",
    help="The zip to write.",
)
@quiet_option
def qgis_plugin(output: str, quiet: bool) -> None:
    """Write the QGIS plugin, ready to install.

    The zip carries this version of geoproj, which the plugin can install for itself.
    """
    from geoproj.toolbox.archive import write_plugin

    with console(quiet):
        write_plugin(Path(output).expanduser())
        journal.progress(
            1.0, f"In QGIS, give {output} to Plugins, Manage and Install, Install from ZIP"
        )
