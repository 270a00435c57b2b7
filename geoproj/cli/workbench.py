"""``geoproj workbench``."""

import click

from geoproj.cli.console import console, say
from geoproj.cli.wording import command, with_option
from geoproj.core.source import user_path
from geoproj.i18n import _


@command(
    help=[
        _("Open the workbench, to project and try scenarios in a browser."),
        _(
            "Each FILE is offered on its first page: a table of population, boundaries, a result, "
            "scenarios, or the folder that {@fetch} japan wrote. It runs until Ctrl-C."
        ),
    ]
)
@click.argument("files", nargs=-1, metavar="[FILE...]")
@with_option(
    "--port",
    type=click.IntRange(0, 65535),
    metavar="N",
    help=_("0 takes a free one.  [default: 5050]"),
)
@with_option("--no-browser", is_flag=True, help=_("Only print the address."))
@with_option(
    "--store",
    envvar="GEOPROJ_WORKBENCH",
    metavar="DIR",
    help=_("The folder of jobs, results and fetched data. By default in the user's own folder."),
)
def workbench(
    files: tuple[str, ...], port: int | None, no_browser: bool, store: str | None
) -> None:
    from geoproj.service.workbench.desktop import run_on_desktop

    with console(quiet=False):
        home = user_path(store or click.get_app_dir("geoproj", roaming=False))
        run_on_desktop(list(map(user_path, files)), home, port, browser=not no_browser, say=say)
