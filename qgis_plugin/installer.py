"""Building a private environment for the engine that the zip carries, or finding an engine."""

from __future__ import annotations

import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from . import packages, pythons
from .environment import Environment, run
from .language import _
from .local import LocalEngine
from .manifest import FOLDER, VERSION
from .wheel_folder import WheelFolder
from .work import Failure, Watcher

# Between them these load every compiled library that the engine uses.
_TRIAL = "import geoproj.operations.project.run, matplotlib.figure, pyogrio, pyproj, rasterio"


def _environments(folder: Path) -> list[Environment]:
    return [Environment(path) for path in folder.glob("engine-*")]


def find_engine(folder: Path, watcher: Watcher) -> str:
    """A Python that has geoproj already: one of ours in ``folder``, or one on this computer."""
    found = [environment.python for environment in _environments(folder)]
    if command := shutil.which("geoproj"):
        found += sorted(Path(command).resolve().parent.glob("python*"))[:1]
    found += [Path(launch.words[0]) for launch in pythons.candidates() if len(launch.words) == 1]
    for python in map(str, found):
        with suppress(Failure):
            LocalEngine(python).version(watcher)
            return python
    raise Failure(_("No engine was found. Press Install engine."))


def install(
    folder: Path, variables: Mapping[str, str], watcher: Watcher, wheels: Path | None = None
) -> str:
    """The new engine's Python. Earlier engines in ``folder`` go only once it works.

    Its packages come from the folder ``wheels``, or else by pip with these ``variables``.
    """
    if not (engine := next(FOLDER.glob("engine/*.whl"), None)):
        raise Failure(
            _(
                "This copy of the plugin carries no engine. Install the zip from geoproj "
                "qgis-plugin."
            )
        )
    source = WheelFolder(wheels) if wheels else None
    folder.mkdir(parents=True, exist_ok=True)
    environment = Environment(folder / f"engine-{VERSION}-{secrets.token_hex(2)}")
    environment.require_room()
    try:
        _create(environment, source, watcher)
        packages.install(environment, engine, source.path if source else None, variables, watcher)
        _try_out(environment, watcher)
    except BaseException:
        environment.remove()
        raise
    shutil.rmtree(environment.scratch, ignore_errors=True)
    for earlier in set(_environments(folder)) - {environment}:
        earlier.remove()
    return str(environment.python)


def _create(environment: Environment, source: WheelFolder | None, watcher: Watcher) -> None:
    """Make it on the first Python with which it works, before anything is downloaded."""
    watcher.progress(0, _("Looking for Python"))
    unsuited, broken = [], False
    for base in pythons.suitable(watcher):
        if source and not source.suits(base):
            unsuited.append(base)
            continue
        watcher.progress(0.04, _("Making a private environment"))
        try:
            environment.create(base, watcher)
        except Failure as failure:
            broken = True
            watcher.note(str(failure))
            environment.remove()
        else:
            return
    if broken:
        raise Failure(
            _(
                "Python does not work in the engine's folder, so nothing was downloaded. Show the "
                "log below to your administrator, or install Python from python.org and try again."
            )
        )
    if source and unsuited:
        raise source.mismatch(unsuited)
    raise Failure(
        _(
            "The engine needs Python 3.11 or later, and none was found. Install Python 3.13 from "
            "python.org (on Debian or Ubuntu, the package python3-venv), and press this again."
        )
    )


def _try_out(environment: Environment, watcher: Watcher) -> None:
    watcher.progress(0.9, _("Starting the engine for the first time"))
    try:
        run(environment.launch.command("-c", _TRIAL), environment.variables, watcher)
    except Failure as failure:
        lead = _(
            "The packages were installed, but do not run on this computer. The network is not the "
            "cause. Please report the log below."
        )
        raise Failure(f"{lead}\n{failure}") from None
    LocalEngine(str(environment.python)).version(watcher)
