"""The plugin's provider, menu and toolbar."""

from __future__ import annotations

import shutil
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QFileDialog, QMenu

from . import loading
from .dialogs import guarded, open_dialog
from .dock import TownDock
from .guesses import projection_showing
from .language import _
from .manifest import FOLDER, ICON, VERSION
from .provider import Provider
from .settings import Choice, own_folder
from .settings_page import SettingsPage
from .sources import file_of
from .work import Failure


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self.menu: QMenu | None = None

    def initProcessing(self) -> None:
        """All that ``qgis_process`` calls."""
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self._iface.mainWindow()
        self.settings, self.dock = SettingsPage(window), TownDock(self._iface)
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.menu = self._iface.pluginMenu().addMenu(QIcon(ICON), "geoproj")
        self._toolbar = self._iface.addToolBar("geoproj")
        self._toolbar.setObjectName("GeoprojToolbar")
        self._add(_("Load demo"), "mActionAddMap.svg", self.load_demo)
        self._add(_("Try the demo town's register…"), "mActionAddMap.svg", self._demo_town)
        self.menu.addSeparator()
        self._add(
            _("Get Japan's public data…"), "downloading_svg.svg", lambda: self._project("fetch")
        )
        self._add(_("Project Japan's municipalities…"), None, lambda: self._project("japan"))
        self._add(_("Project each year from a register…"), None, lambda: self._project("yearly"))
        self._add(_("Project the population…"), None, self._project, toolbar=True)
        self.menu.addSeparator()
        self._add(_("Open a result…"), "mActionFileOpen.svg", self._open)
        self._add(self.dock.windowTitle(), "histogram.svg", self.show_dock, toolbar=True)
        self._add(_("Try a scenario"), "mActionToggleEditing.svg", self.show_scenario)
        self._add(_("Open in the workbench"), "mIconWms.svg", self._browse, toolbar=True)
        self._add(
            _("Export a map…"),
            "mActionSaveAsPDF.svg",
            lambda: open_dialog("layout"),
        )
        self._add(_("Print an atlas…"), "mActionAtlasSettings.svg", lambda: open_dialog("atlas"))
        self.menu.addSeparator()
        self._add(_("Settings…"), "mActionOptions.svg", self.settings.present)

    def _add(
        self, text: str, icon: str | None, work: Callable[[], None], toolbar: bool = False
    ) -> None:
        assert self.menu is not None
        action = self.menu.addAction(
            QgsApplication.getThemeIcon(icon) if icon else QIcon(ICON), text
        )
        action.triggered.connect(guarded(work))
        if toolbar:
            self._toolbar.addAction(action)

    def unload(self) -> None:
        if self.menu is not None:
            self.settings.stop()
            self.dock.dispose()
            self._iface.removeDockWidget(self.dock)
            self._iface.pluginMenu().removeAction(self.menu.menuAction())
            for widget in (self.dock, self.menu, self._toolbar):
                widget.deleteLater()
            self.settings.hide()
        QgsApplication.processingRegistry().removeProvider(self._provider)

    def show_dock(self) -> None:
        self.dock.setUserVisible(True)
        self.dock.start_picking()

    def show_scenario(self) -> None:
        self.show_dock()
        self.dock.tabs.setCurrentWidget(self.dock.scenario)

    def _browse(self) -> None:
        layer = projection_showing()
        self.dock.scenario.workbench.open(layer and file_of(layer), self.dock.names.currentData())

    def _demo_town(self) -> None:
        folder = self._demo_folder()
        inputs = {
            "POPULATION": str(folder / "synthetic_town_register.xlsx"),
            "BOUNDARIES": str(folder / "synthetic_town_districts.geojson"),
        }
        self._project("yearly", inputs)

    def _project(self, name: str = "project", values: dict[str, Any] | None = None) -> None:
        choice = Choice.current()
        try:
            choice.engine()
        except Failure as failure:
            self.settings.present()
            self.settings.status.setText(
                str(failure) if choice.use_server else _("First install the engine.")
            )
        else:
            open_dialog(name, values)

    def _open(self) -> None:
        title = _("Open a geoproj result")
        if name := QFileDialog.getOpenFileName(
            self._iface.mainWindow(), title, "", "GeoPackage (*.gpkg)"
        )[0]:
            loading.load(Path(name), QgsProject.instance())

    @staticmethod
    def _demo_folder() -> Path:
        """A copy, since Windows cannot upgrade a plugin whose files are open."""
        (folder := own_folder() / f"demo-{VERSION}").mkdir(parents=True, exist_ok=True)
        for file in (FOLDER / "demo").iterdir():
            if not (folder / file.name).exists():
                shutil.copyfile(file, folder / "copying")
                (folder / "copying").replace(folder / file.name)
        return folder

    def load_demo(self) -> None:
        """A finished result, so it needs no engine, and its inputs to run again."""
        folder, project = self._demo_folder(), QgsProject.instance()
        title = _("Demo inputs (synthetic)")
        if not project.layerTreeRoot().findGroup(title):
            inputs = project.layerTreeRoot().insertGroup(0, title)
            for name in ("synthetic_boundaries.geojson", "synthetic_population.csv"):
                layer = QgsVectorLayer(str(folder / name), Path(name).stem, "ogr")
                inputs.addLayer(project.addMapLayer(layer, False))
            inputs.setItemVisibilityChecked(False)
        loading.load(folder / "synthetic_projection.gpkg", project)
        self.show_dock()
        self.dock.choose(0)
