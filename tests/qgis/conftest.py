import collections
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from geoproj.qgis.archive import write_plugin
from tests.servers import Server

INSIDE = Path(__file__).parent / "inside"
SET_MASTER_PASSWORD = """
import os
from qgis.core import QgsApplication
(application := QgsApplication([], False)).initQgis()
application.authManager().setPasswordHelperEnabled(False)
os._exit(not application.authManager().setMasterPassword("master key", True))
"""


@pytest.fixture(scope="package")
def plugin_zip(tmp_path_factory):
    write_plugin(path := tmp_path_factory.mktemp("zip") / "geoproj.zip")
    return path


@pytest.fixture(scope="package")
def engine_server(tmp_path_factory, qgis_python):
    with Server(tmp_path_factory.mktemp("server"), "--token", "sesame", workers=1) as server:
        server.headers = {"Authorization": "Bearer sesame"}
        yield server


def conda_variables(prefix):
    """What activating conda-forge's QGIS would set, so that only its Python need be named."""
    if not (prefix / "conda-meta").is_dir():
        return {}
    places = {
        "QGIS_PREFIX_PATH": "",
        "PYTHONPATH": "share/qgis/python",
        "QT_PLUGIN_PATH": "plugins",
        "PROJ_DATA": "share/proj",
        "GDAL_DATA": "share/gdal",
    }
    return {name: str(prefix / place) for name, place in places.items()}


class Profile:
    """A clean QGIS profile in a folder whose name has a space and Japanese."""

    def __init__(self, python, folder, plugin_zip):
        self.python, self.zip, self.home = Path(python), plugin_zip, folder / "人口 推計"
        self.work, self.scratch = self.home / "作業 フォルダ", self.home / "一時"
        self.folder = self.home / "profiles" / "default"
        for made in (self.work, self.scratch, self.folder / "QGIS"):
            made.mkdir(parents=True)
        self.environment = {
            **{k: v for k, v in os.environ.items() if not k.startswith(("GEOPROJ", "VIRTUAL_ENV"))},
            "PATH": os.pathsep.join([str(self.python.parent), os.defpath]),
            "QGIS_CUSTOM_CONFIG_PATH": str(self.home),
            "XDG_DATA_HOME": str(self.home),
            "TMPDIR": str(self.scratch),
            "QT_QPA_PLATFORM": "offscreen",
            "PROJ_NETWORK": "OFF",
            "LC_ALL": "C.UTF-8",
            **conda_variables(self.python.parents[1]),
        }
        self.speak("en")

    def speak(self, language):
        (self.folder / "QGIS" / "QGIS3.ini").write_text(
            f"[locale]\noverrideFlag=true\nuserLocale={language}\n[PythonPlugins]\nprocessing=true\n"
            "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"
        )

    def master_password(self):
        """Set the authentication store's master password. Returns the variable that opens it."""
        if not (file := self.home / "master.txt").exists():
            file.write_text("master key\n")
            done = self.run(self.python, "-c", SET_MASTER_PASSWORD)
            assert done.returncode == 0, done.stderr
        return {"QGIS_AUTH_PASSWORD_FILE": str(file)}

    def unpack(self):
        with zipfile.ZipFile(self.zip) as archive:
            archive.extractall(self.folder / "python" / "plugins")
        return self

    def run(self, *command, **variables):
        return subprocess.run(
            list(map(str, command)),
            cwd=self.work,
            env=self.environment | variables,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=900,
        )

    def qgis_process(self, *words, **variables):
        # Debian's qgis_process is a wrapper that mangles arguments.
        names = (self.python.with_name(name) for name in ("qgis_process.bin", "qgis_process"))
        return self.run(next(name for name in names if name.exists()), *words, **variables)

    def checks(self, module, desktop=False, **variables):
        """Run ``inside/MODULE.py`` in QGIS: each check's traceback, or None if it passed."""
        report, runner = self.home / "report.json", INSIDE / "runner.py"
        command = [self.python, runner]
        if desktop:
            if not shutil.which("xvfb-run"):
                pytest.skip("needs xvfb-run for QGIS's desktop")
            screen = ["xvfb-run", "-a", "-s", "-screen 0 1700x1100x24", "timeout", "800"]
            desk = [self.python.with_name("qgis"), "--noversioncheck", "--code", runner]
            command = [*screen, "env", f"TMPDIR={self.scratch}", *desk]
            # xvfb-run cannot take a space in its own temporary folder.
            variables |= {"QT_QPA_PLATFORM": "xcb", "TMPDIR": str(self.home.parent)}
            if self.run("sh", "-c", "unshare -rn true").returncode == 0:
                command[:0] = ["unshare", "-rn"]  # the desktop would look for news
        if module == "algorithms":  # which saves a server's token, with no window to ask in
            variables |= self.master_password()
        own = {
            "CHECKS": str(INSIDE / f"{module}.py"),
            "REPORT": str(report),
            "PLUGIN_ZIP": str(self.zip),
        }
        done = self.run(*command, **own, **variables, ENGINE=sys.executable)
        if not report.exists():
            return collections.defaultdict(lambda: f"QGIS ended early: {done.stderr[-3000:]}")
        return json.loads(report.read_text("utf-8"))


@pytest.fixture(scope="package")
def new_profile(qgis_python, tmp_path_factory, plugin_zip):
    return lambda: Profile(qgis_python, tmp_path_factory.mktemp("qgis"), plugin_zip)
