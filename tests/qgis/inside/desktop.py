"""The plugin in the real desktop, installed from its zip by QGIS's own installer."""

import os
import time
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QTextEdit

from tools import (
    BOUNDARIES,
    DEMO,
    ENGINE,
    POPULATION,
    added,
    children,
    equal,
    eventually,
    leftovers,
    rows,
)

pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
PLUGIN, CANVAS, PROJECT = (
    qgis.utils.plugins["geoproj"],
    qgis.utils.iface.mapCanvas(),
    QgsProject.instance(),
)
RESULT = DEMO / "synthetic_projection.gpkg"


def either(english, japanese):
    return japanese if os.environ["EXPECTED_LANGUAGE"] == "ja" else english


def choose(english, japanese):
    next(a for a in PLUGIN.menu.actions() if a.text() == either(english, japanese)).trigger()


def maps():
    return [
        node.layer()
        for node in PROJECT.layerTreeRoot().children()[0].findLayers()
        if node.layer().customProperty("geoproj/result") in ("regions", "errors")
    ]


def colours(layer):
    """Each town's colour, as the canvas draws it now."""
    drawn = []
    CANVAS.mapCanvasRefreshed.connect(note := lambda: drawn.append(True))
    settled = time.monotonic() + 0.7  # the canvas redraws half a second after a resize
    eventually(lambda: time.monotonic() > settled)
    drawn.clear()
    CANVAS.refresh()
    eventually(lambda: drawn and not CANVAS.isDrawing())
    CANVAS.mapCanvasRefreshed.disconnect(note)
    picture, found = CANVAS.grab().toImage(), {}
    for feature in layer.getFeatures():
        inside = feature.geometry().poleOfInaccessibility(0.001)[0].asPoint()
        point = CANVAS.mapSettings().mapToPixel().transform(inside).toQPointF()
        point *= picture.devicePixelRatio()
        found[feature["code"]] = picture.pixelColor(round(point.x()), round(point.y())).name()
    return found


def check_the_demo_is_one_click_with_no_engine():
    qgis.utils.iface.mainWindow().resize(1700, 1100)
    choose("Load demo", "デモを読み込む")
    group = PROJECT.layerTreeRoot().children()[0]
    assert either("synthetic, not official", "架空のデータ、非公式") in group.name(), group.name()
    names = either(
        [
            "Population change since 2020",
            "Aged 65 and over",
            "Change in women aged 20–39 since 2020",
            "Five-year net migration, raw",
            "Five-year net migration, smoothed",
        ],
        [
            "人口増減率（2020年比）",
            "高齢化率",
            "20～39歳女性人口の増減率（2020年比）",
            "5年間の純移動率（実績）",
            "5年間の純移動率（平滑化後）",
        ],
    )
    equal([layer.name() for layer in maps()], names)
    equal(group.findLayers()[0].name(), either("Links between neighbours", "隣接関係"))
    equal(eventually(CANVAS.layers), maps()[:1])
    change = maps()[0]
    equal(
        change.attributeAlias(change.fields().indexOf("population_2030")),
        either("Population, 2030", "総人口 2030年"),
    )
    assert CANVAS.extent().contains(change.extent())


def check_the_temporal_controller_plays_the_years_and_a_saved_project_keeps_them():
    choose("Load demo", "デモを読み込む")
    assert PROJECT.write("saved.qgz")
    controller = CANVAS.temporalController()
    controller.setNavigationMode(controller.NavigationOff)
    assert PROJECT.read("saved.qgz")
    equal(controller.navigationMode(), controller.Animated)
    years = [
        controller.dateTimeRangeForFrameNumber(n).begin().date().year()
        for n in range(controller.totalFrameCount())
    ]
    equal(years, list(range(2020, 2055, 5)))
    PLUGIN.dock.hide()
    CANVAS.zoomToFullExtent()
    shades = ["#67001f", "#b2182b", "#d6604d", "#f4a582", "#fddbc7", "#92c5de", "#2166ac"]
    for frame in (0, 2, 6):
        controller.setCurrentFrameNumber(frame)
        changes = rows(RESULT, f"SELECT code, change_pct FROM summary WHERE year = {years[frame]}")
        equal(
            colours(maps()[0]),
            {code: shades[sum(value >= b for b in range(-60, 16, 15))] for code, value in changes},
        )


