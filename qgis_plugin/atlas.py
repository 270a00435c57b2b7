"""An atlas with a page for each region: its map, trend, pyramid and main figures."""

from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsExpressionContextUtils,
    QgsFillSymbol,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutObject,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, Qt

from . import layout_parts as parts
from .chart_files import write_chart
from .charts import Pyramid, Trend
from .language import _, worded
from .layout import Sheet, dated_title, layer_of, map_layer
from .layout_parts import LEGEND_WIDTH, MARGIN
from .manifest import MANIFEST
from .towns import read_town
from .work import Watcher

_WIDTH, _HEIGHT, _CHART_HEIGHT, _ROW = 210, 297, 66, 5.5
_INNER = _WIDTH - 2 * MARGIN
_CHART_WIDTH = _INNER / 2 - 2
_FIGURES = ("population", "age_0_14", "age_15_64", "age_65_plus", "age_65_plus_pct")
_COLUMNS = 5  # of years


def pages_of(sheet: Sheet, codes: list[str] | None) -> QgsVectorLayer:
    """The regions that get a page: those ``codes``, or all. It outlines the page's own."""
    pages = layer_of(sheet, "regions")
    pages.setName(_("Pages of the atlas"))
    if codes is not None:
        listed = ", ".join("'" + code.replace("'", "''") + "'" for code in codes)
        pages.setSubsetString(f"code IN ({listed})")
    elif sheet.edited is not None:
        pages.setSubsetString(sheet.edited.subset)
    outline = QgsFillSymbol.createSimple({"style": "no", "outline_width": "0.8"})
    root = QgsRuleBasedRenderer.Rule(None)
    root.appendChild(QgsRuleBasedRenderer.Rule(outline, filterExp="$id = @atlas_featureid"))
    pages.setRenderer(QgsRuleBasedRenderer(root))
    return pages


def write_charts(sheet: Sheet, pages: QgsVectorLayer, folder: Path, watcher: Watcher) -> None:
    """Each page's trend and pyramid, as pictures named by its feature's id."""
    for number, page in enumerate(pages.getFeatures()):
        watcher.check()
        watcher.progress(number / pages.featureCount(), "")
        town = read_town(sheet.result, page["code"])
        for chart in (Trend, Pyramid):
            path = folder / f"{page.id()}_{chart.__name__.lower()}.svg"
            write_chart(chart, town, sheet.years[-1], path, (_CHART_WIDTH, _CHART_HEIGHT))


