"""``geoproj qgis-plugin --wheels``, against a small index of made-up packages."""

import os
import socket
from pathlib import Path

import pytest

from geoproj.qgis import archive, wheel

# The wheel's name, and what it requires.
INDEX = {
    "tables-1-py3-none-any": ['zones; sys_platform == "win32"', 'ptys; sys_platform == "linux"'],
    "zones-1-py3-none-any": ['names[wide]; python_version >= "3.13"'],
    "names-1-py3-none-any": ['kanji; extra == "wide"', 'absent; extra == "test"'],
    "kanji-1-py3-none-any": [],
    "ptys-1-py3-none-any": [],
    "arrays-1-cp312-cp312-win_amd64": [],
    "arrays-1-cp313-cp313-win_amd64": [],
    "arrays-1-cp312-cp312-macosx_11_0_arm64": [],
    "arrays-1-cp312-cp312-macosx_10_13_x86_64": [],
    "arrays-1-cp312-cp312-manylinux_2_27_x86_64": [],
}


def described(name, requirements):
    lines = ["Metadata-Version: 2.1", f"Name: {name}", "Version: 1", "Provides-Extra: wide"]
    return "\n".join([*lines, *(f"Requires-Dist: {each}" for each in requirements), ""])


@pytest.fixture(autouse=True)
def small_index(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("index")
    for stem, requirements in INDEX.items():
        name = stem.partition("-")[0]
        members = {
            f"{name}-1.dist-info/METADATA": described(name, requirements).encode(),
            f"{name}-1.dist-info/WHEEL": b"Wheel-Version: 1.0\n",
        }
        (folder / f"{stem}.whl").write_bytes(wheel.zipped(members))
    for name in [name for name in os.environ if name.startswith("PIP_")]:
        monkeypatch.delenv(name)
    for name, value in {"CONFIG_FILE": os.devnull, "NO_INDEX": 1, "FIND_LINKS": folder}.items():
        monkeypatch.setenv(f"PIP_{name}", str(value))
    own = described("geoproj", ["tables", "arrays", 'absent; extra == "dask"'])
    monkeypatch.setattr(wheel, "description", lambda: own)
    monkeypatch.setattr(archive, "write_plugin", Path.touch)  # the demo takes seconds


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "names", "tags"),
    [
        ("", "zones", "cp312-cp312-win_amd64"),
        (
            "--python 3.12.11 --python ３．１３",
            "zones names kanji",
            "cp312-cp312-win_amd64 cp313-cp313-win_amd64",
        ),
        ("--platform macOS", "", "cp312-cp312-macosx_11_0_arm64"),
        ("--platform macos-intel", "", "cp312-cp312-macosx_10_13_x86_64"),
        ("--platform linux", "ptys", "cp312-cp312-manylinux_2_27_x86_64"),
    ],
)
def test_the_folder_has_what_the_other_computer_needs_and_no_more(cli, words, names, tags):
    cli("qgis-plugin", "--wheels", "持込 用", *words.split())
    expected = {f"{name}-1-py3-none-any.whl" for name in ["tables", *names.split()]}
    expected |= {f"arrays-1-{tag}.whl" for tag in tags.split()}
    assert set(os.listdir("持込 用")) == expected  # noqa: PTH208
    assert Path("geoproj.zip").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--wheels w --python 3.9", "3.9 is not a version of Python from 3.11 on"),
        ("--wheels w --python 3.12 --python 3.11", "no wheel of arrays for Python 3.11 (windows)"),
        ("--platform linux", "Add --wheels"),
        ("--wheels w -o plugin.tar", "Use one of .zip"),
    ],
)
def test_a_failure_is_explained_and_leaves_no_file(cli, words, message):
    assert message in cli("qgis-plugin", *words.split(), status=2).stderr
    assert not [path for path in Path().rglob("*") if path.is_file()]


def test_an_index_out_of_reach_is_not_taken_for_a_missing_package(cli, monkeypatch):
    with socket.socket() as shut:
        shut.bind(("127.0.0.1", 0))
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{shut.getsockname()[1]}/simple")
        monkeypatch.setenv("PIP_RETRIES", "1")
        for name in ("PIP_NO_INDEX", "PIP_FIND_LINKS"):
            monkeypatch.delenv(name)
        assert "cannot reach" in cli("qgis-plugin", "--wheels", "w", status=2).stderr
