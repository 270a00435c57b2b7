"""A town's chart as a picture for a printed page."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QRect, QSize
from qgis.PyQt.QtGui import QColor, QPainter
from qgis.PyQt.QtSvg import QSvgGenerator

from .charts import Chart, Town
from .layout_parts import font_of

_PIXELS = 4  # to the millimetre


def write_chart(
    chart: type[Chart], town: Town, year: int, path: Path, size: tuple[float, float]
) -> None:
    pixels, picture = QSize(*(round(_PIXELS * side) for side in size)), QSvgGenerator()
    picture.setFileName(str(path))
    picture.setSize(pixels)
    picture.setViewBox(QRect(0, 0, pixels.width(), pixels.height()))
    painter, font = QPainter(picture), font_of(8)
    try:
        font.setPixelSize(11)
        painter.setFont(font)
        chart(painter, pixels, QColor("black"), year).draw(town)
    finally:
        painter.end()
