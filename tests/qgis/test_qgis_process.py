"""The built zip, in a clean profile, under ``qgis_process``."""

import re
import shutil
import sqlite3
import sys
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest

from geoproj.formats.geopackage import read_geopackage
from geoproj.i18n.messages import as_flag
from geoproj.operations.registry import OPERATIONS
from tests.test_docs import blocks

ENABLE, EXAMPLE = (line.split()[1:] for line in blocks("docs/guide/qgis.md", "sh")[0].splitlines())


@pytest.fixture(scope="module")
def profile(new_profile, demo_folder):
    profile = new_profile().unpack()
    assert profile.qgis_process(*ENABLE).returncode == 0
    for path in demo_folder.iterdir():
        name = path.name.replace("synthetic_", "デモ ").replace("projection", "result")
        shutil.copy(path, profile.work / name)
    return profile


@pytest.fixture(params=["local", "server"])
def engine(request):
    if request.param == "local":
        return {"GEOPROJ_PYTHON": sys.executable}
    return {"GEOPROJ_URL": request.getfixturevalue("engine_server").url, "GEOPROJ_TOKEN": "sesame"}


def run(profile, name, engine, **inputs):
    words = [f"{key.upper()}={value}" for key, value in inputs.items()]
    return profile.qgis_process("run", f"geoproj:{name}", "--", *words, **engine)


def assert_same_layers(one, other):
    ours, theirs = read_geopackage(one), read_geopackage(other)
    assert list(ours) == list(theirs)
    for name in set(ours) - {"provenance"}:  # which names the files
        pd.testing.assert_frame_equal(ours[name], theirs[name], check_exact=True)
    with closing(sqlite3.connect(one)) as first, closing(sqlite3.connect(other)) as second:
        if "regions" in ours and isinstance(ours["regions"], gpd.GeoDataFrame):
            query = "SELECT * FROM layer_styles"
            assert first.execute(query).fetchall() == second.execute(query).fetchall()


def one_for_each_kind_of_input():
    """Operations whose examples have every kind between them. The plugin treats the rest alike."""
    kinds = {
        name: {operation.input_of(key).kind for key in operation.example}
        for name, operation in OPERATIONS.items()
    }
    untried = set().union(*kinds.values())
    while untried:
        yield (name := max(kinds, key=lambda name: len(kinds[name] & untried)))
        untried -= kinds[name]


@pytest.mark.parametrize("name", list(one_for_each_kind_of_input()))
def test_an_operation_writes_what_the_command_does(profile, name, cli, tmp_path):
    inputs, engine = dict(OPERATIONS[name].example), {"GEOPROJ_PYTHON": sys.executable}
    for key, value in inputs.items():
        if str(value).startswith("demo_"):
            inputs[key] = next(profile.work.glob(f"デモ {value[5:]}.*"))
        elif "\n" in str(value):
            inputs[key] = profile.work / f"{key}.csv"
            inputs[key].write_text(value)
    suffix = next(s for s in (".gpkg", ".csv", ".html") if s in OPERATIONS[name].outputs[0].formats)
    done = run(profile, name, engine, **inputs, output=f"結果 1{suffix}")
    assert done.returncode == 0, done.stdout + done.stderr
    words = [
        word
        for key, value in inputs.items()
        for word in [as_flag("", key), value][key in OPERATIONS[name].arguments :]
    ]
    cli(name, *words, "-o", f"own{suffix}")
    ours, own = profile.work / f"結果 1{suffix}", tmp_path / f"own{suffix}"
    if suffix == ".gpkg":
        assert_same_layers(ours, own)
    else:
        assert ours.read_bytes() == own.read_bytes()
    assert not [*profile.work.glob(".geoproj*"), *profile.scratch.glob("geoproj-*")]


def test_options_reach_the_engine_and_files_are_read_by_it(profile, engine, cli, tmp_path):
    census = pd.read_csv(profile.work / "デモ population.csv").replace(
        {"male": "男", "female": "女"}
    )
    census.to_csv(population := profile.work / "census.csv.gz", encoding="cp932", index=False)
    towns = gpd.read_file(profile.work / "デモ boundaries.geojson").rename(columns={"code": "JIS"})
    towns.assign(name="町").to_file(boundaries := profile.work / "町 界.shp", encoding="cp932")
    boundaries.with_suffix(".cpg").unlink()
    options = {
        "method": "ipss2003",
        "until": 2035,
        "control": "none",
        "select": "9921,99203",
        "code_field": "JIS",
        "tolerance": 2.5,
        "crs": "EPSG:6668",
    }
    done = run(
        profile,
        "project",
        engine,
        population=population,
        boundaries=boundaries,
        **options,
        share_cap="no",
        output="a.gpkg",
        summary="s.csv",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "read as CP932" in done.stdout
    words = [word for key, value in options.items() for word in (as_flag("", key), value)]
    cli(
        "project",
        population,
        "--boundaries",
        boundaries,
        *words,
        "--no-share-cap",
        "-o",
        "a.gpkg",
        "--summary",
        "s.csv",
    )
    assert_same_layers(profile.work / "a.gpkg", tmp_path / "a.gpkg")
    assert (profile.work / "s.csv").read_bytes() == (tmp_path / "s.csv").read_bytes()


def test_the_engines_error_arrives_whole(profile, engine):
    (profile.work / "bad.csv").write_text("code,year,sex,age,population\nA,2020,male,0,<X>\n")
    done = run(profile, "project", engine, population="bad.csv", output="never.gpkg")
    assert done.returncode != 0
    assert (
        "row 2 (code A): population '<X>' is not a number. Write a number: 0 for nobody, "
        "and an estimate for a suppressed X or ***."
    ) in done.stderr
    assert "Traceback" not in done.stderr
    assert not list(profile.work.glob("*never*"))


def test_in_japanese_the_engines_error_names_the_dialogs_field(new_profile, engine, demo_inputs):
    (profile := new_profile().unpack()).speak("ja")
    profile.qgis_process(*ENABLE)
    done = run(profile, "project", engine, **demo_inputs, base_year=1990, output="never.gpkg")
    assert re.search("「基準年」.*ください。", done.stderr), done.stderr


def test_with_no_engine_it_says_how_to_get_one(profile):
    done = run(profile, "project", {}, population="デモ population.csv", output="never.gpkg")
    assert (done.returncode != 0, "press Install engine" in done.stderr) == (True, True)


def test_a_layout_has_a_page_for_each_year(profile, demo_folder):
    result = shutil.copy(demo_folder / "synthetic_projection.gpkg", profile.work / "地図.gpkg")
    done = run(profile, "layout", {}, result=result, theme=1, every_year="true", output="地図.pdf")
    assert done.returncode == 0, done.stdout + done.stderr
    assert (profile.work / "地図.pdf").read_bytes().count(b"/Type /Page\n") == 7


def test_the_manuals_example_runs(profile, demo_inputs):
    shutil.copy(demo_inputs["population"], profile.work / "census.csv")
    gpd.read_file(demo_inputs["boundaries"]).to_file(profile.work / "towns.gpkg")
    done = profile.qgis_process(*EXAMPLE, GEOPROJ_PYTHON=sys.executable)
    assert done.returncode == 0, done.stderr
    assert len(read_geopackage(profile.work / "result.gpkg", ["regions"])["regions"]) == 48
