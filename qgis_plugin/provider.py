"""The Processing provider ``geoproj``."""

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from . import short_forms
from .algorithm import Algorithm
from .atlas_algorithm import AtlasAlgorithm
from .fetch_algorithm import FetchAlgorithm
from .layout_algorithm import LayoutAlgorithm
from .manifest import ICON, MANIFEST, VERSION


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geoproj"

    def name(self) -> str:
        return "geoproj"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def versionInfo(self) -> str:
        return VERSION

    def loadAlgorithms(self) -> None:
        for operation in (*MANIFEST["operations"], short_forms.yearly()):
            self.addAlgorithm(Algorithm(operation))
        self.addAlgorithm(FetchAlgorithm())
        self.addAlgorithm(short_forms.JapanAlgorithm())
        self.addAlgorithm(LayoutAlgorithm())
        self.addAlgorithm(AtlasAlgorithm())
