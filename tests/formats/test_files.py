"""Outputs appear whole or not at all, and harm nothing."""

import errno
import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

import geoproj
from geoproj.formats.files import write_all
from geoproj.formats.suffixes import EXPORTS
from tests.disks import small_disk


def contents(folder):
    return {path.name: path.is_dir() or path.read_bytes() for path in folder.iterdir()}


def write(*paths, text="new"):
    write_all([(path, lambda draft: draft.write_text(text)) for path in paths])


def shapefile(text, parts=(".shp", ".shx", ".dbf")):
    return lambda draft: [draft.with_suffix(part).write_text(text) for part in parts]


@pytest.mark.parametrize("mode", ["delete", "wal"])
@pytest.mark.parametrize("alone", [False, True])
def test_the_journal_of_a_crash_does_not_reach_the_new_file(by_hand, tmp_path, mode, alone):
    (out := tmp_path / "out").mkdir()
    with closing(sqlite3.connect(tmp_path / "r.gpkg", isolation_level=None)) as database:
        database.executescript(
            f"PRAGMA journal_mode = {mode}; PRAGMA cache_size = 1; "
            "CREATE TABLE t AS SELECT randomblob(200000) AS b; "
            "BEGIN; UPDATE t SET b = zeroblob(200000)"
        )
        for part in tmp_path.glob("r.gpkg-*" if alone else "r.gpkg*"):
            shutil.copy(part, out)
    assert list(out.glob("r.gpkg-*"))
    (result := by_hand()).save(out / "r.gpkg")
    assert list(contents(out)) == ["r.gpkg"]
    assert geoproj.read_result(out / "r.gpkg").population.equals(result.population)


@pytest.mark.parametrize(
    "use", ["PRAGMA journal_mode = WAL; CREATE TABLE t (a)", "BEGIN; CREATE TABLE t (a)"]
)
def test_a_database_that_another_program_is_editing_is_not_replaced(tmp_path, use):
    with closing(sqlite3.connect(tmp_path / "r.gpkg", isolation_level=None)) as database:
        database.executescript(use)
        with pytest.raises(geoproj.InputError, match="another program has it open"):
            write(tmp_path / "r.gpkg")
    write(tmp_path / "r.gpkg")


def test_what_described_the_old_file_goes_with_it(tmp_path):
    for name in ("a.shp", "a.prj", "a.qix", "a.qml", "b.tif", "b.tif.ovr", "b.tif.aux.xml"):
        (tmp_path / name).write_text("old")
    write_all([(tmp_path / "a.shp", shapefile("new"))])
    write(tmp_path / "b.tif")
    assert sorted(contents(tmp_path)) == ["a.dbf", "a.qml", "a.shp", "a.shx", "b.tif"]


@pytest.mark.parametrize("failure", [PermissionError, KeyboardInterrupt])
@pytest.mark.parametrize("failing", range(10))
def test_a_set_of_files_is_replaced_wholly_or_not_at_all(tmp_path, monkeypatch, failing, failure):
    shapefile("old", (".shp", ".shx", ".dbf", ".qix", ".csv"))(tmp_path / "a.shp")
    before, replace, moves = contents(tmp_path), Path.replace, iter(range(99))

    def locked(origin, destination):
        if next(moves) == failing:
            raise failure(errno.EACCES, "in use", str(origin))
        return replace(origin, destination)

    monkeypatch.setattr(Path, "replace", locked)
    outputs = [(tmp_path / "a.shp", shapefile("new"))]
    outputs += [(tmp_path / name, Path.touch) for name in ("a.csv", "b.csv")]
    with pytest.raises((geoproj.InputError, KeyboardInterrupt)) as raised:
        write_all(outputs)
    assert contents(tmp_path) == before
    assert ".geoproj-" not in getattr(raised.value, "where", "")


@pytest.mark.parametrize(("output", "protected"), [("a.csv", "a.csv"), ("a.shp", "a.dbf")])
def test_a_read_only_output_is_refused_before_the_work(cli, output, protected):
    Path(protected).touch(0o444)
    done = cli("project", "absent.csv", "-o", output, status=2)
    assert f"{protected}: it is read-only" in done.stderr


@pytest.mark.parametrize("words", ["project absent.csv -o /proc/a.csv", "demo -o /proc"])
def test_an_unwritable_folder_is_found_before_the_work(cli, words):
    done = cli(*words.split(), status=2)  # not even root writes there
    assert "cannot be written" in done.stderr
    assert "%]" not in done.stderr


