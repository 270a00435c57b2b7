"""Run the plugin's installer, the bridge, the commands and the workbench on Windows Python.

    python tools/try_windows.py [--keep DIR] [--online] [--python 3.12] [CHECK ...]

It needs Linux on x86-64 with Debian's wine, wine64, locales and binutils, ``micromamba`` for
conda-forge's Windows Python, pip's index, and 3 GB of disk. That Python is laid out as OSGeo4W lays
out QGIS's, in a Japanese locale (CP932), under paths with kanji and spaces. QGIS is not there.

The checks are those of ``tests/qgis/windows/checks.py`` whose names contain a CHECK, or all.
The CHECK ``launcher`` is ``start-windows.cmd``. It installs a stand-in for geoproj, which is quick,
and with ``--online`` also the real one, from the folder of wheels and from the index.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import urllib.request
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from geoproj.qgis.wheel import zipped

ROOT = Path(__file__).resolve().parents[1]
CHECKS = ROOT / "tests" / "qgis" / "windows" / "checks.py"
QGIS = PureWindowsPath(r"C:\Program Files\QGIS 3.44 日本語")
HOME = PureWindowsPath(r"C:\users\山田 太郎")
PROFILE = HOME / r"AppData\Roaming\QGIS\QGIS3\profiles\default"
# The second bytes of 表, 予 and 構 are backslashes in CP932.
WORK = HOME / "デスクトップ" / "人口 予測表 (基本構想)"
# What OSGeo4W's own start-up does, and a virtual environment does not inherit.
SITE_CUSTOMIZE = """\
import os
os.add_dll_directory(os.path.join(os.environ["OSGEO4W_ROOT"], "bin"))
"""
# Run in the demo's folder, here and on Windows. The CSVs of the two must agree.
COMMANDS = [
    "graph synthetic_boundaries.geojson --links synthetic_links.csv -o 隣接.csv",
    "convert synthetic_population.csv --year 2020 -o 変換.csv",
    "project synthetic_population.csv --boundaries synthetic_boundaries.geojson "
    "--scenario synthetic_scenarios.yaml --summary 概要.csv -o 推計.gpkg",
    "project synthetic_town_register.xlsx --boundaries synthetic_town_districts.geojson "
    "--summary 各年.csv -o 各年.gpkg",
    "backtest synthetic_population.csv --method ccr,ipss2018 --base-year 2010 -o 検証.csv",
    "vision synthetic_projection.gpkg --select 99203 -o ビジョン.xlsx",
    "plan 各年.gpkg --kind schools -o 学校.xlsx",
    "zones 各年.gpkg --zones synthetic_town_school_zones.geojson -o 校区.csv",
    "demand synthetic_projection.gpkg -o 需要.csv",
    "grid synthetic_projection.gpkg --mesh synthetic_mesh.csv --year 2040 -o メッシュ.tif",
    "map synthetic_projection.gpkg -o 地図.pdf",
    "map synthetic_projection.gpkg -o 地図.zip",
    "report 推計.gpkg -o 報告.html",
]
# In one process, since starting takes Wine longer than most of them do.
RUN_EACH = """\
import sys
from geoproj.cli import main
for command in sys.argv[1:]:
    main(command.split(), standalone_mode=False)
