"""``geoproj economy-template``."""

from importlib.resources import files
from pathlib import Path

import click

from geoproj.cli.console import console, quiet_option
from geoproj.core import journal
from geoproj.core.source import user_path


@click.command("economy-template")
@click.option("-o", "--output", required=True, metavar="FILE", help="The .xlsx to write.")
@quiet_option
def economy_template(output: str, quiet: bool) -> None:
    """Write the workbook that economy takes.

    It is filled with the synthetic demo's figures, to be replaced by your own.
    """
    from geoproj.formats.files import format_of, write_all

    def write(draft: Path) -> None:
        draft.write_bytes(
            files("geoproj.boundaries").joinpath("synthetic_economy.xlsx").read_bytes()
        )

    with console(quiet):
        format_of(user_path(output), [".xlsx"])
        write_all([(user_path(output), write)])
        journal.progress(
            1.0, f"Replace the synthetic figures in {output}; its first sheet says how"
        )
