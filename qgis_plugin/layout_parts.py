"""What printed pages share: text, a map with names, its legend, scale and north arrow.

All lengths are in millimetres.
"""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsExpression,
    QgsExpressionContext,
    QgsGraduatedSymbolRenderer,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsPalLayerSettings,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsScaleBarSettings,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontInfo

MARGIN, LEGEND_WIDTH = 12, 54
NAME = "replace(\"name\", ' (synthetic)', '')"  # the page's credit says that
_CREDIT_POINTS, _CREDIT_LINE = 8, 4.2
# The usual fonts of Windows, macOS and Linux. Others may draw Japanese names in Chinese forms.
_FAMILIES = ("Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP")


def font_of(points: float, bold: bool = False) -> QFont:
    font = QFont()
    font.setFamily(
        next(
            (f for f in _FAMILIES if QFontInfo(QFont(f)).family() == f or QFont(f).exactMatch()),
            font.family(),
        )
    )
    font.setPointSizeF(points)
    font.setBold(bold)
    return font


def _text_format(points: float, bold: bool = False) -> QgsTextFormat:
    return QgsTextFormat.fromQFont(font_of(points, bold))


def text_width(text: str) -> float:
    """Roughly, at one point: a Japanese character is a point wide, and others under two thirds."""
    return sum(1 if ord(character) > 0x2E7F else 0.62 for character in text) * 25.4 / 72


def wrapped(text: str, width: float, points: float) -> str:
    """QGIS breaks lines only at spaces, which Japanese lacks."""
    lines = []
    for line in text.split("\n"):
        while not line.isascii() and text_width(line) * points > width:
            fits = max(n for n in range(1, len(line)) if text_width(line[:n]) * points <= width)
            lines.append(line[:fits])
            line = line[fits:]
        lines.append(line)
    return "\n".join(lines)


def add_label(
    layout: QgsPrintLayout, expression: str, box: QRectF, points: float, bold: bool = False
) -> QgsLayoutItemLabel:
    """Users' text goes in as a variable, or ``[% %]`` in it would be run."""
    label = QgsLayoutItemLabel(layout)
    label.setText(f"[% {expression} %]")
    if hasattr(label, "setTextFormat"):  # from QGIS 3.24
        label.setTextFormat(_text_format(points, bold))
    else:
        label.setFont(font_of(points, bold))
    layout.addLayoutItem(label)
    label.attemptSetSceneRect(box)
    return label


def map_frame(
    project: QgsProject, layer: QgsVectorLayer, extent: QgsRectangle | None
) -> tuple[QgsCoordinateReferenceSystem, QgsRectangle]:
    """An equal-area projection around the middle, where a scale bar is true, and the extent."""
    boxes, crs = [extent] if extent else list(_main_parts(layer)), layer.crs()
    try:
        degrees = QgsCoordinateReferenceSystem("EPSG:4326")
        middle = QgsCoordinateTransform(crs, degrees, project).transform(_union(boxes).center())
        plane = QgsCoordinateReferenceSystem.fromProj(
            f"+proj=laea +lat_0={middle.y()} +lon_0={middle.x()} +ellps=GRS80 +units=m +no_defs"
        )
        if (move := QgsCoordinateTransform(crs, plane, project)).isValid():
            return plane, _union(list(map(move.transformBoundingBox, boxes)))
    except QgsCsException:  # a site's own grid
        pass
    return crs, _union(boxes)


def _main_parts(layer: QgsVectorLayer) -> Iterator[QgsRectangle]:
    """Without each region's specks: Minamitorishima alone would make Japan a third smaller."""
    for feature in layer.getFeatures():
        parts = feature.geometry().asGeometryCollection()
        largest = max(part.area() for part in parts)
        yield from (part.boundingBox() for part in parts if part.area() >= largest / 10)


def _union(boxes: list[QgsRectangle]) -> QgsRectangle:
    whole = QgsRectangle(boxes[0])
    for box in boxes:
        whole.combineExtentWith(box)
    return whole


def credit_text(layout: QgsPrintLayout, credit: str) -> tuple[str, QRectF]:
    """The credit in lines that fit the page, and the box at its foot that they need."""
    page = layout.pageCollection().page(0).pageSize()
    inner = page.width() - 2 * MARGIN
    text = wrapped(credit, inner, _CREDIT_POINTS)
    lines = sum(
        1 + int(text_width(line) * _CREDIT_POINTS / (inner + 0.01)) for line in text.split("\n")
    )
    height = _CREDIT_LINE * lines + 1
    return text, QRectF(MARGIN, page.height() - MARGIN - height, inner, height)


