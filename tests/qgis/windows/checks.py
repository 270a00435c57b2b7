"""What tools/try_windows.py runs on Windows Python, in order: later checks use the engine."""

import csv
import ctypes
import json
import math
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import time
import traceback
import urllib.error
import urllib.parse
import urllib.request
from contextlib import closing, contextmanager
from pathlib import Path
from unittest.mock import MagicMock, patch

GIVEN = json.loads(os.environ["GIVEN"])
QGIS, PROFILE, WORK, WHEELS = (Path(GIVEN[key]) for key in ("qgis", "profile", "work", "wheels"))
ENGINES, DEMO = PROFILE / "geoproj", WORK / "デモ 表"


def stand_in_for_qgis():
    """The installer and the engine's client ask QGIS only for its language and its thread."""
    qgis = MagicMock()
    qgis.core.QgsApplication.instance().translation.return_value = "ja_JP"
    sys.modules.update({"qgis": qgis, "qgis.core": qgis.core, "qgis.PyQt.QtCore": qgis.PyQt.QtCore})
    sys.path.insert(0, str(PROFILE / "python" / "plugins"))
    (scratch := PROFILE.parents[4] / "Local" / "Temp").mkdir(parents=True, exist_ok=True)
    os.environ.update(
        PATH=f"{QGIS / 'bin'};{os.environ['PATH']}",
        PYTHONHOME=sys.base_prefix,
        PYTHONPATH=str(QGIS / "apps" / "qgis" / "python"),
        PROJ_DATA=str(QGIS / "share" / "proj"),
        GDAL_DATA=str(QGIS / "apps" / "gdal"),
        LOCALAPPDATA=str(scratch.parent),
        TEMP=str(scratch),
        TMP=str(scratch),
    )
    os.chdir(WORK)


stand_in_for_qgis()
from geoproj.child import Child  # noqa: E402
from geoproj.environment import Environment  # noqa: E402
from geoproj.local import LocalEngine  # noqa: E402
from geoproj.work import Cancelled, Failure, Job, Refusal, Watcher  # noqa: E402

from geoproj import installer  # noqa: E402


class Record:
    """What a piece of work said. It is stopped once a stage contains ``until``."""

    def __init__(self, until=None):
        self.log, self.stages = [], []
        self.watcher = Watcher(
            lambda: bool(until) and any(until in stage for __, stage in self.stages[-1:]),
            self.log.append,
            lambda fraction, stage: self.stages.append((fraction, stage)),
        )


@contextmanager
def raises(kind, *parts):
    try:
        yield
    except kind as error:
        assert all(part in str(error) for part in parts), error
    else:
        raise AssertionError(f"no {kind.__name__}")


def engines():
    return list(ENGINES.glob("engine-*"))


def engine():
    (folder,) = engines()
    return Environment(folder).python


def rows(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def as_in_a_terminal():
    own = ("PYTHON", "PROJ", "GDAL", "OSGEO4W")
    clean = {name: value for name, value in os.environ.items() if not name.startswith(own)}
    return clean | {"PATH": os.environ["PATH"].partition(";")[2]}


def command(*words, folder=DEMO, status=0):
    """What ``geoproj.exe`` said, which must be in the code page."""
    done = subprocess.run(
        [engine().with_name("geoproj.exe"), *words],
        cwd=folder,
        env=as_in_a_terminal(),
        capture_output=True,
        timeout=600,
    )
    said = (done.stdout + done.stderr).decode("cp932")
    assert done.returncode == status and "Traceback" not in said, (words, said)
    return said


def check_the_layout_breaks_a_plain_environment_as_osgeo4w_does():
    assert ctypes.windll.kernel32.GetACP() == 932
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "plain"], check=True)
    with Child([Environment(Path("plain")).python, "-I", "-c", "import sqlite3"]) as child:
        assert not child.succeeded(Record().watcher)
    assert "DLL load failed while importing _sqlite3" in child.errors, child.errors


def check_errors_are_legible_in_either_encoding():
    for mode in ("utf8=0", "utf8=1"):
        with Child([sys.executable, "-X", mode, "-c", "exit('表の予測がありません')"]) as child:
            child.succeeded(Record().watcher)
        assert child.errors == "表の予測がありません", child.errors


