"""A town's chart as a picture for a printed page."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QRect, QSize
from qgis.PyQt.QtGui import QColor, QFontMetrics, QPainter
from qgis.PyQt.QtSvg import QSvgGenerator

from .charts import Town, _Chart
from .layout_parts import font_of

_PIXELS = 4  # to the millimetre


class _Page:
    _text, _stroke, _key = _Chart._text, _Chart._stroke, _Chart._key

    def __init__(self, painter: QPainter, size: QSize, year: int) -> None:
        self._painter, self.year, self.width, self.height = painter, year, size.width, size.height
        self.fontMetrics = lambda: QFontMetrics(painter.font())
        self._ink, self._faint = QColor("black"), QColor("#dcdcdc")
        self._line = self.fontMetrics().height()


def write_chart(chart: Any, town: Town, year: int, path: Path, size: tuple[float, float]) -> None:
    pixels, picture = QSize(*(round(_PIXELS * side) for side in size)), QSvgGenerator()
    picture.setFileName(str(path))
    picture.setSize(pixels)
    picture.setViewBox(QRect(0, 0, pixels.width(), pixels.height()))
    painter, font = QPainter(picture), font_of(8)
    try:
        font.setPixelSize(11)
        painter.setFont(font)
        chart.draw(_Page(painter, pixels, year), painter, town)
    finally:
        painter.end()
