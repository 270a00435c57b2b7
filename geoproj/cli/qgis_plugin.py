"""``geoproj qgis-plugin``."""

from geoproj.cli.console import console
from geoproj.cli.wording import command, output_option, quiet_option
from geoproj.core import journal
from geoproj.core.source import user_path
from geoproj.i18n import _


@command(
    "qgis-plugin",
    help=[
        _("Write the QGIS plugin, ready to install."),
        _("The zip carries this version of geoproj, which the plugin can install for itself."),
    ],
)
@output_option("geoproj.zip", "FILE", _("The zip to write."))
@quiet_option
def qgis_plugin(output: str, quiet: bool) -> None:
    from geoproj.qgis.archive import write_plugin

    with console(quiet):
        write_plugin(user_path(output))
        journal.progress(
            1.0,
            _("In QGIS, give {output} to Plugins, Manage and Install, Install from ZIP", output),
        )
