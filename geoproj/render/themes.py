"""The maps that a result has, and the classes in which each indicator is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

from geoproj.core.arrays import Column
from geoproj.formats.geopackage import Style
from geoproj.i18n import Message, Words, _
from geoproj.i18n.titles import INDICATORS, dated
from geoproj.japan import sustainability
from geoproj.render import palettes
from geoproj.render.qgis_styles import choropleth, links
from geoproj.results.result import Result


class Theme(NamedTuple):
    """A map of ``regions``: of ``field``, or if ``yearly`` of ``field_YEAR``.

    A theme with a ``base`` shows change, and has no field for the base year. Its value there is 0,
    or missing where the field ``base_YEAR`` is 0.
    """

    field: str
    title: Message
    palette: palettes.Palette
    yearly: bool = False
    base: str | None = None


THEMES = (
    Theme("change_pct", _("Population change"), palettes.CHANGE, True, "population"),
    Theme("age_65_plus_pct", _("Aged 65 and over"), palettes.AGEING, True),
    Theme(
        "women_20_39_change_pct",
        _("Change in women aged 20–39"),
        palettes.CHANGE,
        True,
        "women_20_39",
    ),
    Theme(
        "migration_raw_pct",
        _("Five-year net migration, raw"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_smoothed_pct",
        _("Five-year net migration, smoothed"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_initial_pct",
        _("Five-year net migration, assumed"),
        palettes.MIGRATION,
    ),
    # New ones come last, since QGIS takes these by number.
    Theme("density", _("Persons a hectare"), palettes.DENSITY, True),
)


# The other indicators' classes are fitted to their values.
_FIXED_CLASSES = {
    "change_pct": palettes.CHANGE,
    "women_20_39_change_pct": palettes.CHANGE,
    "population_index": palettes.INDEX,
    "age_65_plus_pct": palettes.AGEING,
    "density": palettes.DENSITY,
    "sustainability": palettes.SUSTAINABILITY,
}


def palette_for(indicator: str, values: Column, years: Sequence[int]) -> palettes.Palette:
    if indicator in _FIXED_CLASSES:
        return palettes.for_years(_FIXED_CLASSES[indicator], years)
    return palettes.fitted_to(values.astype(float).ravel(), 2)


def result_styles(result: Result) -> list[Style]:
    """The QGIS styles that a result's GeoPackage carries: one for each theme that it has."""
    about, styles = result.provenance, []
    base, until, language = about["base_year"], about["until"], about["language"]
    for theme in THEMES:
        field, title = theme.field, theme.title
        if theme.yearly:
            field += f"_{until}"
            title = _from_to(title, base, until) if theme.base else dated(title, until)
        if field in result.regions:
            styles.append(
                choropleth(
                    "regions",
                    field,
                    title,
                    palettes.for_years(theme.palette, range(base, until + 1, about["step"])),
                    language,
                    about["synthetic"],
                    warned="warning" in result.regions,
                )
            )
    return styles + ([links("links", language)] if "links" in result.tables else [])


def _from_to(title: Words, start: int, end: int) -> Message:
    return _("{title}, {start}–{end}", title, start, end)


def map_heading(indicator: str, years: Sequence[int], year: int) -> Message:
    """An indicator's title, with the year or years that it is of."""
    start, base = None, years[0]
    if indicator == "sustainability":
        start, year = base, base + sustainability.YEARS
    elif indicator.endswith("change_pct"):
        start = base
    elif indicator.endswith("change"):
        start = year - (years[1] - base)
    title = INDICATORS[indicator].title
    return dated(title, year) if start is None else _from_to(title, start, year)
