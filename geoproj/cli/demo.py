"""``geoproj demo``."""

from pathlib import Path

import click

from geoproj.cli.console import console, quiet_option
from geoproj.core import journal


@click.command()
@click.option(
    "-o", "--output", default="demo", show_default=True, metavar="DIR", help="The folder to write."
)
@quiet_option
def demo(output: str, quiet: bool) -> None:
    """Project a synthetic prefecture, offline.

    Writes its inputs, to show the formats, then the result, a map and a report.
    """
    from geoproj.operations import demo as job

    with console(quiet):
        job.demo(output)
        journal.progress(
            1.0, f"Open {Path(output, job.REPORT)}, or {Path(output, job.RESULT)} in QGIS"
        )
