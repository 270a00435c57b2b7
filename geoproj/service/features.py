"""The layers of a result GeoPackage as GeoJSON features."""

import functools
import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

from geoproj.core.arrays import Column, Ints
from geoproj.formats.geopackage import identifier
from geoproj.formats.plain_paths import finished_database, gdal_input

_DECIMALS = 7  # of a degree: a centimetre, as in the GeoJSON export


@functools.lru_cache(maxsize=4)
def _shapes(path: Path, name: str) -> tuple[Ints, Column]:
    """A layer's sorted ids and its shapes as RFC 7946 wants them. Cached: results never change."""
    with gdal_input(path) as plain:
        frame = pyogrio.read_dataframe(plain, name, columns=[], fid_as_index=True).sort_index()
    shapes = shapely.orient_polygons(frame.geometry.to_crs(4326).to_numpy())
    return frame.index.to_numpy(), shapely.transform(shapes, lambda xy: xy.round(_DECIMALS))


class Features:
    """A layer's rows. ``fields`` has their types, and only a ``mapped`` layer gives its shapes."""

    def __init__(self, path: Path, layer: str, *, mapped: bool = False) -> None:
        self._path, self._layer, self._mapped = path, layer, mapped
        columns = self._query("SELECT name, type, pk FROM pragma_table_info(?)", [layer])
        shapes = self._query(
            "SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", [layer]
        )
        self.fields = {
            name: kind for name, kind, key in columns if not key and (name,) not in shapes
        }

    def _query(self, query: str, values: Sequence[Any]) -> list[Any]:
        with finished_database(self._path) as database:
            return database.execute(query, values).fetchall()

    def page(
        self, limit: int, offset: int, equal: Mapping[str, Any], bbox: Sequence[float] | None
    ) -> tuple[list[dict[str, Any]], int]:
        """The features whose fields are ``equal``, and how many there are in all.

        As the standard asks, a row with no shape is in every ``bbox``.
        """
        clauses = ["1", *(f"{identifier(field)} = ?" for field in equal)]
        values = list(equal.values())
        if bbox and self._mapped:
            west, south, east, north = bbox
            spans = [(west, east)] if west <= east else [(west, 180), (-180, east)]
            ids, shapes = _shapes(self._path, self._layer)
            boxes = [
                shapely.envelope(shapely.linestrings([(w, south), (e, north)])) for w, e in spans
            ]
            inside = np.any(
                [shapely.intersects(shapes, shapely.make_valid(b)) for b in boxes], axis=0
            )
            clauses.append("fid IN (SELECT value FROM json_each(?))")
            values.append(json.dumps(ids[inside].tolist()))
        source = f"FROM {identifier(self._layer)} WHERE {' AND '.join(clauses)}"
        rows = self._query(
            f"SELECT {', '.join(['fid', *map(identifier, self.fields)])} {source} "
            "ORDER BY fid LIMIT ? OFFSET ?",
            [*values, limit, offset],
        )
        return self._features(rows), self._query(f"SELECT count(*) {source}", values)[0][0]

    def _features(self, rows: list[Any]) -> list[dict[str, Any]]:
        geometries = [None] * len(rows)
        if self._mapped and rows:
            ids, shapes = _shapes(self._path, self._layer)
            texts = shapely.to_geojson(shapes[np.searchsorted(ids, [row[0] for row in rows])])
            geometries = list(map(json.loads, texts))
        return [
            {"type": "Feature", "id": fid, "geometry": shape, "properties": self._properties(cells)}
            for (fid, *cells), shape in zip(rows, geometries, strict=True)
        ]

    def _properties(self, cells: Sequence[Any]) -> dict[str, Any]:
        return {
            name: None
            if cell is None or (isinstance(cell, float) and not math.isfinite(cell))
            else bool(cell)
            if kind == "BOOLEAN"
            else cell
            for (name, kind), cell in zip(self.fields.items(), cells, strict=True)
        }
