"""A menu that shows names and gives codes. Only Processing's dialogs import this.

QGIS's own menu shows the very words that it gives. Scripts, models and the history hold the codes,
which must not change with the language. A QGIS without Python wrappers shows its own menu.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

from qgis.PyQt.QtWidgets import QComboBox

from .language import _

_wrappers: Any = import_module("processing.gui.wrappers")  # QGIS's own plugin


class Menu(_wrappers.WidgetWrapper):
    def __new__(cls, parameter: Any, dialog: Any, *place: int, **options: Any) -> Any:
        """A model's step keeps QGIS's menu, which also takes the model's inputs."""
        if type(dialog).__name__ != "ModelerParametersDialog":
            return super().__new__(cls)
        ours = parameter.metadata()
        parameter.setMetadata({})
        try:
            return _wrappers.WidgetWrapperFactory.create_wrapper(parameter, dialog, *place)
        finally:
            parameter.setMetadata(ours)

    def createWidget(self, labels: list[str]) -> QComboBox:
        parameter, box = self.parameterDefinition(), QComboBox()
        self._codes, self._default = parameter.options(), parameter.defaultValue()
        if self._default not in self._codes and parameter.checkValueIsAcceptable(None):
            box.addItem(_("(not chosen)"), "")
        for label, code in zip(labels, self._codes):
            box.addItem(label, code)
        box.setMaxVisibleItems(20)
        box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.currentIndexChanged.connect(lambda: self.widgetValueHasChanged.emit(self))
        return box

    def createLabel(self) -> Any:
        """QGIS leaves its own "[optional]" in English here."""
        if label := super().createLabel():
            label.setText(self.parameterDefinition().description())
        return label

    def setValue(self, value: Any) -> None:
        if str(value).isdecimal() and int(value) < len(self._codes):
            value = self._codes[int(value)]
        if not (value and isinstance(value, str)):
            value = self._default
        elif self.widget.findData(value) < 0:
            self.widget.addItem(value, value)  # to be refused, not silently replaced
        self.widget.setCurrentIndex(max(self.widget.findData(value), 0))

    def value(self) -> str | None:
        return self.widget.currentData() or None
