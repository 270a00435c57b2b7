"""``geoproj fetch``."""

import os
import re

import click

from geoproj.cli.console import console, quiet_option
from geoproj.core import journal
from geoproj.core.errors import InputError, quoted
from geoproj.core.source import user_path

_MIRROR = click.option(
    "--mirror",
    envvar="GEOPROJ_MIRROR",
    metavar="URL",
    help="A server with the same paths, to use instead.",
)


@click.group()
def fetch() -> None:
    """Download, verify and convert public data."""


@fetch.command()
@click.option(
    "-o", "--output", default="japan", show_default=True, metavar="DIR", help="The folder to write."
)
@click.option(
    "--cache",
    envvar="GEOPROJ_CACHE",
    metavar="DIR",
    help="Where downloads are kept. By default the user's cache folder.",
)
@_MIRROR
@quiet_option
def japan(output: str, cache: str | None, mirror: str | None, quiet: bool) -> None:
    """Boundaries, censuses, the register, mergers and IPSS's projections (about 50 MB)."""
    from geoproj.inputs.fetching.japan import fetch_japan

    with console(quiet):
        fetch_japan(folder := user_path(output), user_path(cache) if cache else None, mirror)
        census, boundaries = folder / "census.csv.gz", folder / "boundaries.gpkg"
        journal.progress(
            1.0, f"Now run: geoproj project {census} --boundaries {boundaries} -o japan.gpkg"
        )


@fetch.command()
@click.argument("table_id")
@click.option(
    "-o", "--output", default=".", show_default=True, metavar="DIR", help="The folder to write."
)
@click.option(
    "--filter",
    "filters",
    multiple=True,
    metavar="NAME=VALUE",
    help="One of the API's own conditions, such as cdTime=2020000000.",
)
@_MIRROR
@quiet_option
def estat(
    table_id: str, output: str, filters: tuple[str, ...], mirror: str | None, quiet: bool
) -> None:
    """A whole table from e-Stat's API, with your application id in ESTAT_APP_ID."""
    from geoproj.inputs.fetching.estat import fetch_estat

    with console(quiet):
        if not (app_id := os.environ.get("ESTAT_APP_ID", "").strip()):
            fix = "Register at https://www.e-stat.go.jp/api/, and set it to your application id"
            raise InputError("ESTAT_APP_ID", "it is not set", fix)
        for text in filters:
            if not re.fullmatch(r"(cd|lv)\w+=.+", text):
                raise InputError(
                    "--filter",
                    f"{quoted(text.partition('=')[0])} is not a condition",
                    "Write one such as cdArea=27223",
                )
        conditions = dict(text.split("=", 1) for text in filters)
        path = fetch_estat(table_id, app_id, user_path(output), conditions, mirror)
        journal.progress(1.0, f"Now run: geoproj convert {path} -o table.csv")