def check_a_broken_environment_is_found_before_any_download():
    before, record = engines(), Record()
    with (
        patch.object(Environment, "_add_library_folders"),
        raises(Failure, "ダウンロードの前に中止"),
    ):
        installer.install(ENGINES, {}, record.watcher, WHEELS)
    assert "DLL load failed" in "".join(record.log) and engines() == before, record.log


def check_a_path_too_long_is_refused():
    with raises(Failure, "パスが長すぎて"):
        installer.install(ENGINES / ("深" * 60), {}, Record().watcher, WHEELS)
    (ENGINES / ("深" * 60)).rmdir()


def check_a_stopped_installation_leaves_nothing():
    before = engines()
    with raises(Cancelled):
        installer.install(ENGINES, {}, Record(until="パッケージをインストール").watcher, WHEELS)
    assert engines() == before


def installed(variables, wheels):
    record = Record()
    try:
        assert installer.install(ENGINES, variables, record.watcher, wheels) == str(engine())
    except Failure as failure:
        raise AssertionError("\n".join([*record.log[-30:], str(failure)])) from None
    fractions = [fraction for fraction, __ in record.stages]
    assert fractions == sorted(fractions) and len(set(fractions)) > 10, fractions
    assert "\ufffd" not in "".join(record.log) and "山田 太郎" in "".join(record.log)
    assert installer.find_engine(ENGINES, record.watcher) == str(engine())
    return record


if GIVEN["pip"] is not None:

    def check_it_installs_from_the_index():
        stages = installed(GIVEN["pip"] | {"PIP_NO_CACHE_DIR": "1"}, None).stages
        sizes = [int(size) for __, stage in stages for size in re.findall(r"(\d+) MB", stage)]
        assert len(set(sizes)) > 5 and max(sizes) > 150, sizes


def check_it_installs_from_the_folder():
    installed({}, WHEELS)
    subprocess.run([engine(), "-I", "-m", "pip", "check"], check=True, capture_output=True)


def check_the_bridge_projects_refuses_and_stops():
    def project(population, output, record):
        data = {
            "population": (population, "人口の表"),
            "boundaries": (WORK / "linux" / "synthetic_boundaries.geojson", "境界"),
            "links": (WORK / "linux" / "synthetic_links.csv", "橋"),
        }
        job = Job("project", {"method": "ipss2003"}, data, {"result": WORK / output})
        LocalEngine(str(engine())).run(job, record.watcher)

    good, record = WORK / "linux" / "synthetic_population.csv", Record()
    project(good, "結果 表.gpkg", record)
    totals = "SELECT round(population_2050, 3) FROM regions ORDER BY code"
    assert rows("結果 表.gpkg", totals) == rows("linux/synthetic_projection.gpkg", totals)
    assert "総人口: 2020年 1,208,390 人" in "".join(record.log), record.log

    (bad := WORK / "誤り.csv").write_text(
        "code,year,sex,age,population\nA,2020,男,0,不明\n", "cp932"
    )
    with raises(Refusal, "人口の表", "不明"):
        project(bad, "なし.gpkg", Record())
    with raises(Cancelled):
        project(good, "なし.gpkg", Record(until="読み込"))
    time.sleep(10)  # long enough to finish, had only its launcher been ended
    assert not (WORK / "なし.gpkg").exists()


def same_cell(ours, theirs):
    try:
        return ours == theirs or math.isclose(
            float(ours), float(theirs), rel_tol=1e-6, abs_tol=1e-6
        )
    except ValueError:
        return False


