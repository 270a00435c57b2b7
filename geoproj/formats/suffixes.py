"""File formats by extension, which definitions offer and writers write."""

# Of a map layer with its tables. A .zip holds a shapefile's parts.
EXPORTS = (".gpkg", ".geojson", ".fgb", ".parquet", ".shp", ".zip", ".xlsx", ".csv", ".csv.gz")
PICTURES = (".png", ".svg", ".pdf")
RASTERS = (".tif", ".tiff")
