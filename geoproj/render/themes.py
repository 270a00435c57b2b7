"""The maps that a result has, and the classes in which each indicator is drawn."""

from collections.abc import Sequence
from typing import NamedTuple

from geoproj.core.arrays import Column
from geoproj.formats.geopackage import Style
from geoproj.i18n.text import Language, Text
from geoproj.i18n.titles import heading
from geoproj.japan import sustainability
from geoproj.render import palettes, qgis_styles
from geoproj.results.result import Result


class Theme(NamedTuple):
    """A map of ``regions``: of ``field``, or if ``yearly`` of ``field_YEAR``.

    A yearly theme with a ``base`` has no field for the base year, where it is 0 wherever the
    field ``base_YEAR`` is not.
    """

    field: str
    title: Text
    palette: palettes.Palette
    yearly: bool = False
    base: str | None = None


THEMES = (
    Theme(
        "change_pct", Text("Population change", "人口増減率"), palettes.CHANGE, True, "population"
    ),
    Theme("age_65_plus_pct", Text("Aged 65 and over", "高齢化率"), palettes.AGEING, True),
    Theme(
        "women_20_39_change_pct",
        Text("Change in women aged 20–39", "20～39歳女性人口の増減率"),
        palettes.CHANGE,
        True,
        "women_20_39",
    ),
    Theme(
        "migration_raw_pct",
        Text("Five-year net migration, raw", "5年間の純移動率（実績）"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_smoothed_pct",
        Text("Five-year net migration, smoothed", "5年間の純移動率（平滑化後）"),
        palettes.MIGRATION,
    ),
    Theme(
        "migration_initial_pct",
        Text("Five-year net migration, assumed", "5年間の純移動率（仮定値）"),
        palettes.MIGRATION,
    ),
)


# The other indicators' classes are fitted to their values.
_FIXED_CLASSES = {
    "change_pct": palettes.CHANGE,
    "women_20_39_change_pct": palettes.CHANGE,
    "population_index": palettes.INDEX,
    "age_65_plus_pct": palettes.AGEING,
    "sustainability": palettes.SUSTAINABILITY,
}


def palette_for(indicator: str, values: Column) -> palettes.Palette:
    return _FIXED_CLASSES.get(indicator) or palettes.fitted_to(values.astype(float).ravel(), 2)


def _map_themes(result: Result) -> list[tuple[str, str, palettes.Palette]]:
    """The fields of ``regions`` worth a map, each with its heading and palette."""
    base, until = result.provenance["base_year"], result.provenance["until"]
    themes = []
    for theme in THEMES:
        field, heading = theme.field, theme.title.en
        if theme.yearly:
            field += f"_{until}"
            heading += f", {base}–{until}" if theme.base else f", {until}"
        if field in result.regions:
            themes.append((field, heading, theme.palette))
    return themes


def result_styles(result: Result) -> list[Style]:
    """The QGIS styles that a result's GeoPackage carries."""
    mark = " (synthetic)" if result.provenance["synthetic"] else ""
    styles = [
        qgis_styles.choropleth("regions", field, heading + mark, palette)
        for field, heading, palette in _map_themes(result)
    ]
    return styles + [qgis_styles.links("links")] * ("links" in result.tables)


def map_heading(indicator: str, years: Sequence[int], year: int, language: Language) -> str:
    """An indicator's title, with the year or years that it is of."""
    start, base = None, years[0]
    if indicator == "sustainability":
        start, year = base, base + sustainability.YEARS
    elif indicator.endswith("change_pct"):
        start = base
    elif indicator.endswith("change"):
        start = year - (years[1] - base)
    title = heading(indicator, language)
    if start is None:
        return Text(f"{title}, {year}", f"{title} {year}年").of(language)
    return Text(f"{title}, {start}–{year}", f"{title} {start}→{year}年").of(language)
