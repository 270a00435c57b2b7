"""A menu of the project's layers of sites or zones, with a button that makes an empty one."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsProject, QgsVectorLayer
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLabel, QPushButton, QWidget

from . import drawing
from .dialogs import guarded
from .guesses import RESULT, has_features
from .language import _
from .scenario_form import row


class DrawnPicker(QWidget):
    """``changed`` follows the choice, and each edit of the chosen layer, saved or not."""

    changed = pyqtSignal()

    def __init__(self, iface: Any, kind: str) -> None:
        super().__init__()
        self._iface, self._kind = iface, kind
        self._edits: list[Any] = []
        self._soon = QTimer(self)  # one drawn feature gives several signals
        self._soon.setSingleShot(True)
        self._soon.timeout.connect(self.changed)
        self.menu, self.new = QgsMapLayerComboBox(), QPushButton(_("Draw new…"))
        self.menu.setFilters(QgsMapLayerProxyModel.Filter.VectorLayer)
        self.menu.setAllowEmptyLayer(True)
        self.menu.setLayer(None)
        self.menu.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        layout = row(QLabel(drawing.title_of(kind)), self.menu, self.new)
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        # Only the user chooses: the menu itself would move on to the next layer when one goes.
        self._chosen = ""
        self.menu.activated.connect(lambda: self.choose(self.menu.currentLayer()))
        self.new.clicked.connect(guarded(self._draw))
        QgsProject.instance().layersAdded.connect(self._list)
        QgsProject.instance().layersRemoved.connect(self._list)

    def layer(self) -> QgsVectorLayer | None:
        """The chosen layer, if anything is drawn in it."""
        layer = QgsProject.instance().mapLayer(self._chosen)
        return layer if layer is not None and has_features(layer) else None

    def choose(self, layer: QgsVectorLayer | None) -> None:
        for signal in self._edits:
            with suppress(RuntimeError, TypeError):
                signal.disconnect(self._edited)
        self._chosen, self._edits = "", []
        if layer is not None:
            self._chosen = layer.id()
            self._edits = [layer.layerModified, layer.dataChanged, layer.afterRollBack]
            self._edits += [layer.subsetStringChanged, layer.editCommandEnded]
        for signal in self._edits:
            signal.connect(self._edited)
        self.menu.setLayer(layer)
        self.changed.emit()

    def _edited(self) -> None:
        self._soon.start(0)

    def _list(self) -> None:
        layers = QgsProject.instance().mapLayers()
        self.menu.setExceptedLayerList([x for x in layers.values() if x.customProperty(RESULT)])
        if self._chosen and self._chosen not in layers:
            self._edits = []  # they went with their layer
            self.choose(None)
        self.menu.setLayer(layers.get(self._chosen))

    def _draw(self) -> None:
        if (layer := drawing.start(self._iface, self._kind)) is not None:
            self.choose(layer)
