"""``geoproj qgis-plugin``."""

import click

from geoproj.cli.console import console, quiet_option
from geoproj.core import journal
from geoproj.core.source import user_path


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
    from geoproj.qgis.archive import write_plugin

    with console(quiet):
        write_plugin(user_path(output))
        journal.progress(
            1.0, f"In QGIS, give {output} to Plugins, Manage and Install, Install from ZIP"
        )