def check_a_click_shows_the_towns_pyramid_for_the_year_shown():
    choose("Load demo", "デモを読み込む")
    dock, town = PLUGIN.dock, next(maps()[0].getFeatures("code = '99217'"))
    assert CANVAS.mapTool() is dock.tool
    dock.tool.canvasClicked.emit(town.geometry().pointOnSurface().asPoint(), Qt.LeftButton)
    pictures = []
    for frame, year in ((6, 2050), (1, 2025)):
        CANVAS.temporalController().setCurrentFrameNumber(frame)
        assert town["name"] in dock.heading.text() and str(year) in dock.heading.text(), (
            dock.heading.text()
        )
        assert f"{town[f'population_{year}']:,.0f}" in dock.figures.text()
        women = rows(
            RESULT,
            f"SELECT population FROM population "
            f"WHERE code = '99217' AND year = {year} AND sex = 'female'",
        )
        equal(dock.pyramid.town.people[dock.pyramid.year][1], [count for (count,) in women])
        pictures.append((dock.pyramid.grab().toImage(), dock.trend.grab().toImage()))
    assert all(one != other for one, other in zip(*pictures))
    PROJECT.clear()
    eventually(lambda: dock.town is None)


def check_with_no_engine_the_menu_leads_to_the_settings_which_test_one():
    choose("Project the population…", "将来人口を推計する…")
    page = PLUGIN.settings
    assert page.isVisible()
    for python, part in (
        ("/bin/true", either("not a Python with", "ではありません")),
        (f'"{ENGINE}"', "✓"),
    ):
        page.python.setFilePath(python)
        page.test_button.click()
        eventually(lambda: page.task is None)
        assert part in page.status.text(), page.status.text()
    page.accept()


def dialog_run(**given):
    dialog = processing.createAlgorithmDialog("geoproj:project", given)
    dialog.show()
    dialog.runButton().click()
    return dialog


