"""From the menu to a town's vision on Japan's public data, whose bytes the file MIRROR has."""

import os
import shlex
import subprocess
import zipfile
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from planner import choose, in_dialog, loopback_on, shot
from qgis.core import QgsProject

from tools import ENGINE, equal, eventually, fails_with, rows

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
# The engine, with the stand-ins' hashes for those of the publishers' files.
STAND_IN = [ENGINE, "-I", str(Path(os.environ["CHECKS"]).parents[1] / "stand_in.py")]
Path("engine").write_text(f"#!/bin/sh\nexec {shlex.join(STAND_IN)} bridge\n")
Path("engine").chmod(0o755)
os.environ["GEOPROJ_PYTHON"] = str(Path("engine").absolute())
DOCK = qgis.utils.plugins["geoproj"].dock


def check_a_folder_without_the_data_is_explained():
    with fails_with("公開データのファイルがありません", "全国の公開データを取得する"):
        processing.run("geoproj:japan", {"FOLDER": str(Path.cwd())})


def check_fetching_loads_japan_and_leads_to_a_vision():
    loopback_on()
    (cache := Path("cache").absolute()).mkdir()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*STAND_IN, "mirror"], **pipes, text=True) as mirror:
        typed = {"MIRROR": mirror.stdout.readline().strip(), "CACHE": str(cache)}
        assert typed["MIRROR"].startswith("http://127.0.0.1:")
        in_dialog(lambda: choose("全国の公開データを取得する…"), "fetch", "公開 データ", **typed)
    layers = {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}
    equal(layers["市区町村の境界（全国）"].featureCount(), 1741)
    assert {"code", "year", "population"} <= set(layers["国勢調査人口（全国）"].fields().names())
    result = in_dialog(
        lambda: choose("全国の市区町村を推計する…"), "japan", "鳥取県.gpkg", SELECT="31"
    )
    equal(rows(result, "SELECT count(*) FROM regions"), [(19,)])
    view = qgis.utils.iface.mapCanvas().extent()
    assert view.width() < 3 and 133 < view.center().x() < 135, view  # Tottori, and not all Japan
    choose("シナリオを試す")
    eventually(lambda: DOCK.names.findData("31201") >= 0)
    DOCK.choose(DOCK.names.findData("31201"))
    DOCK.scenario.form.tfr.number.setValue(2.07)
    eventually(lambda: not DOCK.scenario.session.busy)
    equal(round(DOCK.scenario.figures["baseline"]["population"][0]), 188_465)  # the 2020 census
    shot("tottori", qgis.utils.iface.mainWindow())
    with zipfile.ZipFile(in_dialog(DOCK.scenario.vision.click, "vision", "鳥取市.xlsx")) as book:
        text = "".join(book.read(name).decode(errors="ignore") for name in book.namelist())
    assert all(part in text for part in ("鳥取市", "シナリオ1", "国勢調査", "国立社会保障"))
    assert "<v>201740</v>" in text  # the census of 2005
