"""GeoTIFFs on the mesh's own grid, in and out."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import MemoryFile
from rasterio.warp import Resampling, reproject
from rasterio.windows import Window

from geoproj.core.arrays import Column, Floats
from geoproj.core.errors import InputError
from geoproj.core.regions import Grouping
from geoproj.core.source import Source
from geoproj.formats.files import existing_path
from geoproj.formats.plain_paths import gdal_input
from geoproj.i18n import _
from geoproj.japan import mesh
from geoproj.japan.mesh import Cells

_TILE = 256


def _transform(split: int, top_row: int, first_column: int) -> rasterio.Affine:
    width, height = mesh.cell_size(split)
    west, north = mesh.WEST + first_column * width, (top_row + 1) * height
    return rasterio.Affine(width, 0, west, 0, -height, north)


def read_weights(source: Source, bounds: Column, split: int) -> tuple[Cells, Floats]:
    """The first band summed into the cells within ``bounds``; only those that get anything."""
    if source.path is None:
        raise InputError(source.name, _("it is not a file"), _("Give the path of a GeoTIFF"))
    rows, columns = mesh.span(bounds, split)
    sums = np.zeros((len(rows), len(columns)), dtype=np.float32)
    try:
        with (
            warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
            gdal_input(existing_path(source)) as path,
            # Other drivers, which GDAL picks by content, can be made to read other files.
            rasterio.open(path, driver="GTiff") as raster,
        ):
            if raster.crs is None or raster.transform.is_identity:
                fix = _("Give it one, as QGIS's Assign Projection does")
                raise InputError(source.name, _("it has no coordinate reference system (CRS)"), fix)
            floating = raster.dtypes[0].startswith("float")
            reproject(
                rasterio.band(raster, 1),
                sums,
                src_nodata=np.nan if raster.nodata is None and floating else raster.nodata,
                dst_transform=_transform(split, rows[-1], columns[0]),
                dst_crs=mesh.CRS,
                dst_nodata=np.nan,  # rasterio takes 0 for none
                resampling=Resampling.sum,
            )
    except (RasterioError, CPLE_BaseError):
        cause = _("it cannot be read as a GeoTIFF on the earth")
        raise InputError(source.name, cause, _("Save it again as GeoTIFF, with its CRS")) from None
    if (sums < 0).any() or np.isinf(sums).any():
        cause = _("it has negative or infinite values")
        raise InputError(source.name, cause, _("Declare the value that means no data"))
    down, across = np.nonzero(sums > 1e-7 * np.nanmax(sums, initial=0))  # not mere rounding
    return Cells.at(split, rows[-1] - down, columns[0] + across), sums[down, across].astype(float)


def write_raster(
    path: Path,
    cells: Cells,
    bands: Mapping[str, Floats],
    titles: Sequence[str],
    years: str,
    description: str,
) -> None:
    """A cloud-optimised GeoTIFF, written a tile at a time. 0 is no data."""
    top, left = int(cells.rows.max()), int(cells.columns.min())
    down, across = top - cells.rows, cells.columns - left
    height, width = int(down.max()) + 1, int(across.max()) + 1
    values = np.array(list(bands.values()), dtype=np.float32)
    tiles = Grouping.of(down // _TILE * width + across // _TILE)
    members = np.split(np.argsort(tiles.index), np.cumsum(np.bincount(tiles.index))[:-1])
    # In memory, because GDAL does not report that a disk is full.
    with MemoryFile() as plain, MemoryFile() as optimised:
        with plain.open(
            driver="GTiff",
            width=width,
            height=height,
            count=len(bands),
            dtype="float32",
            crs=mesh.CRS,
            transform=_transform(cells.split, top, left),
            nodata=0,
            tiled=True,
            sparse_ok=True,
            compress="deflate",
        ) as raster:
            for own in members:
                y, x = (int(places[own[0]]) // _TILE * _TILE for places in (down, across))
                window = Window(x, y, min(_TILE, width - x), min(_TILE, height - y))
                tile = np.zeros((len(bands), window.height, window.width), dtype=np.float32)
                tile[:, down[own] - y, across[own] - x] = values[:, own]
                raster.write(tile, window=window)
            raster.descriptions = tuple(bands)
            raster.units = tuple("%" if "_pct" in name else "persons" for name in bands)
            raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=description, YEAR=years)
            for band, title in enumerate(titles, start=1):
                raster.update_tags(band, TITLE=title)
        rasterio.shutil.copy(
            plain.name, optimised.name, driver="COG", compress="deflate", resampling="average"
        )
        path.write_bytes(optimised.read())
