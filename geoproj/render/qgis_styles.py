"""QGIS layer styles (QML) that version 3.22 and later read from a GeoPackage."""

from xml.etree.ElementTree import Element, SubElement, tostring

from geoproj.formats.geopackage import Style, identifier
from geoproj.i18n import Words, _
from geoproj.i18n.messages import Language, worded
from geoproj.i18n.titles import FIELDS, LAYERS
from geoproj.render.palettes import NO_VALUE_COLOUR, Palette


def choropleth(
    layer: str,
    field: str,
    about: Words,
    palette: Palette,
    language: Language,
    synthetic: bool,
    *,
    warned: bool = False,
) -> Style:
    """A style that colours ``field`` by class. It uses rules, as graduated classes hide NULL.

    If the layer is ``warned``, the regions with a ``warning`` are hatched as well.
    """
    title = worded(_("{title} (synthetic)", about) if synthetic else about, language)
    renderer = Element("renderer-v2", type="RuleRenderer")
    rules = SubElement(renderer, "rules", key="root")
    heading = SubElement(rules, "rule", key="heading", label=title)
    symbols = SubElement(renderer, "symbols")
    column = identifier(field)
    lower = [[], *([f"{column} >= {value}"] for value in palette.breaks)]
    upper = [*([f"{column} < {value}"] for value in palette.breaks), []]
    filters = [" AND ".join(low + high) for low, high in zip(lower, upper, strict=True)]
    filters = [f"{column} = '{name}'" for name in palette.names] or filters
    classes = [*zip(filters, palette.labels(language), palette.colours, strict=True)][::-1]
    no_value = worded(palette.no_value, language)
    classes.append((f"{column} IS NULL", no_value, NO_VALUE_COLOUR))
    for number, (condition, label, colour) in enumerate(classes):
        name = str(number)
        SubElement(heading, "rule", key=name, filter=condition, label=label, symbol=name)
        outline = {"outline_color": "80,80,80,70", "outline_width": "0.05"}
        symbols.append(_symbol(name, "fill", "SimpleFill", {"color": _rgba(colour), **outline}))
    if warned:
        rule = {"filter": '"warning" IS NOT NULL', "label": worded(FIELDS["warning"], language)}
        SubElement(heading, "rule", rule, key="warning", symbol="warning")
        hatch = {"color": "0,0,0,255", "style": "b_diagonal", "outline_width": "0.4"}
        symbols.append(_symbol("warning", "fill", "SimpleFill", hatch))
    return Style(layer, title, _document(renderer))


def links(layer: str, language: Language) -> Style:
    renderer = Element("renderer-v2", type="singleSymbol")
    line = {"line_color": "40,40,40,160", "line_width": "0.15"}
    SubElement(renderer, "symbols").append(_symbol("0", "line", "SimpleLine", line))
    return Style(layer, worded(LAYERS["links"], language), _document(renderer))


def _rgba(colour: str) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), 255]))


def _symbol(name: str, kind: str, symbol_class: str, properties: dict[str, str]) -> Element:
    symbol = Element("symbol", name=name, type=kind, alpha="1")
    layer = SubElement(symbol, "layer", {"class": symbol_class, "enabled": "1"})
    options = SubElement(layer, "Option", type="Map")
    for key, value in properties.items():
        SubElement(options, "Option", name=key, type="QString", value=value)
    return symbol


def _document(renderer: Element) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    root.append(renderer)
    return tostring(root, encoding="unicode")
