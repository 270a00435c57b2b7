"""File formats by media type."""

from pathlib import PurePath

CSV = "text/csv"
JSON = "application/json"
GEOJSON = "application/geo+json"
GEOPACKAGE = "application/geopackage+sqlite3"
GAL = "text/x-gal"
GZIP = "application/gzip"
ZIP = "application/zip"
XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
YAML = "application/yaml"
GEOTIFF = "image/tiff"
BYTES = "application/octet-stream"

BY_SUFFIX = {
    ".geojson": GEOJSON,
    ".csv": CSV,
    ".gpkg": GEOPACKAGE,
    ".csv.gz": GZIP,
    ".gal": GAL,
    ".xlsx": XLSX,
    ".xls": "application/vnd.ms-excel",
    ".ods": "application/vnd.oasis.opendocument.spreadsheet",
    ".zip": ZIP,
    ".json": JSON,
    ".parquet": "application/vnd.apache.parquet",
    ".fgb": "application/flatgeobuf",
    ".yaml": YAML,
    ".tif": GEOTIFF,
    ".html": "text/html",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".pdf": "application/pdf",
}
# What each kind of data input takes.
ACCEPTED = {
    "table": (
        CSV,
        JSON,
        GEOJSON,
        GAL,
        GEOPACKAGE,
        GZIP,
        *map(BY_SUFFIX.__getitem__, (".xlsx", ".xls", ".ods", ".zip", ".parquet")),
    ),
    "layer": (GEOJSON, GEOPACKAGE, ZIP, GZIP),
    "document": (YAML, XLSX, JSON),
    "raster": (GEOTIFF,),
    "workbook": (XLSX, BY_SUFFIX[".xls"], BY_SUFFIX[".ods"]),
}
ACCEPTED["features"] = tuple(kind for kind in ACCEPTED["table"] if kind != GAL)
# In place of a result, vision takes a base population.
ACCEPTED["result"] = (GEOPACKAGE, CSV, GZIP, XLSX)


def essence(media_type: str) -> str:
    """The media type in lower case, without parameters such as the character set."""
    return media_type.partition(";")[0].strip().lower()


def suffix_of(file: PurePath) -> str:
    name = file.name.lower()
    return next((suffix for suffix in BY_SUFFIX if name.endswith(suffix)), file.suffix)


def type_of(file: PurePath) -> str:
    return BY_SUFFIX.get(suffix_of(file), BYTES)


def is_json(media_type: str) -> bool:
    return media_type == JSON or media_type.endswith("+json")


def is_binary(media_type: str) -> bool:
    return not (media_type.startswith("text/") or is_json(media_type) or media_type == YAML)


def content_type(media_type: str) -> str:
    return f"{media_type}; charset=utf-8" if media_type.startswith("text/") else media_type
