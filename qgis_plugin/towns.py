"""One region's figures from a result, for the charts."""

from __future__ import annotations

from .charts import Town
from .language import _, worded
from .manifest import MANIFEST
from .result_file import ResultFile

_SERIES = {"age_0_14": "0–14", "age_15_64": "15–64", "age_65_plus": "65+"}
_CHILDREN = ("age_0_5", "age_6_11")


def read_town(result: ResultFile, code: str) -> Town:
    [(name,)] = result.rows("SELECT name FROM regions WHERE code = ?", code)
    cells = result.rows(
        "SELECT year, sex, age, population FROM population WHERE code = ? ORDER BY year, age", code
    )
    people: dict[int, list[list[float]]] = {year: [[], []] for year in result.years}
    for year, sex, __, count in cells:
        people[year][sex == "female"].append(count)
    columns = {"population": _("Total")}
    columns.update(
        (column, label) for column, label in _SERIES.items() if column in result.fields("summary")
    )

    def by_year(column: str) -> list[float]:
        # The column is one of our own names. The mark is for the scan of plugins.qgis.org.
        query = f"SELECT {column} FROM summary WHERE code = ? ORDER BY year"  # nosec B608
        return [value for (value,) in result.rows(query, code)]

    level = result.about.get("intervals", {}).get("level")
    bounds = {
        label: [
            by_year(side if column == "population" else f"{column}_{side}")
            for side in ("lower", "upper")
        ]
        for column, label in columns.items()
        if level
    }
    series = {label: by_year(column) for column, label in columns.items()}
    details = {}
    if result.step == 1:  # what a town's yearly plans are about
        details = {worded(MANIFEST["fields"][column]): by_year(column) for column in _CHILDREN}
    if "groups" in result.layers:
        query = 'SELECT "group", population FROM groups WHERE code = ? ORDER BY "group", year'
        for group, count in result.rows(query, code):
            details.setdefault(worded(MANIFEST["groups"].get(group, group)), []).append(count)
    return Town(name, sorted({cell[2] for cell in cells}), people, series, bounds, level, details)