def add_credit(layout: QgsPrintLayout, box: QRectF) -> None:
    """It shows the layout's variable ``credit``."""
    add_label(layout, "@credit", box, _CREDIT_POINTS).setVAlign(Qt.AlignmentFlag.AlignBottom)


def name_regions(layer: QgsVectorLayer, points: float) -> None:
    """Label the regions that have room for it, with a halo that shows on any colour."""
    text, settings = _text_format(points), QgsPalLayerSettings()
    halo = text.buffer()
    halo.setEnabled(True)
    halo.setSize(0.6)
    text.setBuffer(halo)
    settings.setFormat(text)
    settings.fieldName, settings.isExpression = NAME, True
    settings.centroidInside = True
    thinning = settings.thinningSettings()
    thinning.setMinimumFeatureSize(6)
    settings.setThinningSettings(thinning)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)


def drop_unused_classes(layer: QgsVectorLayer, expressions: list[str]) -> None:
    """Keep only the classes that any of the maps' ``expressions`` uses."""
    renderer, context = layer.renderer(), QgsExpressionContext()
    ranges, used = renderer.ranges(), set()
    parsed = list(map(QgsExpression, expressions))
    for feature in layer.getFeatures():
        context.setFeature(feature)
        for value in (each.evaluate(context) for each in parsed):
            fits = (
                n for n, own in enumerate(ranges) if own.lowerValue() <= value <= own.upperValue()
            )
            used.add(next(fits, len(ranges) - 1))
    classes = [own for n, own in enumerate(ranges) if n in used]
    layer.setRenderer(QgsGraduatedSymbolRenderer(renderer.classAttribute(), classes))


def add_map(
    layout: QgsPrintLayout,
    layers: list[QgsVectorLayer],
    box: QRectF,
    crs: QgsCoordinateReferenceSystem,
    extent: QgsRectangle,
) -> QgsLayoutItemMap:
    frame = QgsLayoutItemMap(layout)
    layout.addLayoutItem(frame)
    frame.attemptSetSceneRect(box)
    frame.setCrs(crs)
    frame.setLayers(layers)
    frame.setKeepLayerSet(True)
    frame.zoomToExtent(extent.buffered(0.02 * max(extent.width(), extent.height())))
    frame.setFrameEnabled(True)
    frame.setFrameStrokeColor(QColor("#b0b0b0"))
    return frame


def add_bearings(
    layout: QgsPrintLayout, frame: QgsLayoutItemMap, right: float, bottom: float
) -> None:
    """A scale bar, and a north arrow above it, in the legend's width up to that corner."""
    _scale(layout, frame).attemptMove(QgsLayoutPoint(right - LEGEND_WIDTH + 5, bottom - 12))
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    layout.addLayoutItem(arrow)
    arrow.attemptSetSceneRect(QRectF(right - 12, bottom - 25, 9, 11))
    arrow.setLinkedMap(frame)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)


def add_legend(
    layout: QgsPrintLayout, layer: QgsVectorLayer, title: str, columns: int
) -> QgsLayoutItemLegend:
    legend = QgsLayoutItemLegend(layout)
    layout.addLayoutItem(legend)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    QgsLegendRenderer.setNodeLegendStyle(root.addLayer(layer), QgsLegendStyle.Style.Hidden)
    legend.setTitle(
        title
        if columns > 1
        else title.replace(" since", "\nsince").replace(", ", ",\n").replace("（", "\n（")
    )
    legend.setColumnCount(columns)
    legend.setSplitLayer(True)
    legend.setStyleFont(QgsLegendStyle.Style.Title, font_of(9, True))
    legend.setStyleFont(QgsLegendStyle.Style.SymbolLabel, font_of(9))
    legend.setStyleMargin(QgsLegendStyle.Style.Symbol, QgsLegendStyle.Side.Top, 1.5)
    return legend


def _scale(layout: QgsPrintLayout, frame: QgsLayoutItemMap) -> QgsLayoutItemScaleBar:
    bar = QgsLayoutItemScaleBar(layout)
    layout.addLayoutItem(bar)
    bar.setLinkedMap(frame)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceKilometers)
    bar.setUnitLabel("km")
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    bar.setSegmentSizeMode(QgsScaleBarSettings.SegmentSizeMode.SegmentSizeFitWidth)
    bar.setMinimumBarWidth(18)
    bar.setMaximumBarWidth(40)
    bar.setHeight(1.5)
    bar.setTextFormat(_text_format(8))
    bar.update()
    return bar
