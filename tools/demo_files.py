"""Where the demo's files go, and how its layers are written."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path

import shapely

FOLDER = Path(__file__).parents[1] / "boundaries"


def write_layer(
    name: str, features: Iterable[tuple[Mapping[str, object], shapely.Geometry]]
) -> None:
    """GeoJSON with a line for each feature: its fields and its shape."""
    rows = (
        {
            "type": "Feature",
            "properties": fields,
            "geometry": shapely.orient_polygons(shape).__geo_interface__,
        }
        for fields, shape in features
    )
    lines = ",\n".join(json.dumps(row, separators=(",", ":"), ensure_ascii=False) for row in rows)
    text = f'{{"type":"FeatureCollection","name":"{name}","features":[\n{lines}\n]}}\n'
    (FOLDER / f"{name}.geojson").write_text(text, "utf-8")
