"""The dock's second tab: a scenario for the chosen town, redrawn as its sliders move."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProcessingContext
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFrame,
    QLabel,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from . import scenario_outputs as outputs
from .charts import ChartView, Pyramid, Town, Trend
from .dialogs import complain, file_to_write, guarded, open_dialog
from .drawn_picker import DrawnPicker
from .language import _
from .result_file import ResultFile
from .scenario_form import ScenarioForm, row
from .scenario_outputs import Draft
from .session import Session
from .sources import Source
from .work import Failure, Watcher
from .workbench import Workbench

_NO_CHANGE = {"version", "name", "from", "regions"}


def _button(text: str, work: Callable[[], None]) -> QPushButton:
    button = QPushButton(text)
    button.clicked.connect(guarded(work))
    return button


class ScenarioPanel(QWidget):
    """Each place of each result keeps its own settings until QGIS closes."""

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self.session, self.workbench = iface, Session(), Workbench(iface)
        self._result: ResultFile | None = None
        self._path: Path | None = None  # of the last result
        self._code: str | None = None
        self._place: tuple[Path, str | None] | None = None
        self._kept: dict[Any, Any] = {}
        self._sites_file: dict[str, str] | None = None
        self._year = 0
        self.figures: dict[str, Any] | None = None

        self.outcome, self.remarks = QLabel(), QLabel()
        self.remarks.setStyleSheet("color: #7a3a00; background: #fff3df; padding: 4px")
        for label in (self.outcome, self.remarks):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setWordWrap(True)
        self.trend, self.pyramid = ChartView(Trend, 100), ChartView(Pyramid, 100)
        charts = QTabWidget()
        charts.addTab(self.trend, _("Total population"))
        charts.addTab(self.pyramid, _("Pyramid", context="a tab of the dock"))
        self.form, self.whole = ScenarioForm(), QCheckBox(_("All districts together"))
        self.sites, self.zones = DrawnPicker(iface, "housing"), DrawnPicker(iface, "zones")
        self.save = _button(_("Save the file…"), self._save)
        self.as_layer = _button(_("Save as a new layer…"), self._as_layer)
        self.vision = _button(_("Population vision…"), partial(self._draft, outputs.to_vision))
        self.sum = _button(_("Sum the result over the zones…"), self._sum)
        self.browse = _button(_("Open in the workbench"), partial(self._draft, self._browse))

        self.form.add_part(_("Sites, zones"), self.sites, self.zones, self.sum)
        scroll = self._scroll = QScrollArea()
        scroll.setWidget(self.form)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        page = QVBoxLayout(self)
        page.setContentsMargins(4, 4, 4, 4)
        # The remarks come last, so that they never push a slider from under the pointer.
        self.outcome.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self._charts = charts
        page.addWidget(self.whole)
        for widget, stretch in ((self.outcome, 0), (charts, 0), (scroll, 1), (self.remarks, 0)):
            page.addWidget(widget, stretch)
        page.addLayout(row(self.save, self.as_layer))
        page.addLayout(row(self.vision, self.browse))

        self.form.changed.connect(self._run)
        self.whole.toggled.connect(lambda: self.set_place(self._result, self._code))
        self.sites.changed.connect(self._sites_changed)
        self.set_place(None, None)

    def dispose(self) -> None:
        self._result = None
        self.session.stop()
        self.workbench.stop()

    def showEvent(self, event: QShowEvent) -> None:
        """The engine starts only when this tab is first looked at."""
        self._charts.setFixedHeight(max(self._iface.mainWindow().height() // 5, 150))
        self._run()

    def set_place(self, result: ResultFile | None, code: str | None) -> None:
        if self._place:
            self._kept[self._place] = self.form.keep()
        self._result, self._code, self.figures, self._place = result, code, None, None
        if result and result.path != self._path:
            self._path = result.path
            self.sites.choose(None)  # the other result may have them already
        yearly = bool(result and result.step == 1)
        self.whole.setVisible(yearly)
        self.vision.setVisible(not yearly)
        if result and (code or (yearly and self.whole.isChecked())):
            self._place = result.path, None if yearly and self.whole.isChecked() else code
            self.form.reset(result.years, self._kept.get(self._place))
        for widget in (self.form, self.save, self.as_layer, self.vision, self.browse):
            widget.setEnabled(self._place is not None)
        self._show(_("Working it out…") if self._place else _("Click a town on the map."), [])
        self._run()

    def set_year(self, year: int) -> None:
        self._year = year
        if self.figures:
            self._draw()

    def _sites_changed(self) -> None:
        self._sites_file = None
        self.form.mark(self.sites.parentWidget(), self.sites.layer() is not None)
        self._run()

    def _question(self, ask: str, sites: bool = True) -> dict[str, Any]:
        assert self._place is not None
        path, code = self._place
        if sites and not self._sites_file and (layer := self.sites.layer()):
            source = Source({"kind": "features"}, layer, QgsProcessingContext())
            copy = source.file(outputs.scratch_folder() / "sites", Watcher(lambda: False))
            self._sites_file = {"path": str(copy), "name": source.name}
        scenario = {**self.form.scenario(), **({"regions": [code]} if code else {})}
        drawn = self._sites_file if sites else None
        return {"ask": ask, "result": str(path), "scenario": scenario, "sites": drawn}

    def _run(self) -> None:
        if not (self._result and self._place and self.isVisible()):
            return
        self._scroll.setMinimumWidth(self.form.minimumSizeHint().width() + 24)  # and its scroll bar
        place = self._place

        def answered(figures: dict[str, Any]) -> None:
            if place == self._place:
                self.figures = figures
                self.form.fit(figures["baseline"])
                self._draw()

        def refused(text: str) -> None:
            if place == self._place:
                self.figures = None
                self._show(_("Could not be computed"), [text])

        try:
            self.session.ask(self._question("figures"), answered, refused)
        except (Failure, OSError) as failure:
            refused(str(failure))

    def _draw(self) -> None:
        assert self.figures is not None and self._result is not None
        own, usual = self.figures["scenario"], self.figures["baseline"]["population"]
        years, totals = own["years"], own["population"]
        year = self._year if self._year in years else years[-1]
        series = {
            _("Baseline", context="workbench"): usual,
            _("Scenario", context="a tab of the dock"): totals,
        }
        town = Town("", self.figures["ages"], dict(zip(years, own["people"])), series, {}, None, {})
        gains = (
            _(
                "{year}: {people:,.0f} people ({gain} against the baseline)",
                years[n],
                totals[n],
                f"{round(totals[n] - usual[n]):+,}".replace("-", "−"),
            )
            for n in sorted({years.index(year), len(years) - 1})
        )
        remarks = [self.figures["answer"]]
        remarks += [_("Warning: {text}", text) for text in self.figures["warnings"]]
        if self._place and self._place[1] is None and "migration" in self.form.scenario():
            remarks.append(_("Each district gets any settlers in full."))
        if "scenarios" in self._result.layers:
            remarks.append(_("This result has a scenario or housing already. Changes add to it."))
        self._show("\n".join(gains), remarks, town, year)

    def _show(
        self, outcome: str, remarks: list[str], town: Town | None = None, year: int = 0
    ) -> None:
        self.outcome.setText(outcome)
        self.remarks.setText("\n".join(filter(None, remarks)))
        self.remarks.setVisible(any(remarks))
        for chart in (self.trend, self.pyramid):
            chart.show_town(town, year)

    def _draft(self, then: Callable[[Draft], None], sites: bool = True) -> None:
        """Have the engine write the scenario out, and go on with that."""
        result = self._result
        assert result is not None

        def answered(reply: dict[str, Any]) -> None:
            text = reply["text"] if reply["scenario"].keys() - _NO_CHANGE else ""
            work = partial(then, Draft(result, reply["scenario"], text))
            QTimer.singleShot(0, guarded(work))  # a dialog may stay open for long

        self.session.ask(self._question("file", sites), answered, complain)

    def _file(self, title: str, kind: str, suffix: str) -> Path | None:
        scenario = self.form.scenario()
        if not (scenario.keys() - _NO_CHANGE or self.sites.layer()):
            raise Failure(_("No scenario changes anything yet."))
        return file_to_write(title, scenario["name"], kind, suffix)

    def _save(self) -> None:
        def write(path: Path, draft: Draft) -> None:
            outputs.save(draft, path)
            self._iface.messageBar().pushSuccess("geoproj", _("The scenario is saved."))

        if path := self._file(_("Save scenarios", context="workbench"), "YAML", ".yaml"):
            self._draft(partial(write, path))

    def _as_layer(self) -> None:
        if path := self._file(_("Save the new layer as"), "GeoPackage", ".gpkg"):
            layer = self.sites.layer()
            self._draft(partial(outputs.as_layer, path=path, sites=layer and layer.id()), False)
            self._iface.messageBar().pushInfo("geoproj", _("The new layer is being computed."))

    def _sum(self) -> None:
        assert self._result is not None
        if not (layer := self.zones.layer()):
            raise Failure(_("Choose a layer that has zones, or make one and draw them."))
        open_dialog("zones", {"RESULT": str(self._result.path), "ZONES": layer.id()})

    def _browse(self, draft: Draft) -> None:
        place = draft.scenario.get("regions", ["*"])[0]
        self.workbench.open(draft.result.path, place, draft.text and draft.scenario)
