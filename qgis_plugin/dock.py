"""The dock: click a town to see its pyramid and its trend, or to try a scenario on it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCsException,
    QgsExpression,
    QgsFeatureRequest,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsWkbTypes,
)
from qgis.gui import QgsDockWidget, QgsMapToolEmitPoint, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QCompleter,
    QHBoxLayout,
    QLabel,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from . import timeline
from .charts import ChartView, Pyramid, Town, Trend
from .guesses import projection_showing
from .language import _, worded
from .result_file import ResultFile
from .scenario_panel import ScenarioPanel
from .sources import file_of
from .towns import read_town
from .work import Failure


class TownDock(QgsDockWidget):
    """It follows the topmost projection that is showing."""

    def __init__(self, iface: Any) -> None:
        super().__init__(_("Pyramid and trend"), iface.mainWindow())
        self.setObjectName("GeoprojTown")
        self._canvas = iface.mapCanvas()
        self._result: ResultFile | None = None
        self._code = ""
        self._version: tuple[Path, int] | None = None  # a run may replace the file
        self.town: Town | None = None
        self._outline = QgsRubberBand(self._canvas, QgsWkbTypes.GeometryType.PolygonGeometry)
        self._outline.setStrokeColor(QColor("#ffd400"))
        self._outline.setFillColor(QColor(0, 0, 0, 0))
        self._outline.setSecondaryStrokeColor(QColor("#202020"))
        self._outline.setWidth(2)

        self.tool, button = QgsMapToolEmitPoint(self._canvas), QToolButton()
        button.setText(_("Pick on map"))
        button.setCheckable(True)
        self.tool.setButton(button)
        button.clicked.connect(
            lambda on: self.start_picking() if on else self._canvas.unsetMapTool(self.tool)
        )
        self.names = QComboBox()
        self.names.setEditable(True)
        self.names.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.names.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.names.completer().setFilterMode(Qt.MatchFlag.MatchContains)
        self.names.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
        self.names.lineEdit().setPlaceholderText(_("Name or code"))
        self.heading, self.figures, self.caption = QLabel(), QLabel(), QLabel()
        self.warnings = QLabel()
        self.warnings.setStyleSheet("color: #7a3a00; background: #fff3df; padding: 4px")
        for label in (self.heading, self.figures, self.warnings, self.caption):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self.heading.setStyleSheet("font-weight: bold; font-size: 13pt")
        self.pyramid, self.trend = ChartView(Pyramid, 200), ChartView(Trend, 140)

        page, top = QVBoxLayout(body := QWidget()), QHBoxLayout()
        top.addWidget(self.names, 1)
        top.addWidget(button)
        page.addLayout(top)
        page.addWidget(self.heading)
        self.scenario, self.tabs = ScenarioPanel(iface), QTabWidget()
        overview = QVBoxLayout(first := QWidget())
        self.tabs.addTab(first, _("Result", context="a tab of the dock"))
        self.tabs.addTab(self.scenario, _("Scenario", context="a tab of the dock"))
        page.addWidget(self.tabs, 1)
        page.addWidget(self.caption)
        for widget, stretch in (
            (self.figures, 0),
            (self.warnings, 0),
            (self.pyramid, 3),
            (self.trend, 2),
        ):
            overview.addWidget(widget, stretch)
        self.setWidget(body)

        self.tool.canvasClicked.connect(self.pick)
        self.names.activated.connect(self.choose)
        for changed in (self.tabs.currentChanged, self.scenario.whole.toggled):
            changed.connect(self._draw)
        self._signals = [
            (self._canvas.temporalRangeChanged, self._draw),
            (self._canvas.layersChanged, self._follow),
            (QgsProject.instance().layersRemoved, self._follow),
            (self._canvas.destinationCrsChanged, self._mark),
            (self.visibilityChanged, self._shown),
        ]
        for signal, slot in self._signals:
            signal.connect(slot)
        self._draw()

    def dispose(self) -> None:
        for signal, slot in self._signals:
            signal.disconnect(slot)
        self.scenario.dispose()
        self._canvas.unsetMapTool(self.tool)
        self._canvas.scene().removeItem(self._outline)

    def start_picking(self) -> None:
        self._follow()  # the canvas hears of new layers only later
        self._canvas.setMapTool(self.tool)

    def _shown(self, visible: bool) -> None:
        if visible:
            self._follow()
        else:
            self._canvas.unsetMapTool(self.tool)
        self._outline.setVisible(visible)

    def _follow(self, *__: Any) -> None:
        """Another result keeps the town, so that two runs can be compared."""
        layer = projection_showing()
        path = file_of(layer) if layer else None
        version = (path, path.stat().st_mtime_ns) if path and path.is_file() else None
        if self.isHidden() or version == self._version:
            return
        self._version = version
        self._result = None
        self.names.clear()
        try:
            if path:
                result = ResultFile(path)
                for each, name in result.rows("SELECT code, name FROM regions ORDER BY code"):
                    self.names.addItem(name if name == each else f"{name} ({each})", each)
                self._result = result
        except Failure:
            pass  # its file has gone, and so has its map
        self.choose(self.names.findData(self._code))

    def pick(self, point: QgsPointXY, *__: Any) -> None:
        self._follow()
        if layer := projection_showing():
            try:
                spot = self._canvas.mapSettings().mapToLayerCoordinates(layer, point)
            except QgsCsException:
                return
            near = layer.getFeatures(QgsFeatureRequest(QgsRectangle(spot, spot)))
            if found := next((f for f in near if f.geometry().contains(spot)), None):
                self.choose(self.names.findData(found["code"]))

    def choose(self, place: int) -> None:
        self.names.setCurrentIndex(place)
        self._code = self.names.currentData() or self._code
        self.names.lineEdit().setCursorPosition(0)
        warnings = []
        try:
            warnings = self._result.warnings(self.names.currentData()) if self._result else []
            self.town = (
                read_town(self._result, self.names.currentData())
                if self._result and place >= 0
                else None
            )
        except Failure:
            self.town = None
        self.warnings.setText("\n".join(warnings))
        self.scenario.set_place(self._result, self.names.currentData() if self.town else None)
        self._mark()
        self._draw()

    def _mark(self) -> None:
        self._outline.reset(QgsWkbTypes.GeometryType.PolygonGeometry)
        if self.town and (layer := projection_showing()):
            for feature in layer.getFeatures(
                QgsExpression.createFieldEqualityExpression("code", self.names.currentData())
            ):
                self._outline.setToGeometry(feature.geometry(), layer)
        self._outline.setVisible(bool(self.town) and not self.isHidden())

    def _draw(self, *__: Any) -> None:
        town, result = self.town, self._result
        year = timeline.year_shown(self._canvas, result.years) if result else 0
        for chart in (self.pyramid, self.trend):
            chart.show_town(town, year)
        self.scenario.set_year(year)
        self.warnings.setVisible(bool(self.warnings.text()))
        self.caption.setText(result.caption if result else "")
        if town is None:
            self.heading.setText(_("{year}", year, context="a year") if result else "")
            self.figures.setText(
                _("Click a town on the map.")
                if result
                else _("Run a projection with boundaries, or open a result.")
            )
            return
        totals, place = next(iter(town.series.values())), town.years.index(year)
        parts = [_("{people:,.0f} people", totals[place])]
        if place and town.bounds:
            lower, upper = (f"{side[place]:,.0f}" for side in next(iter(town.bounds.values())))
            parts[0] += _(" ({level:g}% interval {lower}–{upper})", town.level, lower, upper)
        if place and totals[0]:
            change = f"{totals[place] / totals[0] - 1:+.1%}".replace("-", "−")
            parts.append(_("{change} since {year}", change, town.years[0]))
        if "65+" in town.series and totals[place]:
            share = town.series["65+"][place] / totals[place]
            parts.append(_("{share:.1%} aged 65+", share))
        whole = self.scenario.whole
        name = (
            _("Whole", context="of zones") if whole.isVisible() and whole.isChecked() else town.name
        )
        self.heading.setText(_("{name}, {year}", name, year))
        details = [
            _("{label}: {values}", label, _("{people:,.0f} people", values[place]))
            for label, values in town.details.items()
        ]
        self.figures.setText("\n".join([worded(parts), *details]))
