"""A slider with its number."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QGridLayout,
    QHBoxLayout,
    QSlider,
    QWidget,
)


class Dial(QWidget):
    """It counts once it is ticked. Moving the slider or typing the number ticks it."""

    changed = pyqtSignal()

    def __init__(
        self, title: str, digits: int, low: float, high: float, beside: QWidget | None = None
    ) -> None:
        super().__init__()
        self.used, self.number = QCheckBox(title), QDoubleSpinBox()
        self.slider, self._steps = QSlider(Qt.Orientation.Horizontal), 10**digits
        self.number.setDecimals(digits)
        self.number.setSingleStep(1 / self._steps)
        self.number.setRange(low, high)
        self.number.setKeyboardTracking(False)
        self.number.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 7) + 28)
        self.span(low, high)
        grid, top = QGridLayout(self), QHBoxLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        top.addWidget(self.used)
        if beside:
            top.addStretch()
            top.addWidget(beside)
        grid.addLayout(top, 0, 0, 1, 2)
        grid.addWidget(self.slider, 1, 0)
        grid.addWidget(self.number, 1, 1)
        self.slider.valueChanged.connect(lambda step: self.number.setValue(step / self._steps))
        self.number.valueChanged.connect(self._moved)
        self.used.toggled.connect(self.changed)

    def span(self, low: float, high: float) -> None:
        """How far the slider goes. A number beyond it can still be typed."""
        self.slider.blockSignals(True)
        self.slider.setRange(round(low * self._steps), round(high * self._steps))
        self.slider.blockSignals(False)
        self.rest_at(self.number.value())

    def rest_at(self, value: float) -> None:
        """Show a value without ticking it."""
        for part in (self.number, self.slider):
            part.blockSignals(True)
        self.number.setValue(value)
        self.slider.setValue(round(value * self._steps))
        for part in (self.number, self.slider):
            part.blockSignals(False)

    def _moved(self, value: float) -> None:
        self.rest_at(value)
        self.used.setChecked(True)
        self.changed.emit()

    @property
    def value(self) -> float | None:
        return self.number.value() if self.used.isChecked() else None
