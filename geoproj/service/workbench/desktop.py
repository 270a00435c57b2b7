"""The server as ``geoproj workbench`` runs it: for one user, on their own machine."""

import hashlib
import os
import socket
import threading
import webbrowser
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import filelock
from flask import Flask

from geoproj.core.errors import InputError
from geoproj.core.source import shown_name, user_path
from geoproj.formats.files import make_folder
from geoproj.i18n import Message, _
from geoproj.i18n.messages import current_voice
from geoproj.service.settings import Dataset, Settings
from geoproj.service.web.config import read_config
from geoproj.service.web.server import run
from geoproj.service.workbench.japan import Fetcher
from geoproj.service.workbench.purposes import JAPAN_FILES

PORT = 5050  # always the same, so that a bookmark still works tomorrow
_HOST = "127.0.0.1"
_KEEP_DAYS = 180  # a plan takes months
_MOST_REGIONS = 50_000  # e-Stat gives small areas only by the whole prefecture


def run_on_desktop(
    files: Sequence[Path],
    home: Path,
    port: int | None,
    *,
    browser: bool,
    say: Callable[[Message], None],
    opened: Callable[[str], None] = lambda page: None,
) -> None:
    """Serve until Ctrl-C. If it is running already with this ``home``, only show that one.

    ``opened`` gets the page's address.
    """
    japan, datasets = _datasets(files, home.absolute() / "japan")
    make_folder(home)
    address_file, lock = home / "address.txt", filelock.FileLock(home / "workbench.lock")

    def show(address: str) -> None:
        page = f"{address}/workbench?lang={current_voice().language}"
        say(_("The workbench is at {address}", page))
        opened(page)
        if browser:  # which may wait until a browser is closed
            threading.Thread(target=webbrowser.open, args=(page,), daemon=lock.is_locked).start()

    def ready(app: Flask, address: str) -> None:
        cache, mirror = (os.environ.get(f"GEOPROJ_{name}") for name in ("CACHE", "MIRROR"))
        Fetcher(japan, user_path(cache) if cache else None, mirror).offer_in(app)
        address_file.write_text(address)
        show(address)

    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        if files or port is not None or not address_file.exists():
            fix = _("Choose the files on its page, or stop it with Ctrl-C and run this again")
            raise InputError("workbench", _("it is running already"), fix) from None
        show(address_file.read_text())
        return
    try:
        port = _usual_port() if port is None else port
        deployment = read_config(None, host=_HOST, port=port, store=None, url=None)
        settings = Settings(
            output_dir=home.absolute() / "jobs",
            keep_hours=24 * _KEEP_DAYS,
            max_regions=_MOST_REGIONS,
            datasets=datasets,
        )
        run(replace(deployment, settings=settings), None, False, say, ready)
    finally:
        address_file.unlink(missing_ok=True)
        lock.release()


def _usual_port() -> int:
    """The usual port, or 0 for any if another program has it."""
    try:
        socket.create_server((_HOST, PORT)).close()
    except OSError:
        return 0
    return PORT


def dataset_name(path: Path) -> str:
    """A file is named by its path, so that a saved address never opens another."""
    return "file_" + hashlib.sha256(os.fsencode(path)).hexdigest()[:10]


def _datasets(files: Sequence[Path], japan: Path) -> tuple[Path, dict[str, Dataset]]:
    """The folder of Japan's data, and the data sets: its files, fetched or not, and the user's."""
    own = {}
    for path in map(Path.absolute, files):
        if (path / JAPAN_FILES["japan_boundaries"]).is_file():
            japan = path
        elif path.is_dir():
            cause = _("it is a folder, and not one that {@fetch} japan wrote")
            raise InputError(shown_name(path), cause, _("Give the files in it"))
        elif not path.is_file():
            cause = _("there is no such file")
            raise InputError(shown_name(path), cause, _("Check the name and the folder"))
        else:
            name = dataset_name(path)
            own[name] = Dataset(path=path, description=shown_name(path.name), optional=True)
    fetched = {
        name: Dataset(path=japan / file, description=file, optional=True)
        for name, file in JAPAN_FILES.items()
    }
    return japan, own | fetched
