"""The wheels that the engine needs on another computer, gathered for installing it offline."""

import re
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from email import message_from_string
from pathlib import Path
from unicodedata import normalize

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.formats.drafts import draft_folder
from geoproj.formats.files import make_folder, unwritable
from geoproj.i18n import _
from geoproj.qgis import wheel
from geoproj.qgis.platforms import PLATFORMS

_ROUNDS = 5  # two are usual


@dataclass(frozen=True)
class Target:
    platform: str
    python: str

    def __str__(self) -> str:
        return f"Python {self.python} ({self.platform})"

    def needs(self, requirement: Requirement, extras: Iterable[str] = ()) -> bool:
        """Whether a requirement of a package with these ``extras`` applies there."""
        facts = PLATFORMS[self.platform].markers | {
            "python_version": self.python,
            "python_full_version": f"{self.python}.0",
            "implementation_name": "cpython",
            "platform_python_implementation": "CPython",
        }
        marker = requirement.marker
        return not marker or any(marker.evaluate(facts | {"extra": e}) for e in ("", *extras))


def gather(folder: Path, platform: str, pythons: Sequence[str]) -> None:
    """Add to ``folder`` all that the plugin's installer needs there, or nothing if that fails."""
    versions = list(dict.fromkeys(map(_minor_version, pythons)))
    make_folder(folder)
    try:
        with draft_folder(folder) as draft:
            wheels: list[Path] = []
            for number, python in enumerate(versions):
                target = Target(platform, python)
                stage = _("Downloading the engine's packages for {target}", str(target))
                journal.progress(0.9 * number / len(versions), stage)
                wheels += _complete_set(target, draft / python)
            sizes = {path.name: path.stat().st_size for path in wheels}
            for path in wheels:
                shutil.move(path, folder / path.name)
    except OSError as error:
        raise unwritable(folder, error) from None
    megabytes = sum(sizes.values()) / 1e6
    journal.note("{folder} has {count} packages, {size:,.0f} MB", folder, len(sizes), megabytes)


def _minor_version(text: str) -> str:
    """3.12, also from 3.12.11 as QGIS shows it."""
    parts = re.fullmatch(r"3\.([0-9]{2})(\.[0-9]+)?", normalize("NFKC", text).strip())
    if not parts or int(parts[1]) < 11:
        cause = _("{python} is not a version of Python from 3.11 on", text)
        raise InputError("--python", cause, _("Give one such as 3.12"))
    return f"3.{parts[1]}"


def _complete_set(target: Target, folder: Path) -> list[Path]:
    """pip judges a requirement's conditions by this computer, so ask again for what it left out."""
    own = [each for each in _requirements(wheel.description()) if target.needs(each)]
    wanted = list(own)
    for __ in range(_ROUNDS):
        _download(wanted, target, folder)
        needed, lacking = _trace(own, target, folder)
        if not lacking:
            return needed
        wanted += lacking
    raise _unavailable(target, lacking[0].name)


def _requirements(description: str) -> list[Requirement]:
    return list(map(Requirement, message_from_string(description).get_all("Requires-Dist", [])))


def _description(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        name = next(n for n in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", n))
        return archive.read(name).decode(errors="replace")


def _trace(
    roots: Sequence[Requirement], target: Target, folder: Path
) -> tuple[list[Path], list[Requirement]]:
    """The wheels in ``folder`` that ``roots`` lead to, and the requirements that none meets."""
    by_age = sorted(folder.glob("*.whl"), key=lambda path: path.stat().st_mtime_ns)
    latest = {parse_wheel_filename(path.name)[0]: path for path in by_age}
    needed, lacking, waiting, seen = set(), [], list(roots), set(roots)
    while waiting:
        requirement = waiting.pop()
        path = latest.get(canonicalize_name(requirement.name))
        if path and requirement.specifier.contains(
            parse_wheel_filename(path.name)[1], prereleases=True
        ):
            needed.add(path)
            for each in _requirements(_description(path)):
                if each not in seen and target.needs(each, requirement.extras):
                    seen.add(each)
                    waiting.append(each)
        else:
            lacking.append(requirement)
    return sorted(needed), lacking


def _download(wanted: Sequence[Requirement], target: Target, folder: Path) -> None:
    command = [sys.executable, "-X", "utf8", "-m", "pip", "download", "--dest", str(folder)]
    command += ["--only-binary=:all:", "--implementation=cp", f"--python-version={target.python}"]
    command += [f"--platform={tag}" for tag in PLATFORMS[target.platform].tags]
    command += ["--no-input", "--disable-pip-version-check", "--progress-bar=off"]
    command += [str(each).partition(";")[0] for each in wanted]
    log, is_first_round = [], not folder.exists()
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as pip:
        assert pip.stdout is not None
        try:
            for line in pip.stdout:
                log.append(line.strip())
                if is_first_round and (found := re.match(r"Collecting ([\w.-]+)", line)):
                    journal.note("Getting {name}", found[1])
        except BaseException:
            pip.kill()
            raise
    if pip.returncode:
        raise _failure(log, target)


def _failure(log: Sequence[str], target: Target) -> InputError:
    text = "\n".join(log)
    if "No module named pip" in text:
        return InputError("--wheels", _("this Python has no pip"), _("Run python -m ensurepip"))
    if re.search(r"connection broken|ConnectionError|TimeoutError", text):
        fix = _("Check the connection, and name any proxy in the variable HTTPS_PROXY")
        return InputError("--wheels", _("pip cannot reach its package index"), fix)
    if lacking := re.search(r"No matching distribution found for ([\w.-]+)", text):
        return _unavailable(target, lacking[1])
    said = next((line for line in log if line.startswith("ERROR")), log[-1] if log else "")
    fix = _("Check {--platform}, {--python} and pip's own settings")
    return InputError("--wheels", _("pip failed ({said})", said), fix)


def _unavailable(target: Target, name: str) -> InputError:
    cause = _("pip's index has no wheel of {name} for {target}", name, str(target))
    return InputError("--wheels", cause, _("Check {--platform}, {--python} and pip's own settings"))
