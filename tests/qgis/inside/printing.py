"""Pages to hand in: credits, names, the atlas, and the layout that stays in the project."""

import importlib
import os
import re
import shutil
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import (
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsProject,
)
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QProgressBar, QTextEdit

from tools import ENGINE, added, equal, fails_with

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
os.environ["GEOPROJ_PYTHON"] = ENGINE
PROJECT, TOWN = QgsProject.instance(), Path(os.environ["CHECKS"]).parents[3] / "boundaries"
RESULT = str(Path("town.gpkg").absolute())


def change_map():
    if not PROJECT.mapLayers():
        importlib.import_module("geoproj.loading").load(Path(RESULT), PROJECT)
    layers = (node.layer() for node in PROJECT.layerTreeRoot().findLayers())
    return next(each for each in layers if each.customProperty("geoproj/theme") == "change_pct")


def from_dialog(name, output, **given):
    """Also shows that the window comes to life between an atlas's pages."""
    path = Path(output).absolute()
    dialog = processing.createAlgorithmDialog(f"geoproj:{name}", {**given, "OUTPUT": str(path)})
    dialog.show()
    timer, seen = QTimer(), set()
    timer.timeout.connect(lambda: seen.add(dialog.findChild(QProgressBar, "progressBar").value()))
    timer.start(1)
    dialog.runButton().click()
    timer.stop()
    assert name != "atlas" or len(seen) > 6, seen
    assert path.exists(), dialog.findChild(QTextEdit, "txtLog").toPlainText()
    dialog.close()
    return path


def parts(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


def texts(layout):
    return "\n".join(label.currentText() for label in parts(layout, QgsLayoutItemLabel))


def pages_in(path):
    return len(re.findall(rb"/Type /Page\b", path.read_bytes()))


def check_credits_survive_a_layer_and_the_layout_stays_editable():
    districts = shutil.copy(TOWN / "synthetic_town_districts.geojson", "districts.geojson")
    Path("CREDITS.txt").write_text("districts.*  架空町「地区界」\n", "utf-8")
    given = {"POPULATION": str(TOWN / "synthetic_town_register.xlsx"), "INTERVALS": 80}
    given["BOUNDARIES"] = added(str(Path(districts).absolute()), "renamed")
    processing.runAndLoadResults("geoproj:project", {**given, "OUTPUT": RESULT})
    from_dialog("layout", "map.pdf", RESULT=change_map().id())

    [layout] = PROJECT.layoutManager().layouts()
    assert "架空町「地区界」" in texts(layout) and "2041" in texts(layout), texts(layout)
    assert "renamed" not in texts(layout)
    [[layer]] = [frame.layers() for frame in parts(layout, QgsLayoutItemMap)]
    assert layer.labelsEnabled() and parts(layout, QgsLayoutItemPicture)[0].linkedMap()
    changes = [feature["change_pct_2041"] for feature in layer.getFeatures()]
    classes = layer.renderer().ranges()
    held = [sum(c.lowerValue() <= each < c.upperValue() for each in changes) for c in classes]
    assert min(held) > 0 and sum(held) == 12, held


def check_an_atlas_has_each_districts_own_figures_and_charts():
    layer = change_map()
    equal(pages_in(from_dialog("atlas", "atlas.pdf", RESULT=layer.id(), TITLE="[% 1 %]")), 12)
    PROJECT.write(saved := str(Path("saved.qgz").absolute()))
    (again := QgsProject()).read(saved)
    layout = again.layoutManager().layoutByName("[% 1 %]")
    layout.atlas().beginRender()
    layout.atlas().seekTo(1)
    district = next(layer.getFeatures("code = '102'"))
    expected = {"[% 1 %]", "駅前", "3,000", f"{district['age_65_plus_pct_2041']:.1f}"}
    equal(expected - set(texts(layout).split("\n")), set())
    pictures = {Path(each.evaluatedPath()).name for each in parts(layout, QgsLayoutItemPicture)}
    assert {"2_trend.svg", "2_pyramid.svg"} < pictures, pictures
    assert (
        Path("atlas_charts/2_trend.svg").read_bytes()
        != Path("atlas_charts/1_trend.svg").read_bytes()
    )
    layout.atlas().endRender()


def check_only_selected_districts_get_a_page_and_no_layout_need_stay():
    given = {
        "RESULT": (layer := change_map()),
        "SELECTED": True,
        "KEEP": False,
        "OUTPUT": "few.pdf",
    }
    with fails_with("選択"):
        processing.run("geoproj:atlas", given)
    layer.selectByExpression("code IN ('101', '106')")
    before = len(PROJECT.layoutManager().layouts())
    equal(pages_in(Path(processing.run("geoproj:atlas", given)["OUTPUT"])), 2)
    equal((len(PROJECT.layoutManager().layouts()), Path("few_charts").exists()), (before, False))
