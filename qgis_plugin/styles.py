"""Renderers and aliases for a result's layers."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from qgis.core import (
    Qgis,
    QgsColorRampShader,
    QgsExpression,
    QgsFeatureRenderer,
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
from qgis.PyQt.QtGui import QColor, qGray
from qgis.PyQt.QtXml import QDomDocument

from .language import _, worded
from .manifest import MANIFEST

# The Temporal Controller's year. With the controller off it is NULL, and maps show the last.
SHOWN_YEAR = "year(@map_start_time)"
_NO_VALUE, _FAR = -2e9, 1e9
_FEW_REGIONS = 40
_DARK = 110  # of 255: a fill on which a grey border would vanish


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

    def symbol(colour: str) -> QgsFillSymbol:
        pale = {"outline_color": "#e8e8e8"} if qGray(QColor(colour).rgb()) < _DARK else {}
        return QgsFillSymbol.createSimple({"color": colour, **outline, **pale})

    ranges = [QgsRendererRange(low, high, symbol(c), label) for low, high, c, label in classes]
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


class Edits(NamedTuple):
    """A user's filter and renderer, copied so that another thread may read them."""

    subset: str
    renderer: QgsFeatureRenderer | None

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> Edits:
        return cls(layer.subsetString(), layer.renderer() and layer.renderer().clone())


def adopt_edits(layer: QgsVectorLayer, edited: Edits, year: str) -> bool:
    """Take the filter of another layer of these regions, and its classes if it is this map.

    Returns whether it now has other classes than it had.
    """
    layer.setSubsetString(edited.subset)
    ours, theirs = layer.renderer(), edited.renderer
    if not isinstance(theirs, QgsGraduatedSymbolRenderer):
        return False
    if theirs.classAttribute().replace(SHOWN_YEAR, year) != (value := ours.classAttribute()):
        return False
    changed = [r.label() for r in theirs.ranges()] != [r.label() for r in ours.ranges()]
    layer.setRenderer(theirs.clone())
    layer.renderer().setClassAttribute(value)
    return changed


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
