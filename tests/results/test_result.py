import hashlib
import json
import os
import sqlite3
import subprocess
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from geoproj.formats.files import write_all
from tests.builders import flat, strip


@pytest.mark.parametrize("mapped", [True, False])
def test_a_saved_result_opens_whole(demo_inputs, mapped, tmp_path):
    boundaries = demo_inputs["boundaries"] if mapped else None
    result = geoproj.project(demo_inputs["population"], boundaries=boundaries, method="ccr")
    result.save(tmp_path / "r.gpkg")
    again = geoproj.read_result(tmp_path / "r.gpkg")
    assert again.provenance == result.provenance
    assert set(again.tables) == set(result.tables)
    for name, table in result.tables.items():
        pd.testing.assert_frame_equal(again.tables[name], table, check_exact=True)


def test_provenance_has_hashes_and_no_folders(demo_inputs):
    about = geoproj.project(**demo_inputs, method="ccr", until=2030).provenance
    digest = hashlib.sha256(demo_inputs["population"].read_bytes()).hexdigest()
    assert about["inputs"]["population"] == {"file": "synthetic_population.csv", "sha256": digest}
    assert (about["method"], about["parameters"]["until"], about["synthetic"]) == (
        "ccr",
        2030,
        True,
    )
    assert any("unknown age" in note for note in about["notes"])
    assert str(demo_inputs["population"].parent) not in json.dumps(about)


def test_indicators_by_hand():
    census = flat([[10, 0]], ["a", "b"], [2020])
    result = geoproj.project(census, method="closed", boundaries=strip(["a", "b"]))
    row = result.summary.iloc[0]
    expected = {"population": 380, "age_0_14": 60, "age_15_64": 200, "age_65_plus": 120}
    expected |= {"age_75_plus": 80, "women_20_39": 40, "age_65_plus_pct": 100 * 120 / 380}
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    wide = result.regions.iloc[0]
    assert wide.change_pct_2050 == pytest.approx(100 * (wide.population_2050 / 380 - 1))
    assert wide.population_2025 == pytest.approx(380 + wide.births_2025 - wide.deaths_2025)
    assert np.isnan(result.regions.change_pct_2050[1])


def test_age_groups_that_the_open_group_hides_are_left_out():
    summary = geoproj.project(flat([[10]], ["a"], [2020], groups=14), method="closed").summary
    assert summary.age_65_plus[0] == 20
    assert "age_75_plus" not in summary


def test_geojson_is_in_degrees_with_null_for_missing(tmp_path):
    result = geoproj.project(
        flat([[10, 0]], ["a", "b"], [2020]), method="closed", boundaries=strip(["a", "b"])
    )
    result.save(tmp_path / "r.geojson")
    features = json.loads((tmp_path / "r.geojson").read_text(), parse_constant=pytest.fail)[
        "features"
    ]
    assert features[1]["properties"]["change_pct_2050"] is None
    assert gpd.read_file(tmp_path / "r.geojson").total_bounds[0] == pytest.approx(139 + 50 / 60)


def test_users_text_stays_text(tmp_path):
    codes = ["'); DROP TABLE regions; --", "=1+1"]
    result = geoproj.project(
        flat([[10, 20]], codes, [2020]), method="closed", boundaries=strip(codes)
    )
    result.save(tmp_path / "r.gpkg")
    result.save(tmp_path / "r.csv")
    assert geoproj.read_result(tmp_path / "r.gpkg").regions.code.tolist() == codes
    assert "\n'=1+1," in (tmp_path / "r.csv").read_text()
    assert geoproj.project(tmp_path / "r.csv", method="closed").regions.code.tolist() == codes


def test_saving_never_replaces_an_input(tmp_path):
    flat([[9]] * 3, ["a"], [2010, 2015, 2020]).to_csv(path := tmp_path / "p.csv")
    result, scored = geoproj.project(path), geoproj.backtest(path, method="ccr", base_year=2015)
    for save in (result.save, result.save_rates, scored.save):
        with pytest.raises(InputError, match="also an input"):
            save(path)


def test_other_files_and_later_formats_are_refused(demo_folder, tmp_path):
    with pytest.raises(InputError, match="not a geoproj result"):
        geoproj.read_result(demo_folder / "synthetic_boundaries.geojson")
    (path := tmp_path / "r.gpkg").write_bytes(
        (demo_folder / "synthetic_projection.gpkg").read_bytes()
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE provenance SET value = '99' WHERE key = 'format_version'")
    with pytest.raises(InputError, match=r"format version 99.*Upgrade"):
        geoproj.read_result(path)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_folder_as_it_was(failure, tmp_path):
    def fail(path):
        path.write_text("half")
        raise failure

    (tmp_path / "a").write_text("old")
    with pytest.raises(InputError if isinstance(failure, OSError) else KeyboardInterrupt):
        write_all([(tmp_path / "a", lambda path: path.write_text("new")), (tmp_path / "b", fail)])
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


IN_QGIS = """
import json, os, sys
from qgis.core import *
app = QgsApplication([], False)
app.initQgis()
layer = QgsVectorLayer(sys.argv[1] + "|layername=regions")
context = QgsRenderContext()
context.expressionContext().appendScopes(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
renderer = layer.renderer().clone()
renderer.startRender(context, layer.fields())
colours = {}
for feature in layer.getFeatures():
    context.expressionContext().setFeature(feature)
    symbols = renderer.symbolsForFeature(feature, context)
    colours[feature["code"]] = [symbol.color().name() for symbol in symbols]
rows = QgsVectorLayer(sys.argv[1] + "|layername=population").featureCount()
print(json.dumps([colours, layer.listStylesInDatabase()[0], rows]), flush=True)
os._exit(0)
"""


def test_qgis_opens_the_result_styled(qgis_python, tmp_path):
    codes = ["gone", "grows", "shrinks"]
    census = flat([[0, 100, 100], [0, 150, 50]], codes, [2015, 2020])
    geoproj.project(census, boundaries=strip(codes), method="ccr", control="none").save(
        tmp_path / "r.gpkg"
    )
    done = subprocess.run(
        [qgis_python, "-c", IN_QGIS, tmp_path / "r.gpkg"],
        env=os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
        check=True,
    )
    hatched = ["#2166ac", "#000000"]  # it more than doubles, and so has a warning
    colours = {"gone": ["#bdbdbd"], "grows": hatched, "shrinks": ["#67001f"]}
    assert json.loads(done.stdout) == [colours, 4, 3 * 7 * 38]
    assert "Warning 1" not in done.stderr
