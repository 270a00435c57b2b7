"""What a GeoPackage of the engine's holds, read with SQLite alone."""

from __future__ import annotations

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

from .language import _, language
from .manifest import MANIFEST
from .work import Failure


class ResultFile:
    """``layers`` has each one's description, and ``about`` the provenance, if there is any."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.layers: dict[str, str] = dict(
            self.rows("SELECT table_name, description FROM gpkg_contents ORDER BY rowid")
        )
        stored = (
            self.rows("SELECT key, value FROM provenance") if "provenance" in self.layers else []
        )
        try:
            self.about = {key: json.loads(value) for key, value in stored}
        except (TypeError, ValueError):
            raise self.foreign() from None
        name, version = MANIFEST["result_format"]
        self.is_projection = self.about.get("format") == name
        if self.is_projection and self.about["format_version"] > version:
            raise Failure(
                _("{name} was written by a later geoproj. Upgrade the plugin.", path.name)
            )

    def foreign(self) -> Failure:
        return Failure(
            _(
                "{name} is not a geoproj result. Choose a GeoPackage that a projection wrote.",
                self.path.name,
            )
        )

    def rows(self, query: str, *values: Any) -> list[Any]:
        try:
            if not self.path.is_file():  # or SQLite would make one
                raise self.foreign()
            with closing(sqlite3.connect(self.path)) as database:
                return database.execute(query, values).fetchall()
        except sqlite3.Error:
            raise self.foreign() from None

    def uri(self, layer: str) -> str:
        return f"{self.path}|layername={layer}"

    def fields(self, layer: str) -> list[str]:
        return [name for (name,) in self.rows("SELECT name FROM pragma_table_info(?)", layer)]

    @property
    def maps(self) -> list[str]:
        """The layers with shapes."""
        shaped = {name for (name,) in self.rows("SELECT table_name FROM gpkg_geometry_columns")}
        return [name for name in self.layers if name in shaped]

    @property
    def synthetic(self) -> bool:
        return any(str(text).startswith("SYNTHETIC") for text in self.layers.values())

    @property
    def years(self) -> list[int]:
        """A projection's years, from the base."""
        return list(range(self.about["base_year"], self.about["until"] + 1, self.step))

    @property
    def step(self) -> int:
        return self.about.get("step", 5)

    @property
    def mapped_years(self) -> list[int]:
        """The years that the map layer has: in a very long yearly run, not all the late ones."""
        fields = set(self.fields("regions"))
        return [year for year in self.years if f"population_{year}" in fields]

    @property
    def day(self) -> tuple[int, int] | None:
        """The month and day of a yearly projection's counts, if they are known."""
        date = self.about.get("date")
        return (int(date[:2]), int(date[3:])) if date else None

    @property
    def caption(self) -> str:
        """What must be said wherever a projection shows."""
        caption = _("Projected by geoproj ({method}). Not official.", self.about["method"])
        if self.day:
            month = MANIFEST["months"][f"{self.day[0]:02}"]
            day = _("{day} {month}", self.day[1], month, context="a date")
            caption = _("{first} {second}", caption, _("Figures are for {day} of each year.", day))
        return _("SYNTHETIC data. {caption}", caption) if self.synthetic else caption

    def credit(self, own: str = "") -> str:
        """The method, the sources or the user's ``own`` credit, and that it is not official."""
        if not (lines := self.about.get("captions", {}).get(language())):  # of an older engine
            inputs = self.about["inputs"].values()
            names = dict.fromkeys(each.get("credit") or each["file"] or "" for each in inputs)
            lines = [self.caption, _("Source: {data}", "; ".join(filter(None, names)))]
        return "\n".join([lines[0], _("Source: {data}", own) if own else lines[1], *lines[2:]])

    def warnings(self, code: str | None) -> list[str]:
        """Those about the whole result, and about that region."""
        if "warnings" not in self.layers:
            return []
        rows = self.rows("SELECT warning FROM warnings WHERE code IS NULL OR code = ?", code)
        return [_("Warning: {text}", text) for (text,) in rows]

    def themes(self) -> list[dict[str, Any]]:
        """The manifest's maps that a projection has the fields for, in classes that suit it."""
        fields = self.fields("regions") if self.is_projection and "regions" in self.maps else []
        ending = f"_{self.about.get('until')}"
        held = [t for t in MANIFEST["themes"] if t["field"] + ending * t["yearly"] in fields]
        if self.step == 1 and len(self.years) - 1 <= MANIFEST["finer_years"]:
            return [{**theme, "palette": theme["finer_palette"]} for theme in held]
        return held

    def styles(self, layer: str) -> list[tuple[str, str]]:
        """The stored styles' titles and QML."""
        if "layer_styles" not in self.layers:
            return []
        query = "SELECT styleName, styleQML FROM layer_styles WHERE f_table_name = ? ORDER BY id"
        return self.rows(query, layer)
