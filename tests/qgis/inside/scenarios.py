"""With no terminal, in Japanese: the dock's scenarios, drawing and short dialogs."""

import json
import os
import urllib.request
import zipfile
from urllib.parse import parse_qs, urlsplit

import processing
import pyplugin_installer
import qgis.utils
from planner import choose, in_dialog, loopback_on, saving_as, shot, texts_of
from qgis.core import QgsGeometry, QgsProject, QgsVectorLayerUtils
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox

from tools import DEMO, ENGINE, POPULATION, children, equal, eventually, rows

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
os.environ["GEOPROJ_PYTHON"] = ENGINE
PLUGIN, WINDOW = qgis.utils.plugins["geoproj"], qgis.utils.iface.mainWindow()
PANEL, FORM = PLUGIN.dock.scenario, PLUGIN.dock.scenario.form
WINDOW.resize(1500, 950)
TOTALS = "SELECT population FROM summary WHERE code = '{}' ORDER BY year"


def totals(run="scenario"):
    eventually(lambda: not PANEL.session.busy)
    assert PANEL.figures, PANEL.remarks.text()
    return PANEL.figures[run]["population"]


def stored(path, code):
    return [round(total, 4) for (total,) in rows(path, TOTALS.format(code))]


def close(one, other):
    assert len(one) == len(other) and all(abs(a - b) < 0.01 for a, b in zip(one, other)), (
        one,
        other,
    )


def go_to(code):
    PLUGIN.dock.choose(PLUGIN.dock.names.findData(code))


def demo(code):
    choose("デモを読み込む")
    choose("シナリオを試す")
    go_to(code)
    return totals()


def draw(layer, shape, **cells):
    """As QGIS's pen does: with the form's defaults, and not yet saved."""
    typed = {layer.fields().indexOf(name): value for name, value in cells.items()}
    layer.beginEditCommand("draw")
    feature = QgsVectorLayerUtils.createFeature(layer, QgsGeometry.fromWkt(shape), typed)
    assert layer.addFeature(feature)
    layer.endEditCommand()
    return feature


def check_each_slider_moves_the_town_and_the_baseline_is_the_results():
    baseline = demo("99203")
    close(baseline, stored(DEMO / "synthetic_projection.gpkg", "99203"))
    for dial in (FORM.tfr, FORM.moves, FORM.settlers, FORM.life):
        dial.slider.setValue(dial.slider.maximum())
        assert totals()[-1] > baseline[-1] + 1
        dial.used.setChecked(False)
        close(totals(), baseline)
    FORM.zero.setChecked(True)
    assert abs(totals()[-1] - baseline[-1]) > 1
    for step in range(100, 208):  # a drag: the last position counts, and few others are computed
        FORM.tfr.slider.setValue(step)
    dragged = totals()
    equal(PANEL.figures["scenario"]["tfr"][-1], 2.07)
    shot("scenario", WINDOW)
    go_to("99204")
    close(totals(), totals("baseline"))
    go_to("99203")
    close(totals(), dragged)


def check_a_target_is_met_and_the_file_the_layer_and_the_vision_agree():
    wanted = round(demo("99205")[-1] * 1.1)
    FORM.name.setText("子育て支援")
    FORM.tfr.number.setValue(1.7)
    FORM.target.number.setValue(wanted)
    shown = totals()
    assert abs(shown[-1] - wanted) < 1 and "世帯" in PANEL.remarks.text(), PANEL.remarks.text()
    FORM.parts.setCurrentIndex(2)
    assert FORM.parts.tabText(2).startswith("●")
    shot("target", WINDOW)
    with saving_as("子育て.yaml") as file:
        PANEL.save.click()
    eventually(file.exists)
    demo_result = str(DEMO / "synthetic_projection.gpkg")
    given = {**dict.fromkeys(("BASE", "RATES", "CWR"), demo_result), "SCENARIO": str(file)}
    close(stored(processing.run("geoproj:replay", given)["OUTPUT"], "99205"), shown)
    book = in_dialog(PANEL.vision.click, "vision", "ビジョン.xlsx")
    with zipfile.ZipFile(book) as parts:
        assert any("子育て支援".encode() in parts.read(name) for name in parts.namelist())
    with saving_as("子育て.gpkg") as file:
        PANEL.as_layer.click()
    eventually(lambda: "すでに" in PANEL.remarks.text())  # the dock has followed the new layer
    close(stored(file, "99205"), shown)
    close(totals(), shown)  # and does not add the scenario twice


def check_a_refusal_shows_no_figures_and_the_next_question_is_answered():
    demo("99206")
    FORM.moves.number.setValue(10)
    FORM.target.used.setChecked(True)
    eventually(lambda: not PANEL.session.busy)
    assert PANEL.figures is None and PANEL.trend.town is None and "ください" in PANEL.remarks.text()
    FORM.vary.setCurrentIndex(1)
    assert totals()


