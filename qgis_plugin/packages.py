"""Installing the engine's packages with pip: its progress, and why it failed."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from .child import Child
from .environment import Environment
from .language import _
from .work import Failure, Watcher

_USUAL_MEGABYTES = 230  # only for the bar
_INSTALLING = "Installing collected packages: "
_LOGIN = re.compile(r"(?<=://)[^/\s]+@")
# Modules are compiled when first used. Compiling all takes minutes under a virus scanner.
_OPTIONS = ("--no-compile", "--no-input", "--disable-pip-version-check", "--progress-bar", "off")


def install(
    environment: Environment,
    engine: Path,
    wheels: Path | None,
    variables: Mapping[str, str],
    watcher: Watcher,
) -> None:
    """Install the wheel ``engine``, and what it needs from ``wheels`` or else the internet."""
    source: list[str | Path] = ["--prefer-binary", "--retries", "3"]
    if wheels:
        source = ["--isolated", "--no-index", "--only-binary", ":all:", "--find-links", wheels]
    command = environment.launch.command("-m", "pip", "install", *_OPTIONS, *source, engine)
    meter, log = _Meter(environment, wheels is None, watcher), []
    with Child(command, {**variables, **environment.variables}, merged=True) as child:
        for line in child.lines(watcher, meter.report):
            log.append(_LOGIN.sub("", line))
            watcher.note(log[-1])
            if line.startswith(_INSTALLING):
                meter.start_installing(line[len(_INSTALLING) :].split(", "))
        if not child.succeeded(watcher):
            raise Failure(_explained("\n".join(log), wheels))


class _Meter:
    """pip says nothing while it downloads a file or unpacks them all, so this watches the disk."""

    def __init__(self, environment: Environment, online: bool, watcher: Watcher) -> None:
        self._environment, self._online, self._watcher = environment, online, watcher
        self._names: list[str] = []
        self._installed_before, self._due = self._installed(), 0.0

    def start_installing(self, names: list[str]) -> None:
        self._names, self._due = names, 0.0

    def report(self) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + 0.5
        start = 0.6 if self._online else 0.15
        if self._names:
            total = len(self._names)
            number = min(max(self._installed() - self._installed_before, 1), total)
            stage = _("Installing package {number} of {total}", number, total)
            self._watcher.progress(start + (0.9 - start) * number / total, stage)
        elif self._online:
            megabytes = self._downloaded() / 1e6
            stage = _("Downloading: {megabytes:.0f} MB so far", megabytes)
            self._watcher.progress(0.1 + 0.5 * min(megabytes / _USUAL_MEGABYTES, 1), stage)
        else:
            self._watcher.progress(0.1, _("Reading the folder"))

    def _installed(self) -> int:
        return len(list(self._environment.packages.glob("*.dist-info")))

    def _downloaded(self) -> int:
        size = 0
        for folder, __, names in os.walk(self._environment.scratch):
            for name in names:
                with suppress(OSError):  # pip may have removed it
                    size += Path(folder, name).stat().st_size if name.endswith(".whl") else 0
        return size


def _explained(log: str, wheels: Path | None) -> str:
    """The cause that pip's ``log`` shows, and its fix. The network is blamed only on evidence."""
    if re.search(r"Errno 28\]|WinError 112\]", log):
        return _("The disk filled up. Make room, and try again.")
    if re.search(r"Errno 13\]|WinError (5|32|225|1260)\]", log):
        return _(
            "A file could not be read or written, perhaps because of security software. Try "
            "again, or show the log below to your administrator."
        )
    if cause := _fault_of_folder(log, wheels) if wheels else _fault_of_network(log):
        return cause
    return _("The engine could not be installed. The end of the log below says why.")


def _fault_of_folder(log: str, wheels: Path) -> str | None:
    if lacking := re.search(r"No matching distribution found for ([\w.-]+)", log):
        return _(
            "{folder} lacks the package {name}. Copy the whole folder, gathered by the same "
            "version of geoproj as this plugin.",
            str(wheels),
            lacking[1],
        )
    if re.search(r"is invalid\.|BadZipFile|zlib\.error|Bad CRC", log):
        return _("A file in {folder} is damaged. Copy the folder again.", str(wheels))
    return None


def _fault_of_network(log: str) -> str | None:
    if re.search(r"\b407 |Proxy Authentication", log):
        cause = _(
            "The proxy refused the login. Enter the user and password in QGIS's Options, Network. "
            "Windows's own sign-in (NTLM or Kerberos) cannot be used for this download."
        )
    elif re.search(r"CERTIFICATE_VERIFY_FAILED|SSLCertVerificationError", log):
        cause = _(
            "The download site's certificate is not trusted, as happens where a network inspects "
            "its traffic."
        )
    elif "ProxyError" in log:
        cause = _(
            "The proxy cannot be reached, or refuses the download. Check it in QGIS's Options, "
            "Network."
        )
    elif re.search(r"connection broken|ConnectionError|TimeoutError|IncompleteRead", log):
        cause = _(
            "The download site cannot be reached. Check the connection, and the proxy in QGIS's "
            "Options, Network."
        )
    else:
        return None
    return with_offline_advice(cause)


def with_offline_advice(cause: str) -> str:
    return _("{cause} “Install from a folder” needs no network.", cause)
