"""The pinned files: downloaded once, verified by their hashes and kept in a cache."""

import logging
from pathlib import Path
from urllib.parse import quote

import pooch
import requests

from geoproj.core import journal
from geoproj.core.errors import InputError, reason
from geoproj.core.package_data import shipped_rows
from geoproj.i18n import _

HOST = "https://raw.githubusercontent.com"
_RETRIES = 2


def registry() -> list[dict[str, str]]:
    return shipped_rows("geoproj.boundaries", "downloads.csv")


def address(entry: dict[str, str], host: str = HOST) -> str:
    return f"{host.rstrip('/')}/{entry['repository']}/{entry['commit']}/{quote(entry['path'])}"


def download_all(cache: Path | None, mirror: str | None, share: float) -> dict[str, Path]:
    """Fetch every file into the cache, and return the paths by name. Progress runs to ``share``."""
    entries, folder = registry(), cache or Path(pooch.os_cache("geoproj"))
    pooch.get_logger().setLevel(logging.WARNING)
    store = pooch.create(
        folder,
        base_url="",
        registry={entry["name"]: f"sha256:{entry['sha256']}" for entry in entries},
        urls={entry["name"]: address(entry, mirror or HOST) for entry in entries},
        retry_if_failed=_RETRIES,
    )
    files = {}
    for number, entry in enumerate(entries):
        name, url = entry["name"], store.get_url(entry["name"])
        doing = (
            _("Checking {name}", name)
            if (folder / name).exists()
            else _("Downloading {name}", name)
        )
        journal.progress(share * number / len(entries), doing)
        try:
            files[name] = Path(store.fetch(name, downloader=pooch.HTTPDownloader(timeout=60)))
        except requests.RequestException as error:
            status = _("no connection") if error.response is None else error.response.status_code
            fix = _(
                "Check the connection and HTTPS_PROXY, and run this again: finished files are "
                "kept. With no internet, run it on another machine and copy its cache to "
                "{folder}",
                folder,
            )
            raise InputError(url, _("it cannot be downloaded ({reason})", status), fix) from None
        except ValueError:
            fix = _("A proxy may have replaced it: try another network, or give --mirror")
            raise InputError(url, _("its SHA-256 is not the pinned one"), fix) from None
        except OSError as error:
            cause = _("it cannot hold the downloads ({reason})", reason(error))
            raise InputError(str(folder), cause, _("Name another with --cache")) from None
    return files