def log(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def check_the_dialog_guesses_its_inputs_and_runs_in_the_background():
    choose("Load demo", "デモを読み込む")
    added("None?field=a:integer", "decoy", "memory")
    dialog, ticks, timer = dialog_run(), [], QTimer()
    timer.timeout.connect(lambda: ticks.append(bool(children())))
    timer.start(10)
    eventually(lambda: "ipss2023" in PROJECT.layerTreeRoot().children()[0].name())
    assert ticks.count(True) > 5  # the window answered while the engine ran
    assert either("Total: 1,208,390 in 2020", "総人口: 2020年 1,208,390 人") in log(dialog), log(
        dialog
    )
    ids = PROJECT.layerTreeRoot().findLayerIds
    eventually(lambda: sorted(ids()) == sorted(PROJECT.mapLayers()))
    equal(eventually(lambda: CANVAS.layers() == maps()[:1]), True)
    assert "ipss2023" in eventually(lambda: PLUGIN.dock.town and PLUGIN.dock.caption.text())
    dialog.close()


def check_the_dialog_shows_errors_whole_and_cancels():
    Path("bad.csv").write_text("code,year,sex,age,population\nA,2020,male,0,<b>\n")
    dialog = dialog_run(POPULATION=added("bad.csv", "bad").id())
    eventually(lambda: "X or ***" in log(dialog) or "X や ***" in log(dialog))
    assert either(
        "bad, row 2 (code A): population '<b>' is not a number",
        "population 列の値 '<b>' は数値ではありません",
    ) in log(dialog), log(dialog)
    dialog.close()
    dialog = dialog_run(
        POPULATION=added(POPULATION).id(), OUTPUT=str(Path("never.gpkg").absolute())
    )
    eventually(lambda: any("bridge" in command for command in children()))
    dialog.cancelButton().click()
    eventually(lambda: not QgsApplication.taskManager().countActiveTasks())
    equal(
        (leftovers(), Path("never.gpkg").exists(), [c for c in children() if "bridge" in c]),
        ([], False, []),
    )
    dialog.close()


def check_the_dock_and_the_aliases_show_intervals():
    path = Path("intervals.gpkg").absolute()
    given = {"POPULATION": POPULATION, "BOUNDARIES": BOUNDARIES, "OUTPUT": str(path)}
    processing.runAndLoadResults("geoproj:project", {**given, "INTERVALS": 80, "BELOW": "5000"})
    PLUGIN.show_dock()
    eventually(PLUGIN.dock.names.count, 5)
    PLUGIN.dock.choose(PLUGIN.dock.names.findData("99217"))
    town, layer = PLUGIN.dock.town, maps()[0]
    feature = next(layer.getFeatures("code = '99217'"))
    equal(town.bounds["65+"][1][-1], feature["age_65_plus_upper_2050"])
    assert f"{feature['lower_2050']:,.0f}" in PLUGIN.dock.figures.text(), PLUGIN.dock.figures.text()
    alias = layer.attributeAlias(layer.fields().indexOf("below_5000_2040"))
    assert "5,000" in alias and "2040" in alias, alias
    PLUGIN.dock.hide()
    PROJECT.removeMapLayers(
        [n.layerId() for n in PROJECT.layerTreeRoot().children()[0].findLayers()]
    )


def check_the_dock_follows_a_replaced_file_and_a_users_group_stays():
    own = PROJECT.layerTreeRoot().addGroup("mine")
    own.addLayer(PROJECT.addMapLayer(QgsVectorLayer(BOUNDARIES, "base"), False))
    for until in (2030, 2040):
        qgis.utils.iface.setActiveLayer(own.findLayers()[0].layer())
        given = {
            "POPULATION": POPULATION,
            "BOUNDARIES": BOUNDARIES,
            "UNTIL": until,
            "OUTPUT": str(Path("same.gpkg").absolute()),
        }
        processing.runAndLoadResults("geoproj:project", given)
        PLUGIN.show_dock()
        eventually(PLUGIN.dock.names.count, 5)
        PLUGIN.dock.choose(1)
        equal((PLUGIN.dock.town.years[-1], own.isVisible()), (until, True))
        PLUGIN.dock.hide()
        PROJECT.removeMapLayers(
            [n.layerId() for n in PROJECT.layerTreeRoot().children()[0].findLayers()]
        )


def check_batch_mode_runs_each_row():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    census, towns = added(POPULATION), added(BOUNDARIES)
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geoproj:project")
    dialog = BatchAlgorithmDialog(algorithm, qgis.utils.iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    panel.addRow()
    for row, method in enumerate(("ccr", "closed")):
        values = {"POPULATION": census.id(), "BOUNDARIES": towns.id(), "METHOD": method}
        for wrapper in filter(None, panel.wrappers[row]):
            if (name := wrapper.parameterDefinition().name()) in values:
                wrapper.setParameterValue(values[name], processing.createContext())
        panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
            str(Path(f"{method}.gpkg").absolute())
        )
    dialog.runButton().click()
    eventually(lambda: len(PROJECT.layerTreeRoot().findGroups()) >= 2 or "rror" in log(dialog))
    for method in ("ccr", "closed"):
        assert Path(f"{method}.gpkg").exists(), log(dialog)
        equal(
            rows(f"{method}.gpkg", "SELECT value FROM provenance WHERE key = 'method'"),
            [(f'"{method}"',)],
        )
    dialog.close()


def check_other_operations_load_with_their_styles():
    towns = added(BOUNDARIES)
    Path("rates.csv").write_text(
        "code,rate\n" + "".join(f"{99201 + n},{n % 7 - 3}\n" for n in range(48))
    )
    processing.runAndLoadResults("geoproj:smooth", {"RATES": "rates.csv", "BOUNDARIES": towns})
    equal(
        [layer.name() for layer in maps()],
        either(["Smoothed rate", "Raw rate"], ["平滑化した率", "元の率"]),
    )
    CANVAS.zoomToFullExtent()
    assert len(set(colours(maps()[0]).values())) >= 3
    processing.runAndLoadResults(
        "geoproj:backtest",
        {"POPULATION": POPULATION, "BOUNDARIES": towns, "METHOD": "ccr", "BASE_YEAR": 2015},
    )
    equal(
        [layer.name() for layer in maps()],
        [either("Error of ccr in 2020", "ccr の推計誤差（2020年）")],
    )
    before = len(PROJECT.mapLayers())
    processing.runAndLoadResults("geoproj:graph", {"BOUNDARIES": towns, "LOAD": False})
    equal(len(PROJECT.mapLayers()), before)
    processing.runAndLoadResults("geoproj:graph", {"BOUNDARIES": towns})
    processing.runAndLoadResults("geoproj:project", {"POPULATION": POPULATION})
    eventually(
        lambda: sorted(PROJECT.layerTreeRoot().findLayerIds()) == sorted(PROJECT.mapLayers())
    )


def check_unloading_leaves_nothing_behind():
    qgis.utils.unloadPlugin("geoproj")
    assert QgsApplication.processingRegistry().providerById("geoproj") is None
    assert "geoproj" not in [action.text() for action in qgis.utils.iface.pluginMenu().actions()]
    CANVAS.temporalController().setCurrentFrameNumber(0)
