"""A print layout of one of a projection's maps, with a page for each year."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsExpression,
    QgsExpressionContextUtils,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF

from . import layout_parts as parts
from . import styles
from .language import _, worded
from .layout_parts import LEGEND_WIDTH, MARGIN
from .result_file import ResultFile
from .work import Failure

_YEAR = "<yr>"  # stands in the title for the year of each page


@dataclass(frozen=True)
class Sheet:
    """What to draw. ``extent`` is in the result's CRS, and ``edited`` is the user's own look."""

    result: ResultFile
    theme: dict[str, Any]
    years: list[int]
    title: str
    credit: str
    extent: QgsRectangle | None
    edited: styles.Edits | None = None
    names: bool = True


def layer_of(sheet: Sheet, name: str) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    return QgsVectorLayer(sheet.result.uri(name), name, "ogr", options)


def map_layer(sheet: Sheet, year: str) -> QgsVectorLayer:
    """The regions, coloured for the expression ``year``, in the classes that the pages use."""
    layer, mapped = layer_of(sheet, "regions"), sheet.result.mapped_years
    styles.apply_theme(layer, sheet.theme, mapped, year)
    own_classes = sheet.edited is not None and styles.adopt_edits(layer, sheet.edited, year)
    if not layer.featureCount():
        raise Failure(_("The layer's filter leaves no region."))
    if not own_classes:
        value = layer.renderer().classAttribute()
        parts.drop_unused_classes(layer, [value.replace(year, str(each)) for each in sheet.years])
    layer.setName(styles.theme_title(sheet.theme, mapped))
    layer.temporalProperties().setIsActive(False)
    if sheet.names:
        parts.name_regions(layer, 8 if layer.featureCount() <= 40 else 6)
    return layer


def dated_title(sheet: Sheet, title: str, year: object) -> str:
    if sheet.theme["yearly"] and sheet.theme["base"]:
        return _("{title}, {start}–{end}", title, sheet.result.years[0], year)
    return _("{title}, {year}", title, year) if sheet.theme["yearly"] else title


def build(project: QgsProject, sheet: Sheet) -> QgsPrintLayout:
    """An A4 layout, whose layers are added to ``project`` but not to its list."""
    # The designer shows no atlas page until it is asked to.
    year = f"coalesce(to_int(nullif(@atlas_pagename, '')), {sheet.years[-1]})"
    layer, pages = map_layer(sheet, year), layer_of(sheet, "summary")
    [(code,)] = sheet.result.rows("SELECT min(code) FROM regions")
    years = ", ".join(map(str, sheet.years))
    pages.setSubsetString(f"code = {QgsExpression.quotedString(code)} AND year IN ({years})")
    project.addMapLayers([layer, pages], False)
    crs, extent = parts.map_frame(project, layer, sheet.extent)

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    width, height = (297, 210) if extent.width() > 1.05 * extent.height() else (210, 297)
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))
    atlas = layout.atlas()
    atlas.setCoverageLayer(pages)
    atlas.setPageNameExpression('"year"')
    atlas.setEnabled(True)

    inner = width - 2 * MARGIN
    title = dated_title(sheet, sheet.title or worded(sheet.theme["title"]), _YEAR)
    layout.setName(title.replace(_YEAR, str(sheet.years[-1])))
    credit, foot = parts.credit_text(layout, sheet.credit)
    QgsExpressionContextUtils.setLayoutVariables(layout, {"title": title, "credit": credit})
    heading = f"replace(@title, '{_YEAR}', to_string({year}))"
    points = max(min(18, inner / parts.text_width(title)), 9)
    parts.add_label(layout, heading, QRectF(MARGIN, MARGIN, inner, 14), points, True)
    parts.add_credit(layout, foot)

    # The legend and the scale have room of their own, beside or under the map, so hide nothing.
    wide = width > height
    body = QRectF(MARGIN, MARGIN + 16, inner, foot.top() - MARGIN - 18)
    box = body.adjusted(0, 0, -LEGEND_WIDTH * wide, -32 * (not wide))
    frame = parts.add_map(layout, [layer], box, crs, extent)
    corner = (box.right() + 3, box.top()) if wide else (box.left(), box.bottom() + 2)
    legend = parts.add_legend(layout, layer, layer.name(), 1 if wide else 3)
    legend.attemptSetSceneRect(QRectF(*corner, LEGEND_WIDTH, 10))
    parts.add_bearings(layout, frame, body.right(), body.bottom())
    return layout
