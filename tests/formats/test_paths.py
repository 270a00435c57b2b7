"""No character of a path is syntax, in any operation or format."""

import shutil
import zipfile
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import pytest

import geoproj
from geoproj.formats.files import write_all
from geoproj.operations.parameters import DATA_KINDS
from geoproj.operations.registry import OPERATIONS
from geoproj.service.settings import Settings
from tests.builders import strip

EVERY = "a!b;c?d#e%20f|g'h\"i {j}&k=l 市\udc8e"


@pytest.mark.slow
def test_an_output_with_a_bang_does_not_replace_the_input(cli):
    strip(["a", "b"]).to_file("towns.geojson")
    before = Path("towns.geojson").read_bytes()
    cli("graph", "towns.geojson", "-o", "new!towns.geojson")
    assert Path("towns.geojson").read_bytes() == before
    assert "LineString" in Path("new!towns.geojson").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        *(f"a{c}b" for c in "!;?#%|'\"\\\t[*"),
        "zip:a",
        "file:a",
        "GPKG:a",
        "a.zip",
        "a.zip!b",
        "\udc8es",
    ],
    ids=ascii,
)
def test_layers_are_read_and_written_under_any_name(cli, name):
    Path("plain").mkdir()
    Path(name).mkdir()
    for suffix in (".gpkg", ".geojson", ".shp"):
        strip(["a", "b"]).to_file(f"plain/t{suffix}")
    with zipfile.ZipFile("t.zip", "w") as archive:
        for part in Path("plain").glob("t.[sdpc]*"):
            archive.write(part, f"x!y/{part.name}")
    for part in [*Path("plain").iterdir(), Path("t.zip")]:
        part.rename(Path(name, name + part.suffix))
    for suffix in (".gpkg", ".geojson", ".shp", ".zip"):
        cli("graph", f"{name}/{name}{suffix}", "-o", f"{name}/{name}-links.gpkg")
    Path(name, f"{name}-links.gpkg").rename("links.gpkg")
    assert len(gpd.read_file("links.gpkg", layer="links")) == 1
    assert {path.name for path in Path().iterdir()} == {"plain", name, "links.gpkg"}


def test_a_path_that_starts_as_a_unc_path_does_is_a_file(baseline, tmp_path):
    baseline.save(f"/{tmp_path}/r.gpkg")
    assert geoproj.read_result(f"/{tmp_path}/r.gpkg").summary.shape == baseline.summary.shape


def test_a_virtual_path_of_gdal_is_only_a_missing_file(cli):
    strip(["a", "b"]).to_file("t.geojson")
    assert "no such file" in cli("graph", "/vsimem/t.geojson", status=2).stderr
    assert "no folder" in cli("graph", "t.geojson", "-o", "/vsimem/g.gpkg", status=2).stderr


def test_a_shapefiles_layer_is_called_by_its_own_name(cli):
    strip(["a", "b"]).to_file("t.shp")
    for part in list(Path().iterdir()):
        part.rename(f"t!1{part.suffix}")
    assert "a,b" in cli("graph", "t!1.shp", "--layer", "t!1").stdout


@pytest.mark.slow
@pytest.mark.parametrize("operation", OPERATIONS.values(), ids=OPERATIONS)
def test_every_operation_writes_the_same_files_under_any_path(operation, tmp_path):
    written = {}
    for stem in ("plain", EVERY):
        (folder := tmp_path / stem).mkdir()
        values = dict(operation.example)
        for key, value in operation.example.items():
            if operation.input_of(key).kind in DATA_KINDS:
                if dataset := Settings().all_datasets.get(value):
                    values[key] = folder / f"{stem}{dataset.path.name}"
                    shutil.copy(dataset.path, values[key])
                else:
                    values[key] = folder / f"{stem}{key}.csv"
                    values[key].write_text(value)
        writers = operation.run(operation.validate_local(values)).writers
        (out := folder / "out").mkdir()
        for output in operation.outputs:
            for suffix in output.formats:
                with suppress(geoproj.InputError):  # such as a layer with no shapes
                    path = out / f"{stem}-{output.name}{suffix}"
                    write_all([(path, writers[output.name])])
        written[stem] = {p.name.removeprefix(stem): p.stat().st_size for p in out.iterdir()}
    assert written["plain"]
    assert written[EVERY] == pytest.approx(written["plain"], rel=0.05, abs=1000)


def test_a_raster_is_written_and_read_under_any_path(baseline, demo_folder, tmp_path):
    cells = geoproj.grid(baseline, mesh=demo_folder / "synthetic_mesh.csv", select="99201")
    cells.save(path := tmp_path / f"{EVERY}.tif")
    again = geoproj.grid(baseline, weights=path, select="99201").tables["cells"]
    assert again.population.max() == pytest.approx(cells.tables["cells"].population.max(), rel=0.05)