def check_the_commands_give_what_they_give_on_linux():
    assert "デモ 表" in command("demo", "-o", DEMO, folder=WORK)
    running = [engine(), "-c", GIVEN["run_each"], *GIVEN["commands"]]
    done = subprocess.run(running, cwd=DEMO, env=as_in_a_terminal(), capture_output=True)
    assert done.returncode == 0, done.stderr.decode("cp932")[-2000:]
    for words in map(str.split, GIVEN["commands"]):
        assert (DEMO / words[-1]).stat().st_size > 100, words
    tables = [path for path in DEMO.glob("*.csv") if not path.name.isascii()]
    assert len(tables) >= 6
    for path in [*tables, DEMO / "synthetic_summary.csv"]:
        ours, theirs = (each.read_bytes().decode() for each in (path, WORK / "linux" / path.name))
        assert ours.count("\r") == theirs.count("\r"), f"{path.name}: other line ends"
        for lines in zip(*(csv.reader(text.splitlines()) for text in (ours, theirs)), strict=True):
            assert all(map(same_cell, *lines)), (path.name, lines)


def check_a_command_explains_in_japanese_and_spares_an_open_file():
    assert "ファイルが見つかりません" in command("project", "無い 表.csv", folder=WORK, status=2)
    shutil.copyfile("linux/synthetic_population.csv", "𠮷田町 café.csv")  # not in CP932
    Path("開いた 表.csv").write_text("mine")
    with open("開いた 表.csv"):  # noqa: PTH123
        words = ["convert", "𠮷田町 café.csv", "-o", "開いた 表.csv"]
        assert "開いた 表.csv" in command(*words, folder=WORK, status=2)
    assert Path("開いた 表.csv").read_text() == "mine"
    command(*words, folder=WORK)
    assert "推計" in command("project", "--help", folder=WORK)


@contextmanager
def workbench():
    """The address of a running workbench. Leaving ends it as closing its window would."""
    files = [WORK / "linux" / "synthetic_projection.gpkg"]
    words = [engine().with_name("geoproj.exe"), "workbench", *files, "--no-browser", "--port", "0"]
    with subprocess.Popen(words, env=as_in_a_terminal(), stderr=subprocess.PIPE) as server:
        try:
            said = ""
            while not (found := re.search(r"(http://127\.0\.0\.1:\d+)/workbench", said)):
                line = server.stderr.readline()
                assert line, said
                said += line.decode("cp932")
            yield found[1]
        finally:
            server.kill()


def ask(url, body=None):
    content = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, content, {"Content-Type": "application/json"})
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        with opener.open(request, timeout=300) as reply:
            return reply.read()
    except urllib.error.HTTPError as error:
        raise AssertionError(f"{url}: {error.read().decode()}") from None


def check_the_workbench_serves_runs_a_job_and_starts_again():
    shutil.rmtree(Path(os.environ["LOCALAPPDATA"], "geoproj"), ignore_errors=True)
    with workbench() as url:
        page = ask(f"{url}/workbench?lang=ja").decode()
        assert 'lang="ja"' in page
        for part in re.findall(r'(?:src|href)="([^":]+\.(?:js|css)[^"]*)"', page):
            assert ask(urllib.parse.urljoin(f"{url}/workbench", part))
        offered = json.loads(ask(f"{url}/workbench/data"))["datasets"]
        result = next(each["name"] for each in offered if each["own"] and each["result"])
        moves = [{"sex": "female", "age": 30, "per_year": n} for n in (10, 20)]
        answers = [
            ask(
                f"{url}/workbench/scenario",
                {"result": result, "scenario": {"version": 1, "migration": {"add": [each]}}},
            )
            for each in moves
        ]
        assert answers[0] != answers[1]
        inputs = {"population": "demo_population", "boundaries": "demo_boundaries"}
        assert b"population_2050" in ask(f"{url}/processes/project/execution", {"inputs": inputs})
    time.sleep(2)
    with workbench() as url:
        assert [job["status"] for job in json.loads(ask(f"{url}/jobs?f=json"))["jobs"]] == [
            "successful"
        ]


def main():
    checks = {name: check for name, check in globals().items() if name.startswith("check_")}
    chosen = [name for name in checks if any(word in name for word in GIVEN["checks"] or [""])]
    failures = 0
    for name in chosen:
        started, outcome = time.monotonic(), "ok"
        try:
            checks[name]()
        except Exception:
            failures, outcome = failures + 1, f"FAILED\n{traceback.format_exc()}"
        print(f"{name} ({time.monotonic() - started:.0f} s): {outcome}", flush=True)
        if failures and "it_installs" in name and not engines():
            break
    return bool(failures or not chosen)


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main())
