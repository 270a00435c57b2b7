"""A result as a picture, or as a layer in another format."""

from pathlib import Path

import numpy as np

from geoproj.core.arrays import Column
from geoproj.core.errors import InputError, listed
from geoproj.core.selection import selected
from geoproj.formats.files import format_of
from geoproj.formats.suffixes import EXPORTS, PICTURES
from geoproj.formats.vector import region_layer
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.i18n.titles import INDICATORS
from geoproj.operations.map.definition import MapParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.parameters import rising_numbers
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.render import palettes, qgis_styles
from geoproj.render.map_layout import lay_out
from geoproj.render.map_picture import Panel, Picture, write_picture
from geoproj.render.themes import map_heading, palette_for
from geoproj.results.exports import write_export
from geoproj.results.frames import by_year, wide
from geoproj.results.stored import Stored, open_result

_MOST_PANELS, _MOST_BREAKS = 6, 11


def run(parameters: MapParameters) -> Outcome:
    p, stored = parameters, open_result(parameters.result)
    stored = stored.only(selected(stored.regions, p.select))
    regions, years, at = stored.regions, stored.years, stored.year_index(p.year)
    boundaries, everyone = stored.shapes(_("a map")), np.ones(len(stored.regions), dtype=bool)
    highlighted = selected(regions, p.highlight, option("highlight")) if p.highlight else ~everyone
    drawn = list(dict.fromkeys(p.indicator or ["change_pct"]))
    values = _values(stored, drawn if p.indicator else None)
    caption = caption_for(p, regions, [stored.about])

    panels = []
    for name in drawn:
        if p.breaks:
            palette = _own_palette(p.breaks, drawn)
        else:
            palette = palette_for(name, values[name][at], years)
        title = caption.say(map_heading(name, years, years[at]))
        panels.append(Panel(title, palette.numbers(values[name][at]), palette))

    shown = slice(None) if p.year is None else slice(at, at + 1)
    values = {name: each[shown] for name, each in values.items()}
    lasting = {name: values[name][0] for name in values.keys() & {"sustainability"}}
    yearly = {name: each for name, each in values.items() if name not in lasting}
    layer = region_layer(
        regions, wide(years[shown], yearly, years[0]) | lasting, everyone, boundaries
    )
    summary = by_year(regions.codes, np.array(years[shown]), {}, values)
    summary.insert(1, "name", np.repeat(regions.names, len(years[shown])))
    tables = {"regions": layer, "summary": summary}
    styles = [
        qgis_styles.choropleth(
            "regions",
            field,
            panel.heading,
            panel.palette,
            caption.language,
            caption.synthetic,
            warned=bool(caption.doubted),
        )
        for name, panel in zip(drawn, panels, strict=True)
        if (field := name if name in lasting else f"{name}_{years[at]}") in layer
    ]

    def write(path: Path) -> None:
        if format_of(path, PICTURES + EXPORTS) in EXPORTS:
            write_export(path, tables, summary, caption, styles)
        elif len(panels) > _MOST_PANELS:
            cause = _("a picture holds {most_panels} maps", _MOST_PANELS)
            raise InputError(option("indicator"), cause, _("Give fewer"))
        else:
            layout = lay_out(boundaries)
            picture = Picture(
                regions, layout, panels, p.title, caption, highlighted, p.labels, p.dpi
            )
            write_picture(picture, path)

    return deliverable_outcome(p, tables, caption, write, tables)


def _values(stored: Stored, names: list[str] | None) -> dict[str, Column]:
    held = [name for name in INDICATORS if name in stored.tables["summary"]]
    if absent := [name for name in names or ["change_pct"] if name not in held]:
        cause = _("it has no {absent}, since {why}", absent[0], _why_absent(absent[0], stored))
        fix = _("Give {--indicator} one of {held}", listed(held, 30))
        raise InputError(stored.name, cause, fix)
    return {name: stored.by_year(name) for name in names or held}


def _why_absent(indicator: str, stored: Stored) -> Message:
    if indicator == "age_0_5":
        return _("only the yearly methods give that")
    if indicator == "density":
        return _("only {@zones} gives that")
    if indicator != "sustainability":
        return _("its ages end too low")
    if stored.about["step"] == 1:
        return _("only the five-year methods give that")
    return _("it is shorter than 30 years")


def _own_palette(text: str, names: list[str]) -> palettes.Palette:
    breaks = rising_numbers(text, option("breaks"), "-40,-20,0")
    if len(names) > 1 or names[0] == "sustainability" or len(breaks) > _MOST_BREAKS:
        cause = _(
            "it takes up to {most_breaks} breaks, for one indicator that is a number", _MOST_BREAKS
        )
        raise InputError(option("breaks"), cause, _("Give fewer, or leave it out"))
    middle = 0 if "change" in names[0] else 100 if names[0] == "population_index" else None
    return palettes.with_breaks(breaks, middle)