def check_from_the_register_to_a_drawn_estate_and_a_drawn_zone():
    result = in_dialog(lambda: choose("デモの町で各年の推計を試す…"), "yearly", "各年.gpkg")
    choose("シナリオを試す")
    eventually(lambda: PLUGIN.dock.names.findData("102") >= 0)
    go_to("102")
    close(baseline := totals(), stored(result, "102"))
    with saving_as("住宅開発.gpkg"):
        PANEL.sites.new.click()
    sites = qgis.utils.iface.activeLayer()
    assert sites.isEditable() and qgis.utils.iface.actionAddFeature().isChecked()
    site = draw(sites, "POINT(136.003 30.946)", 名称="駅前", 入居年=2028, 戸数=100)
    eventually(lambda: totals() != baseline)
    equal(round(totals()[2] - baseline[2]), 250)  # 2.5 persons in each flat
    shot("site", qgis.utils.iface.getFeatureForm(sites, site))
    for field in ("種類", "確度"):  # the engine knows each value of the lists
        place, seen = sites.fields().indexOf(field), set()
        listed = [next(iter(pair)) for pair in sites.editorWidgetSetup(place).config()["map"]]
        for value in listed[::-1]:
            before = totals()
            sites.changeAttributeValue(min(sites.allFeatureIds()), place, value)
            eventually(lambda before=before: totals() != before)
            seen.add(totals()[2])
        equal(len(seen), len(listed))
    shown = totals()
    FORM.parts.setCurrentIndex(4)
    shot("estate", WINDOW)
    PANEL.whole.setChecked(True)
    equal(round(totals()[2] - totals("baseline")[2]), 250)
    assert "駅前" not in PLUGIN.dock.heading.text()
    PANEL.whole.setChecked(False)
    assert "駅前" in PLUGIN.dock.heading.text()
    with saving_as("開発あり.gpkg") as housed:
        PANEL.as_layer.click()
    eventually(lambda: "すでに" in PANEL.remarks.text())
    close(stored(housed, "102"), shown)
    kept = "SELECT value FROM provenance WHERE key = '{}'"
    equal(rows(housed, kept.format("date")), rows(result, kept.format("date")))
    assert "各年.gpkg" not in json.loads(rows(housed, kept.format("captions"))[0][0])["ja"][1]
    close(totals(), shown)
    again = in_dialog(lambda: choose("デモの町で各年の推計を試す…"), "yearly", "再推計.gpkg")
    close(stored(again, "102"), shown)  # the dialog has picked the drawn layer
    with saving_as("区域.gpkg"):
        PANEL.zones.new.click()
    zones = qgis.utils.iface.activeLayer()
    draw(zones, "MULTIPOLYGON(((135 30, 137 30, 137 32, 135 32, 135 30)))", 区域名="全域")
    summed = in_dialog(PANEL.sum.click, "zones", "区域別.gpkg")
    whole = rows(again, "SELECT sum(population) FROM summary GROUP BY year ORDER BY year")
    close(stored(summed, "全域"), [total for (total,) in whole])
    for layer in (sites, zones):
        assert layer.commitChanges()


def check_methods_are_named_and_still_given_by_their_codes():
    for given, label in (("ccr", "簡易推計"), (1, "封鎖人口"), (None, "選択しない")):
        values = {"POPULATION": POPULATION, "METHOD": given}
        dialog = processing.createAlgorithmDialog("geoproj:project", values)
        dialog.show()
        [menu] = [box for box in dialog.findChildren(QComboBox) if box.findData("ssp3") >= 0]
        assert label in menu.currentText(), menu.currentText()
        equal(dialog.createProcessingParameters()["METHOD"], {1: "closed"}.get(given, given))
        assert all(len(text) > 6 for text in texts_of(menu)), texts_of(menu)
        menu.showPopup()
        shot("methods", menu.view())
        menu.hidePopup()
        dialog.close()


def check_a_models_step_keeps_its_method():
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog
    from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingModelChildAlgorithm
    from qgis.core import QgsProcessingModelChildParameterSource as Given

    model, step = QgsProcessingModelAlgorithm(), QgsProcessingModelChildAlgorithm("geoproj:project")
    step.addParameterSources("METHOD", [Given.fromStaticValue("ccr")])
    name = model.addChildAlgorithm(step)
    dialog = ModelerParametersDialog(step.algorithm().create(), model, name)
    equal(dialog.createAlgorithm().parameterSources()["METHOD"][0].staticValue(), "ccr")


def check_the_workbench_opens_on_the_result_the_town_and_the_scenario():
    loopback_on()
    demo("99207")
    FORM.tfr.number.setValue(2)
    shown, opened = totals(), []
    QDesktopServices.openUrl = lambda url: opened.append(bytes(url.toEncoded()).decode()) or True
    PANEL.browse.click()
    address = urlsplit(eventually(lambda: opened, 120)[0])
    state = {key: value for key, (value,) in parse_qs(address.fragment).items()}
    equal((address.query, state["view"], state["place"]), ("lang=ja", "explore", "99207"))
    [scenario] = json.loads(state["scenarios"])
    body = {"result": state["result"], "regions": ["99207"], "scenario": scenario}
    request = urllib.request.Request(
        f"http://{address.netloc}/workbench/scenario",
        json.dumps(body).encode(),
        {"Content-Type": "application/json"},
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as reply:
        close(json.load(reply)["population"], shown)
    choose("ワークベンチで開く")
    equal(len(opened), 2)  # at once, from the same server


def check_unloading_ends_the_engines():
    demo("99203")
    assert any("bridge" in command for command in children())
    qgis.utils.unloadPlugin("geoproj")
    assert not any("bridge" in command for command in children())
    QgsProject.instance().clear()
