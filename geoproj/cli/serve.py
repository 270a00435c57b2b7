"""``geoproj serve``."""

import click

from geoproj.cli.console import console
from geoproj.core.source import user_path


@click.command()
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help="0 takes a free one.  [default: 5000]",
)
@click.option("--host", metavar="ADDRESS", help="The address to listen on.  [default: 127.0.0.1]")
@click.option(
    "--config", metavar="FILE", help="A pygeoapi configuration, for data sets and limits."
)
@click.option(
    "--store", metavar="DIR", help="The folder of jobs and results.  [default: geoproj-jobs]"
)
@click.option("--url", metavar="URL", help="The address that clients use, if behind a proxy.")
@click.option(
    "--token",
    envvar="GEOPROJ_TOKEN",
    metavar="TEXT",
    help="The bearer token that every request must carry. Prefer the variable GEOPROJ_TOKEN, "
    "which other users cannot see.",
)
@click.option("--no-auth", is_flag=True, help="Serve beyond this machine with no token.")
def serve(
    port: int | None,
    host: str | None,
    config: str | None,
    store: str | None,
    url: str | None,
    token: str | None,
    no_auth: bool,
) -> None:
    """Serve every operation as an OGC API Process.

    It listens on this machine only, unless told otherwise, until Ctrl-C.
    """
    from geoproj.service.web.config import read_config
    from geoproj.service.web.server import run

    with console(quiet=False):
        path = None if config is None else user_path(config)
        deployment = read_config(path, host=host, port=port, store=store, url=url)
        run(deployment, token, no_auth, lambda text: click.echo(text, err=True))
