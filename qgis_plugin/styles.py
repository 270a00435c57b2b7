"""Renderers and aliases for a result's layers."""

from __future__ import annotations

import math
import re
from typing import Any

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsExpression,
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsRendererRange,
    QgsRuleBasedRenderer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtXml import QDomDocument

from .language import _, worded
from .manifest import MANIFEST

# The Temporal Controller's year. With the controller off it is NULL, and maps show the last.
SHOWN_YEAR = "year(@map_start_time)"
_NO_VALUE, _FAR = -2e9, 1e9
_FEW_REGIONS = 40


def theme_title(theme: dict[str, Any], years: list[int]) -> str:
    title = worded(theme["title"])
    return _("{title} since {year}", title, years[0]) if theme["base"] else title


def _value(theme: dict[str, Any], years: list[int], year: str) -> str:
    """The expression for the field of the last projected year that is not after ``year``."""
    if not theme["yearly"]:
        return QgsExpression.quotedColumnRef(theme["field"])
    values = [QgsExpression.quotedColumnRef(f"{theme['field']}_{each}") for each in years]
    if theme["base"]:
        values[0] = f'if("{theme["base"]}_{years[0]}" > 0, 0, NULL)'
    cases = (
        f"WHEN {year} < {following} THEN {value}" for following, value in zip(years[1:], values)
    )
    return f"CASE {' '.join(cases)} ELSE {values[-1]} END"


def apply_theme(
    layer: QgsVectorLayer, theme: dict[str, Any], years: list[int], year: str = SHOWN_YEAR
) -> None:
    """One feature a region serves every year, so the map is redrawn rather than filtered."""
    palette = theme["palette"]
    breaks, labels = palette["breaks"], map(worded, palette["labels"])
    classes = list(zip([-_FAR, *breaks], [*breaks, _FAR], palette["colours"], labels))
    # The first class that fits wins, so from the top each holds its lower break.
    classes.reverse()
    classes.append((_NO_VALUE, _NO_VALUE, MANIFEST["no_value_colour"], worded(palette["no_value"])))
    # Opaque, or Qt writes every border into a PDF as a filled shape, at many times the size.
    outline = {"outline_color": "#707070", "outline_width": "0.06"}
    if layer.featureCount() <= _FEW_REGIONS:  # neighbours of one class must not look like one
        outline = {"outline_color": "#505050", "outline_width": "0.2"}
    ranges = [
        QgsRendererRange(low, high, QgsFillSymbol.createSimple({"color": colour, **outline}), label)
        for low, high, colour, label in classes
    ]
    expression = f"coalesce({_value(theme, years, year)}, {_NO_VALUE:.0f})"
    layer.setRenderer(QgsGraduatedSymbolRenderer(expression, ranges))
    if theme["yearly"]:
        layer.temporalProperties().setMode(Qgis.VectorTemporalMode.RedrawLayerOnly)
        layer.temporalProperties().setIsActive(True)


def hatch_warnings(layer: QgsVectorLayer) -> None:
    """Show only the regions that have a warning, hatched, with its text as the map tip."""
    layer.setSubsetString('"warning" IS NOT NULL')
    hatch = {"color": "black", "style": "b_diagonal", "outline_width": "0.4"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsFillSymbol.createSimple(hatch)))
    layer.setMapTipTemplate("""[% replace("warning", array('&', '<'), array('&amp;', '&lt;')) %]""")


def apply_people(layer: QgsRasterLayer) -> None:
    """The first band, in the classes that the cells have as polygons."""
    fine = layer.rasterUnitsPerPixelY() < 0.001  # degrees: the mesh of 100 m
    palette = MANIFEST["fine_people_palette" if fine else "people_palette"]
    classes = zip([*palette["breaks"], math.inf], palette["colours"], palette["labels"])
    ramp = QgsColorRampShader(0, palette["breaks"][-1], None, QgsColorRampShader.Type.Discrete)
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(top, QColor(c), worded(label))
            for top, c, label in classes
        ]
    )
    shader = QgsRasterShader()
    shader.setRasterShaderFunction(ramp)
    layer.setRenderer(QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1, shader))
    layer.triggerRepaint()


def adopt_edits(layer: QgsVectorLayer, edited: QgsVectorLayer, year: str) -> None:
    """Take the filter of another layer of these regions, and its classes if it is this map."""
    layer.setSubsetString(edited.subsetString())
    theirs = edited.renderer()
    if isinstance(theirs, QgsGraduatedSymbolRenderer):
        expression = theirs.classAttribute().replace(SHOWN_YEAR, year)
        if expression == layer.renderer().classAttribute():
            layer.setRenderer(theirs.clone())
            layer.renderer().setClassAttribute(expression)


def apply_stored(layer: QgsVectorLayer, qml: str) -> None:
    """A style from the file, without the heading that the layer's name now carries."""
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document)
    if isinstance(layer.renderer(), QgsRuleBasedRenderer):
        root = QgsRuleBasedRenderer.Rule(None)
        for rule in layer.renderer().rootRule().descendants():
            if rule.symbol():
                root.appendChild(rule.clone())
        layer.setRenderer(QgsRuleBasedRenderer(root))


def set_aliases(layer: QgsVectorLayer, step: int) -> None:
    titles = {**MANIFEST["fields"], **MANIFEST["flows"].get(str(step), {})}
    for place, name in enumerate(layer.fields().names()):
        found = re.fullmatch(r"(?!below_\d+$)(.+)_(\d{4})", name)
        stem, year = found.groups() if found else (name, "")
        stem, __, group = stem.partition("_of_")
        below = re.fullmatch(r"below_(\d+)", stem)
        if below or stem in titles:
            title = (
                _("Probability of having fallen below {people:,}", int(below[1]))
                if below
                else worded(titles[stem])
            )
            if group:
                title = _("{title} ({group})", title, MANIFEST["groups"].get(group, group))
            layer.setFieldAlias(place, _("{title}, {year}", title, year) if year else title)
    if "name" in layer.fields().names():
        layer.setDisplayExpression('"name"')