def test_a_pipe_is_not_replaced_and_neither_is_an_input_by_another_name(cli):
    os.mkfifo("pipe.csv")
    assert "not a file" in cli("project", "p.csv", "-o", "pipe.csv", status=2).stderr
    Path("p.csv").touch()
    os.link("p.csv", "P.CSV")
    assert "also an input" in cli("project", "p.csv", "-o", "P.CSV", status=2).stderr


def test_a_draft_has_its_folders_ordinary_permissions(tmp_path):
    """On Windows a file inherits them from the folder that it is made in."""
    (tmp_path / "ordinary").mkdir()
    modes = set()

    def note_modes(draft):
        draft.touch()
        modes.update(p.stat().st_mode for p in draft.parents if tmp_path in p.parents)

    write_all([(tmp_path / "a.csv", note_modes)])
    assert modes == {(tmp_path / "ordinary").stat().st_mode}


WRITING = """
import sys
from pathlib import Path
from geoproj.cli.console import console
from geoproj.formats.files import write_all

def write(draft):
    draft.write_text("theirs")
    print(flush=True)
    sys.stdin.read()

with console(quiet=True):
    write_all([(Path(sys.argv[1]), write)])
"""


def writing(path, hangup=signal.SIG_DFL):
    """Another process, which stays in the middle of writing until its input closes."""
    child = subprocess.Popen(
        [sys.executable, "-c", WRITING, path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, hangup),
    )
    assert child.stdout.readline()
    return child


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGHUP, signal.SIGTERM])
def test_a_stopped_run_leaves_no_draft(tmp_path, number):
    (tmp_path / "a.csv").write_text("old")
    with writing(tmp_path / "a.csv") as child:
        child.send_signal(number)
        assert child.wait() == 128 + number
    assert contents(tmp_path) == {"a.csv": b"old"}


@pytest.mark.slow
def test_a_killed_runs_draft_is_cleared_and_a_running_ones_is_not(tmp_path):
    with writing(tmp_path / "a.csv", signal.SIG_IGN) as running:
        with writing(tmp_path / "b.csv") as killed:
            killed.kill()
            killed.wait()
        assert len(contents(tmp_path)) == 2
        running.send_signal(signal.SIGHUP)  # as under nohup
        write(tmp_path / "c.csv")
        assert len(list(tmp_path.glob(".geoproj-*"))) == 1
    assert contents(tmp_path) == {"a.csv": b"theirs", "c.csv": b"new"}


def test_a_draft_with_no_lock_goes_after_a_day_unless_it_has_the_only_copy(tmp_path):
    recent, old, cut_short = (tmp_path / f".geoproj-0000000{n}" for n in range(3))
    for folder in (recent, old, cut_short):
        (folder / "old").mkdir(parents=True)
        (folder / "old" / "a.dbf").touch()
    (cut_short / "swapping").touch()
    for folder in (old, cut_short):
        os.utime(folder, (0, 0))
    write(tmp_path / "a.csv")
    assert set(tmp_path.glob(".geoproj-*")) == {recent, cut_short}


FILLING = """
import sys, geoproj
from pathlib import Path
result, folder = geoproj.read_result(sys.argv[1]), Path(sys.argv[2])
cells = geoproj.grid(result, mesh=sys.argv[3])
for suffix in sys.argv[4:]:
    (path := folder / f"a{suffix}").write_text("old")
    try:
        cells.save(path)
    except geoproj.InputError as error:
        left = len(list(folder.iterdir()))
        print(suffix, "cannot be written" in error.cause, path.read_text(), left)
    path.unlink()
"""


@pytest.mark.slow
def test_a_full_disk_is_an_error_in_every_format(demo_folder, tmp_path):
    suffixes = [*EXPORTS, ".tif"]
    with small_disk(folder := tmp_path / "disk", 16_384) as disk:
        inputs = [
            demo_folder / "synthetic_projection.gpkg",
            folder,
            demo_folder / "synthetic_mesh.csv",
        ]
        command = [*disk.prefix, sys.executable, "-c", FILLING, *inputs, *suffixes]
        said = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    assert said.splitlines() == [f"{suffix} True old 1" for suffix in suffixes]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", [".gpkg", ".geojson", ".fgb", ".shp", ".tif"])
def test_a_disk_that_fills_at_the_last_bytes_leaves_no_cut_file(
    baseline, demo_folder, tmp_path, suffix
):
    cells = geoproj.grid(baseline, mesh=demo_folder / "synthetic_mesh.csv", select="9920")
    cells.save(path := tmp_path / f"a{suffix}")
    before, limits = contents(tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, before.values())) - 9, limits[1]))
    try:
        with pytest.raises(geoproj.InputError, match="cannot be written"):
            cells.save(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before