def build(project: QgsProject, sheet: Sheet, pages: QgsVectorLayer, charts: Path) -> QgsPrintLayout:
    """An A4 layout that shows the pictures in ``charts``. Its layers are added to ``project``."""
    year = sheet.years[-1]
    layer = map_layer(sheet, f"({year})")
    project.addMapLayers([layer, pages], False)
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(sheet.title or _("Atlas"))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(_WIDTH, _HEIGHT))
    atlas = layout.atlas()
    atlas.setCoverageLayer(pages)
    atlas.setPageNameExpression('"name"')
    atlas.setEnabled(True)

    rounded = _("Figures are rounded, so the age groups may not add up to the total.")
    credit, foot = parts.credit_text(layout, rounded + "\n" + sheet.credit)
    warnings = {
        page["code"]: parts.wrapped("\n".join(found), _INNER, 8)
        for page in pages.getFeatures()
        if (found := sheet.result.warnings(page["code"]))
    }
    words = {
        "title": sheet.title,
        "credit": credit,
        "charts": charts.as_posix(),
        "warnings": warnings,
    }
    QgsExpressionContextUtils.setLayoutVariables(layout, words)
    parts.add_label(layout, "@title", QRectF(MARGIN, MARGIN - 3, _INNER, 6), 9)
    parts.add_label(layout, parts.NAME, QRectF(MARGIN, MARGIN + 3, _INNER, 11), 18, True)
    parts.add_credit(layout, foot)
    lines = min(max((text.count("\n") + 1 for text in warnings.values()), default=0), 8)
    top = foot.top() - 4.2 * lines - 2
    if lines:
        box = QRectF(MARGIN, top, _INNER, 4.2 * lines + 1)
        parts.add_label(layout, 'map_get(@warnings, "code")', box, 8, True)

    top = _add_figures(layout, sheet, pages, top - 2)
    top -= _CHART_HEIGHT + 3
    level = sheet.result.about.get("intervals", {}).get("level")
    titles = {
        "trend": _("Population, with {level:g}% intervals", level)
        if level
        else _("Population", context="everyone"),
        "pyramid": _("{title}, {year}", _("Population pyramid"), year),
    }
    for place, (name, title) in enumerate(titles.items()):
        left = MARGIN + place * (_CHART_WIDTH + 4)
        _add_words(layout, title, QRectF(left, top - 6, _CHART_WIDTH, 6), True)
        picture = QgsLayoutItemPicture(layout)
        layout.addLayoutItem(picture)
        picture.attemptSetSceneRect(QRectF(left, top, _CHART_WIDTH, _CHART_HEIGHT))
        source = QgsProperty.fromExpression(f"@charts || '/' || @atlas_featureid || '_{name}.svg'")
        picture.dataDefinedProperties().setProperty(
            QgsLayoutObject.DataDefinedProperty.PictureSource, source
        )

    box = QRectF(MARGIN, MARGIN + 15, _INNER - LEGEND_WIDTH, top - MARGIN - 24)
    frame = parts.add_map(layout, [pages, layer], box, *parts.map_frame(project, layer, None))
    frame.setAtlasDriven(True)
    frame.setAtlasScalingMode(QgsLayoutItemMap.AtlasScalingMode.Auto)
    frame.setAtlasMargin(0.6)
    title = dated_title(sheet, worded(sheet.theme["title"]), year)
    legend = parts.add_legend(layout, layer, title, 1)
    legend.attemptSetSceneRect(QRectF(box.right() + 2, box.top(), LEGEND_WIDTH, 10))
    parts.add_bearings(layout, frame, _WIDTH - MARGIN, box.bottom())
    return layout


def _add_words(layout: QgsPrintLayout, text: str, box: QRectF, bold: bool) -> None:
    parts.add_label(layout, "''", box, 9, bold).setText(text)


def _add_figures(
    layout: QgsPrintLayout, sheet: Sheet, pages: QgsVectorLayer, bottom: float
) -> float:
    """A table of the main figures in a few years, which ends at ``bottom``. Returns its top."""
    mapped = [
        year
        for year in sheet.result.mapped_years
        if year <= max(sheet.years[-1], sheet.result.years[1])
    ]
    stride = next(n for n in (1, 2, 3, 5, 10, 20, 50) if len(mapped) <= n * (_COLUMNS - 1) + 1)
    years = [*mapped[:-1:stride], mapped[-1]]
    fields = [name for name in _FIGURES if f"{name}_{years[0]}" in pages.fields().names()]
    top, width = bottom - _ROW * (len(fields) + 1), (_INNER - 56) / len(years)
    for row, name in enumerate(fields, start=1):
        _add_words(
            layout,
            worded(MANIFEST["fields"][name]),
            QRectF(MARGIN, top + row * _ROW, 56, _ROW),
            False,
        )
    for column, year in enumerate(years):
        cells = ["'" + _("{year}", year, context="a year") + "'"]
        cells += [
            f"format_number({name}_{year}, {int(name.endswith('pct'))}, 'en')" for name in fields
        ]
        for row, cell in enumerate(cells):
            box = QRectF(MARGIN + 56 + column * width, top + row * _ROW, width, _ROW)
            parts.add_label(layout, cell, box, 9, not row).setHAlign(Qt.AlignmentFlag.AlignRight)
    return top