"""


def program(name: str, package: str) -> str:
    if not (path := shutil.which(name, path=f"{os.environ['PATH']}:/usr/lib/wine")):
        sys.exit(f"{name} is missing: install {package}")
    return path


def geoproj(*words: str | Path, folder: Path) -> None:
    command = [Path(sys.executable).with_name("geoproj"), *words, "--quiet", "--lang", "ja"]
    subprocess.run(command, cwd=folder, check=True)


class Windows:
    """A Wine prefix in ``folder``, with a Japanese locale of its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._wine, self._server = program("wine64", "wine64"), program("wineserver", "wine64")
        self._variables = {
            "PATH": os.defpath,
            "HOME": str(folder),
            "WINEPREFIX": str(folder / "wine"),
            "WINEDEBUG": "-all",
            # Wine's own C library lacks functions that NumPy calls. The rest are never wanted.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",
            "LOCPATH": str(folder),
            "LC_ALL": "ja_JP.UTF-8",
            "OPENBLAS_NUM_THREADS": "1",
        }

    def path(self, path: PureWindowsPath) -> Path:
        return self.folder.joinpath("wine", "drive_c", *path.parts[1:])

    def start(self) -> None:
        locale = ["-i", "ja_JP", "-f", "UTF-8", self.folder / "ja_JP.UTF-8"]
        subprocess.run([program("localedef", "locales"), *locale], check=True)
        if not self.path(PureWindowsPath(r"C:\windows")).exists():
            for words in (["wineboot", "--init"], ["winecfg", "-v", "win10"]):
                quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
                subprocess.run([self._wine, *words], env=self._variables, check=True, **quiet)
        self._add_random_source()

    def _add_random_source(self) -> None:
        """Wheels written in Rust call ProcessPrng, which Windows 10 has and Wine 8 lacks."""
        library = self.path(PureWindowsPath(r"C:\windows\system32\bcryptprimitives.dll"))
        if not library.exists():
            exports = self.folder / "random.def"
            exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
            linking = ["-m", "i386pep", "--dll", "-e", "0", exports, "-o", library]
            subprocess.run([program("ld", "binutils"), *linking], check=True)

    @contextmanager
    def started(self, *words: object, **variables: str) -> Iterator[Iterator[str]]:
        """Its lines come through a pipe, since Python on Wine cannot start on a plain file."""
        with subprocess.Popen(
            [self._wine, *map(str, words)],
            env=self._variables | variables,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as self.latest:
            assert self.latest.stdout is not None
            yield (line.decode("cp932", "replace").rstrip() for line in self.latest.stdout)

    def run(self, *words: object, **variables: str) -> int:
        with self.started(*words, **variables) as lines:
            for line in lines:
                print(line, flush=True)
        return self.latest.returncode

    def stop(self) -> None:
        """End what still runs in this prefix."""
        subprocess.run([self._server, "-k"], env=self._variables, check=False)


def lay_out_python(windows: Windows, version: str) -> PureWindowsPath:
    """As OSGeo4W: Python in ``apps``, and SQLite, OpenSSL and the other DLLs apart in ``bin``."""
    home = QGIS / "apps" / f"Python{version.replace('.', '')}"
    if not (target := windows.path(home)).exists():
        fetched = windows.folder / f"python{version}"
        create = [program("micromamba", "micromamba"), "create", "--quiet", "--yes"]
        wanted = ["--platform", "win-64", "-c", "conda-forge", f"python={version}", "ucrt"]
        subprocess.run([*create, "--prefix", fetched, *wanted], check=True)
        shutil.copytree(fetched / "Library" / "bin", windows.path(QGIS / "bin"), dirs_exist_ok=True)
        # On Linux, micromamba also makes "lib", which Windows would confuse with "Lib".
        others = {"Library", "lib", "bin", "conda-meta"}
        shutil.copytree(fetched, target, ignore=lambda at, __: others if at == str(fetched) else ())
        # Wine 8 aborts in this module, without which ``platform`` asks Windows in an older way.
        (target / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)
        (target / "Lib" / "site-packages").mkdir(exist_ok=True)
        (target / "Lib" / "site-packages" / "sitecustomize.py").write_text(SITE_CUSTOMIZE)
    return home / "python.exe"


def prepare_files(windows: Windows, version: str) -> None:
    """The plugin in its profile, the wheels, and what the commands give on this system."""
    work, plugins = windows.path(WORK), windows.path(PROFILE / "python" / "plugins")
    for folder in (work, plugins):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
    wheels = windows.path(HOME / f"持込 パッケージ {version}")
    gathering = [] if wheels.exists() else ["--wheels", wheels, "--python", version]
    geoproj("qgis-plugin", *gathering, folder=work)
    with zipfile.ZipFile(work / "geoproj.zip") as archive:
        archive.extractall(plugins)
    geoproj("demo", "-o", "linux", folder=work)
    tables = [f"{c} -q --lang ja" for c in COMMANDS if "--summary" in c or c.endswith(".csv")]
    subprocess.run([sys.executable, "-c", RUN_EACH, *tables], cwd=work / "linux", check=True)


def pip_settings() -> dict[str, str]:
    """This system's index and certificates, for pip on Windows."""
    found = {}
    for name in ("index-url", "cert"):
        variable = "PIP_" + name.upper().replace("-", "_")
        asking = [sys.executable, "-m", "pip", "config", "get", f"global.{name}"]
        stored = subprocess.run(asking, capture_output=True, text=True, check=False).stdout.strip()
        if value := os.environ.get(variable, stored):
            found[variable] = f"Z:{value}" if name == "cert" else value
    return found


class Launcher:
    """``start-windows.cmd`` in a download of the project, with a Python laid out as usual."""

    def __init__(self, windows: Windows, python: PureWindowsPath) -> None:
        self.windows, self.place = windows, WORK / "geoproj 展開先"
        self.folder, self.python = windows.path(self.place), HOME / python.parent.name
        self.folder.mkdir()
        shutil.copy(ROOT / "start-windows.cmd", self.folder)
        if not (home := windows.path(self.python)).exists():
            without = shutil.ignore_patterns("sitecustomize.py")
            shutil.copytree(windows.path(python.parent), home, ignore=without)
            shutil.copytree(windows.path(QGIS / "bin"), home / "DLLs", dirs_exist_ok=True)
            # Wine 8 aborts in CopyFile2, without which ``shutil`` copies in an older way.
            module = home / "Lib" / "shutil.py"
            module.write_bytes(module.read_bytes().replace(b'"CopyFile2"', b'"absent"'))

    def says(self, wanted: str, *, python: bool = True, **variables: str) -> str:
        """Double-click it. Gives what it said by the end, or by when its page could be opened."""
        words = ["cmd", "/c", "call", self.place / "start-windows.cmd", "--no-browser", "--port", 0]
        said, started = "", time.monotonic()
        variables |= {"WINEPATH": str(self.python)} if python else {}
        with self.windows.started(*words, **variables) as lines:
            assert self.windows.latest.stdin is not None
            self.windows.latest.stdin.close()  # or ``pause`` would wait for a key
            for line in lines:
                said += f"{line}\n"
                if page := re.search(r"http://127\.0\.0\.1:\d+/workbench\?lang=ja", line):
                    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
                    try:
                        said += opener.open(page[0], timeout=300).read().decode()
                    finally:
                        self.windows.stop()
        assert wanted in said, said
        print(f"launcher ({time.monotonic() - started:.0f} s): {wanted}", flush=True)
        return said

    def try_with_a_stand_in(self) -> None:
        self.says("すべて展開")
        shutil.copy(ROOT / "pyproject.toml", self.folder)
        self.says("Python が見つからない", python=False)
        (self.folder / "wheels").mkdir()
        (self.folder / ".venv").touch()  # so that it fails at once
        self.says("インストールできませんでした")
        (self.folder / ".venv").unlink()
        about = "geoproj-0.dist-info"
        with zipfile.ZipFile(self.folder / "geoproj.zip", "w") as plugin:
            members = {
                "geoproj.py": b"import sys; print(*sys.argv[1:])",
                f"{about}/METADATA": b"Metadata-Version: 2.1\nName: geoproj\nVersion: 0\n",
                f"{about}/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\n",
                f"{about}/RECORD": b"",
            }
            plugin.writestr("geoproj/engine/geoproj-0-py3-none-any.whl", zipped(members))
        assert "初回の準備" in self.says("workbench --lang ja")
        assert "初回の準備" not in self.says("workbench --lang ja", python=False)

    def try_with_geoproj(self, wheels: Path) -> None:
        shutil.rmtree(self.folder / ".venv")
        shutil.copy(self.windows.path(WORK / "geoproj.zip"), self.folder)
        assert "No matching distribution" in self.says("インストールできませんでした")
        shutil.copytree(wheels, self.folder / "wheels", dirs_exist_ok=True)
        self.says("geoproj ワークベンチ")
        shutil.rmtree(self.folder)
        subprocess.run(["git", "clone", "--quiet", ROOT, self.folder], check=True)
        self.says("geoproj ワークベンチ", **pip_settings())
        assert zipfile.is_zipfile(self.folder / "geoproj.zip")


def try_in(folder: Path, options: argparse.Namespace) -> int:
    windows, started = Windows(folder), time.monotonic()
    try:
        windows.start()
        python = lay_out_python(windows, options.python)
        prepare_files(windows, options.python)
        print(f"Set up in {time.monotonic() - started:.0f} s", flush=True)
        given = {
            "qgis": str(QGIS),
            "profile": str(PROFILE),
            "work": str(WORK),
            "wheels": str(HOME / f"持込 パッケージ {options.python}"),
            "pip": pip_settings() if options.online else None,
            "commands": COMMANDS,
            "run_each": RUN_EACH,
            "checks": options.checks,
        }
        status = 0
        if options.checks != ["launcher"]:
            status = windows.run(
                python, "-B", f"Z:{CHECKS}", OSGEO4W_ROOT=str(QGIS), GIVEN=json.dumps(given)
            )
        if "launcher" in (options.checks or ["launcher"]):
            (launcher := Launcher(windows, python)).try_with_a_stand_in()
            if options.online:
                launcher.try_with_geoproj(windows.path(PureWindowsPath(given["wheels"])))
    finally:
        windows.stop()
    print(f"{'Failed' if status else 'Passed'} in {time.monotonic() - started:.0f} s")
    return status


def main() -> int:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("checks", nargs="*", metavar="CHECK")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work here, and reuse downloads")
    parser.add_argument("--online", action="store_true", help="also install from pip's index")
    parser.add_argument("--python", default="3.12", help="the version of Windows Python")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)
        return try_in(options.keep.resolve(), options)
    with tempfile.TemporaryDirectory() as folder:
        return try_in(Path(folder), options)


if __name__ == "__main__":
    sys.exit(main())
