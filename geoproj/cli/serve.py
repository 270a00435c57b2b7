"""``geoproj serve``."""

import click

from geoproj.cli.console import console, say
from geoproj.cli.wording import command, with_option
from geoproj.core.source import user_path
from geoproj.i18n import _


@command(
    help=[
        _("Serve every operation as an OGC API Process."),
        _("It listens on this machine only, unless told otherwise, until Ctrl-C."),
    ]
)
@with_option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=_("0 takes a free one.  [default: 5000]"),
)
@with_option("--host", metavar="ADDRESS", help=_("The address to listen on.  [default: 127.0.0.1]"))
@with_option(
    "--config", metavar="FILE", help=_("A pygeoapi configuration, for data sets and limits.")
)
@with_option(
    "--store", metavar="DIR", help=_("The folder of jobs and results.  [default: geoproj-jobs]")
)
@with_option("--url", metavar="URL", help=_("The address that clients use, if behind a proxy."))
@with_option(
    "--token",
    envvar="GEOPROJ_TOKEN",
    metavar="TEXT",
    help=_(
        "The bearer token that every request must carry. Prefer the variable GEOPROJ_TOKEN, "
        "which other users cannot see."
    ),
)
@with_option("--no-auth", is_flag=True, help=_("Serve beyond this machine with no token."))
def serve(
    port: int | None,
    host: str | None,
    config: str | None,
    store: str | None,
    url: str | None,
    token: str | None,
    no_auth: bool,
) -> None:
    from geoproj.service.web.config import read_config
    from geoproj.service.web.server import run

    with console(quiet=False):
        path = None if config is None else user_path(config)
        deployment = read_config(path, host=host, port=port, store=store, url=url)
        run(deployment, token, no_auth, say)
