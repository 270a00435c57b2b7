import io
import re
import shlex
import shutil

import matplotlib.image
import pandas as pd
import pytest

import geoproj
from tests.builders import noisy, strip

CODES = ["01202", "01203"]


@pytest.fixture
def inputs(cli, tmp_path):
    noisy(CODES, [2015, 2020]).to_csv("p.csv", index=False)
    strip(CODES).to_file("b.gpkg")
    return ["project", "p.csv", "--boundaries", "b.gpkg"]


def test_the_command_writes_what_the_library_returns(cli, inputs):
    done = cli(*inputs, "--until", 2030, "--summary", "s.csv", "-o", "out.csv.gz")
    result = geoproj.project("p.csv", boundaries="b.gpkg", until=2030)
    for name, table in {"out.csv.gz": result.population, "s.csv": result.summary}.items():
        written = pd.read_csv(name, dtype={"code": str})
        pd.testing.assert_frame_equal(written, table, rtol=1e-14)
    assert list(result.population) == ["code", "year", "sex", "age", "population"]
    assert list(result.summary)[:3] == ["code", "year", "population"]
    assert done.stdout == ""
    assert "[100%]" in done.stderr


def test_without_a_file_the_table_goes_to_standard_output(cli, inputs):
    done = cli(*inputs, "--select", "01202", "--select", "01203", "--quiet")
    assert len(pd.read_csv(io.StringIO(done.stdout))) == 2 * 7 * 38
    assert all(line.startswith("Warning: ") for line in done.stderr.splitlines())


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o out.txt", "out.txt: .*.gpkg, .geojson"),
        ("-o nowhere/out.csv", "no folder nowhere"),
        ("-o b.gpkg", "also an input"),
        ("-o x.csv --summary x.csv", "also another output"),
        ("-o x.csv --summary s.gpkg", "s.gpkg"),
        ("-o - --summary -", "two outputs"),
        ("-o x.gpkg --control absent.csv", "absent.csv: there is no such file"),
        ("-o x.gpkg --control p.csv", "p.csv: the control has no rows"),
        ("-o x.gpkg --until 2030 --until 2035", "given twice"),
        ("-o x.gpkg --sex-ratio 1.05", "Give 50 or more"),
    ],
)
def test_an_error_exits_with_2_and_leaves_nothing(cli, inputs, tmp_path, words, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert re.search(message, cli(*inputs, *words.split(), status=2).stderr)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_no_output_is_left_when_another_cannot_be_made(cli, inputs, tmp_path):
    done = cli(
        "project", "p.csv", "--method", "ccr", "--summary", "s.csv", "-o", "x.geojson", status=2
    )
    assert "x.geojson: GeoJSON needs shapes" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["b.gpkg", "p.csv"]


def test_control_codes_in_a_file_do_not_reach_the_terminal(cli, inputs):
    noisy(["\x1b[2J", "b"], [2015, 2020]).to_csv("p.csv")
    assert "\\x1b[2J" in cli(*inputs, status=2).stderr


def test_the_demo_is_a_labelled_prefecture_with_a_map(demo_folder):
    result = geoproj.read_result(demo_folder / "synthetic_projection.gpkg")
    regions = result.regions
    assert len(regions) >= 40
    assert len(result.provenance["censuses"]) == 5
    assert regions.name.str.endswith("(synthetic)").all()
    assert "SYNTHETIC" in result.provenance["description"]
    assert all(path.name.startswith("synthetic_") for path in demo_folder.iterdir())
    assert regions.centre.any()
    assert (regions.neighbours == 0).any()
    assert matplotlib.image.imread(demo_folder / "synthetic_map.png").std() > 0.1


def test_the_command_in_the_demos_readme_makes_its_result_again(cli, demo_folder, tmp_path):
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / "synthetic_summary.csv").unlink()
    cli(*shlex.split((tmp_path / "synthetic_README.txt").read_text().splitlines()[-2])[1:])
    assert (tmp_path / "synthetic_summary.csv").read_text() == (
        demo_folder / "synthetic_summary.csv"
    ).read_text()


def test_the_demo_refuses_a_file_for_a_folder(cli, tmp_path):
    (tmp_path / "taken").touch()
    assert "cannot be made a folder" in cli("demo", "-o", "taken", status=2).stderr


def test_a_name_that_starts_with_a_tilde_is_only_a_name(cli):
    assert "no such file" in cli("project", "~$census.xlsx", "-o", "~$a.csv", status=2).stderr


def test_excel_adds_a_byte_order_mark_and_nothing_else(cli, demo_folder, tmp_path):
    given = ("project", demo_folder / "synthetic_population.csv")
    cli(*given, "-o", "plain.csv", "--summary", "summary.xlsx")
    cli(*given, "-o", "marked.csv", "--excel")
    plain, marked = ((tmp_path / f"{name}.csv").read_bytes() for name in ("plain", "marked"))
    assert (plain[:4], marked) == (b"code", b"\xef\xbb\xbf" + plain)
    assert len(pd.read_excel("summary.xlsx", engine="openpyxl")) == 48 * 7
    geoproj.project(given[1]).save("saved.csv", excel=True)
    assert (tmp_path / "saved.csv").read_bytes() == marked
    assert "no effect" in cli(*given, "-o", "all.gpkg", "--excel", status=2).output
