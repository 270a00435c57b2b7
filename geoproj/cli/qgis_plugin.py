"""``geoproj qgis-plugin``."""

import click

from geoproj.cli.console import console
from geoproj.cli.wording import command, output_option, quiet_option, with_option
from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.source import user_path
from geoproj.i18n import _
from geoproj.qgis.platforms import PLATFORMS


@command(
    "qgis-plugin",
    help=[
        _("Write the QGIS plugin, ready to install."),
        _("The zip carries this version of geoproj, which the plugin can install for itself."),
    ],
)
@output_option("geoproj.zip", "FILE", _("The zip to write."))
@with_option(
    "--wheels",
    metavar="DIR",
    help=_(
        "Also download the engine's packages into this folder, for a computer with no internet."
    ),
)
@with_option(
    "--platform",
    type=click.Choice(list(PLATFORMS), case_sensitive=False),
    help=_("That computer's system.  [default: windows]"),
)
@with_option(
    "--python",
    multiple=True,
    metavar="3.N",
    help=_("Its Python, as QGIS's Help, About shows it. May be repeated.  [default: 3.12]"),
)
@quiet_option
def qgis_plugin(
    output: str, wheels: str | None, platform: str | None, python: tuple[str, ...], quiet: bool
) -> None:
    from geoproj.qgis.archive import check_name, write_plugin
    from geoproj.qgis.wheelhouse import gather

    with console(quiet):
        check_name(user_path(output))
        if wheels:
            gather(user_path(wheels), platform or "windows", python or ["3.12"])
        elif platform or python:
            cause = _("it only says which packages {--wheels} gathers")
            raise InputError("--platform" if platform else "--python", cause, _("Add {--wheels}"))
        write_plugin(user_path(output))
        journal.progress(
            1.0,
            _("In QGIS, give {output} to Plugins, Manage and Install, Install from ZIP", output),
        )
        if wheels:
            journal.note("Then give {folder} to Install from a folder, in its settings", wheels)
