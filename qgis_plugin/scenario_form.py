"""The sliders and fields of a scenario. What they mean is the engine's business."""

from __future__ import annotations

from datetime import date
from typing import Any

from qgis.PyQt.QtCore import QEvent, QObject, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QSlider,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from .charts import ticks
from .dial import Dial
from .language import _, worded
from .manifest import MANIFEST

_MOST = 1_000_000


def _year_box(words: str) -> QSpinBox:
    """``words`` has the number's place as ``#``."""
    box = QSpinBox()
    before, __, after = words.partition("#")
    box.setPrefix(before)
    box.setSuffix(after)
    box.setKeyboardTracking(False)
    return box


def _menu(choices: dict[str, str]) -> QComboBox:
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    for key, title in choices.items():
        box.addItem(title, key)
    return box


def row(*widgets: QWidget) -> QHBoxLayout:
    """Side by side. Menus and text take the room that is left."""
    layout = QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget, int(isinstance(widget, (QComboBox, QLineEdit))))
    return layout


class ScenarioForm(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.name, self.first = QLineEdit(), _year_box(_("from #"))
        self.name.setMaxLength(40)
        self.name.setPlaceholderText(_("Scenario {number}", 1))
        self.first.setToolTip(_("First year of any change"))
        self.tfr_year, self.moves_year, self.zero_year = (_year_box(_("by #")) for __ in range(3))
        self.target_year = _year_box(_("in #"))
        self.tfr = Dial(_("Total fertility rate"), 2, 0, 10, self.tfr_year)
        self.tfr.span(0.5, 3)
        self.moves = Dial(_("Net migration (people a year)"), 0, -_MOST, _MOST, self.moves_year)
        self.moves.setToolTip(
            _(
                "The difference from the baseline is made up of men and women aged 20–39, equally "
                "in each region. Settlers and housing come on top."
            )
        )
        self.household = _menu({key: worded(t) for key, t in MANIFEST["households"].items()})
        self.settlers = Dial(_("Settlers (households a year)"), 0, -_MOST, _MOST)
        self.life = Dial(_("Longer life (years)"), 1, -15, 15)
        self.life.span(-5, 5)
        self.zero = QCheckBox(_("Moves come into balance"))
        self.target = Dial(_("Population to reach"), 0, 1, 1e9, self.target_year)
        self.vary = _menu(
            {
                "migration.add": _("How many must move in"),
                "fertility.tfr": _("How high fertility must be"),
            }
        )
        page = QVBoxLayout(self)
        page.setContentsMargins(0, 0, 0, 0)
        page.addLayout(row(self.name, self.first))
        self.parts = QTabWidget()
        self.parts.setStyleSheet(
            "QTabBar::tab { padding: 4px 6px; border: 1px solid palette(mid) }"
            "QTabBar::tab:selected { background: palette(base); border-bottom: 2px solid #0072b2 }"
        )
        page.addWidget(self.parts)
        kind, find = QLabel(_("Kind of household")), QLabel(_("What to find", context="workbench"))
        self.add_part(_("Births, moves"), self.tfr, self.moves)
        self.add_part(_("Settlers", context="workbench"), self.settlers, row(kind, self.household))
        self.add_part(_("Target", context="workbench"), self.target, row(find, self.vary))
        self.add_part(_("Other", context="workbench"), row(self.zero, self.zero_year), self.life)
        self._dials = self.findChildren(Dial)
        self._years, self._menus = self.findChildren(QSpinBox), [self.household, self.vary]
        for signal in (
            *(dial.changed for dial in self._dials),
            *(box.valueChanged for box in self._years),
            *(menu.currentIndexChanged for menu in self._menus),
            self.zero.toggled,
        ):
            signal.connect(self.changed)
        for kind in (QSlider, QSpinBox, QDoubleSpinBox, QComboBox):
            for field in self.findChildren(kind):
                field.installEventFilter(self)

    def add_part(self, title: str, *items: QWidget | QHBoxLayout) -> None:
        """A tab, which is marked while anything on it is ticked."""
        layout = QVBoxLayout(part := QWidget())
        layout.setContentsMargins(4, 4, 4, 4)
        for item in items:
            if isinstance(item, QWidget):
                layout.addWidget(item)
            else:
                layout.addLayout(item)
        layout.addStretch()
        self.parts.addTab(part, title)
        boxes = part.findChildren(QCheckBox)
        for box in boxes:
            box.toggled.connect(lambda: self.mark(part, any(each.isChecked() for each in boxes)))

    def mark(self, part: QWidget, used: bool) -> None:
        place = self.parts.indexOf(part)
        self.parts.setTabText(place, "●" * used + self.parts.tabText(place).lstrip("●"))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The wheel scrolls the form, and never changes an assumption that passes under it."""
        if event.type() == QEvent.Type.Wheel:
            event.ignore()
            return True
        return False

    def reset(self, years: list[int], kept: Any = None) -> None:
        """Start afresh for a result's ``years``, or from what ``keep`` gave."""
        self.blockSignals(True)
        today = date.today().year  # a scenario does not change the past
        first = max((y for y in years[:-1] if y < today <= years[-1]), default=years[0]) + 1
        soon = next((year for year in years if year >= first + 10), years[-1])
        for box in self._years:
            box.setRange(years[0] + 1, years[-1])
            box.setValue({self.first: first, self.target_year: 2060}.get(box, soon))
        name, values, chosen, places, zero = kept or (
            "",
            [None] * len(self._dials),
            [],
            [self.household.findData("couple_with_child"), 0],
            False,
        )
        for dial, value in zip(self._dials, values):
            dial.rest_at(value or 0)
            dial.used.setChecked(value is not None)
        for box, year in zip(self._years, chosen):
            box.setValue(year)
        for menu, place in zip(self._menus, places):
            menu.setCurrentIndex(place)
        self.name.setText(name)
        self.zero.setChecked(zero)
        self.blockSignals(False)

    def keep(self) -> Any:
        return (
            self.name.text(),
            [dial.value for dial in self._dials],
            [box.value() for box in self._years],
            [menu.currentIndex() for menu in self._menus],
            self.zero.isChecked(),
        )

    def fit(self, baseline: dict[str, Any]) -> None:
        """Scale the sliders to the place, and rest those that are not in use on its baseline."""
        people, years = baseline["population"], baseline["years"]
        moves = max(abs(value or 0) for value in baseline["moves"])
        reach = ticks(max(2 * moves, people[0] / 100, 10), 4)[-1]
        self.moves.span(-reach, reach)
        self.settlers.span(0, ticks(max(people[0] / 200, 10), 4)[-1])
        self.target.span(min(people) / 2, max(people) * 1.5)
        for dial in (self.settlers, self.life):
            dial.rest_at(dial.value or 0)
        for dial, series, box in (
            (self.tfr, "tfr", self.tfr_year),
            (self.moves, "moves", self.moves_year),
            (self.target, "population", self.target_year),
        ):
            if dial.value is None:
                place = next(n for n, year in enumerate(years) if year >= box.value())
                dial.rest_at(baseline[series][place] or 0)

    def scenario(self) -> dict[str, Any]:
        """As the workbench holds one: a scenario file's keys, and ``moves``."""
        migration: dict[str, Any] = {}
        if self.settlers.value or (self.target.value and self.vary.currentIndex() == 0):
            kind = self.household.currentData()  # a target scales the number
            migration["add"] = [{"household": kind, "per_year": self.settlers.value or 1}]
        if self.zero.isChecked():
            migration["zero_by"] = self.zero_year.value()
        scenario = {
            "name": self.name.text().strip() or self.name.placeholderText(),
            "from": self.first.value(),
            **({"migration": migration} if migration else {}),
        }
        if self.tfr.value is not None:
            scenario["fertility"] = {"tfr": {str(self.tfr_year.value()): self.tfr.value}}
        if self.moves.value is not None:
            scenario["moves"] = {str(self.moves_year.value()): self.moves.value}
        if self.life.value:
            scenario["survival"] = {"life_expectancy_shift": self.life.value}
        if self.target.value:
            scenario["target"] = {
                "year": self.target_year.value(),
                "population": self.target.value,
                "vary": self.vary.currentData(),
            }
        return scenario
