"""``geoproj economy-template``."""

from importlib.resources import files

from geoproj.cli.console import console
from geoproj.cli.wording import command, output_option, quiet_option
from geoproj.core import journal
from geoproj.core.source import user_path
from geoproj.i18n import _


@command(
    "economy-template",
    help=[
        _("Write the workbook that economy takes."),
        _("It is filled with the synthetic demo's figures, to be replaced by your own."),
    ],
)
@output_option(None, "FILE", _("The .xlsx to write."))
@quiet_option
def economy_template(output: str, quiet: bool) -> None:
    from geoproj.formats.files import format_of, write_all

    template = files("geoproj.boundaries").joinpath("synthetic_economy.xlsx").read_bytes()
    with console(quiet):
        format_of(user_path(output), [".xlsx"])
        write_all([(user_path(output), lambda draft: draft.write_bytes(template))])
        journal.progress(
            1.0, _("Replace the synthetic figures in {output}; its first sheet says how", output)
        )
