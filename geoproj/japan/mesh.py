"""Japan's standard regional mesh (JIS X 0410), as rows and columns from 0°N, 100°E."""

import re
from dataclasses import dataclass

import numpy as np
import shapely

from geoproj.core.arrays import Column, Flags, Ints, Labels

CRS = "EPSG:6668"
# The cells along each side of a 1 km cell.
SIZES = {"1km": 1, "500m": 2, "250m": 4, "100m": 10}
# A 100 m cell (1/10 細分区画) has its row and column after the 1 km code. The others are halvings.
TENTHS = SIZES["100m"]
CODE = re.compile(r"[0-9]{4}[0-7]{2}[0-9]{2}[1-4]{0,3}")
CODE_OF_TENTH = re.compile(r"[0-9]{4}[0-7]{2}[0-9]{4}")
WEST, EAST, NORTH = 100, 180, 66
_ROWS_A_DEGREE, _COLUMNS_A_DEGREE = 120, 80
_WIDTH = 1 << 17  # more than the columns of the finest mesh


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells of which ``split`` make up each side of a 1 km cell. ``keys`` hold row and column."""

    split: int
    keys: Ints

    @classmethod
    def at(cls, split: int, rows: Ints, columns: Ints) -> "Cells":
        return cls(split, rows * _WIDTH + columns)

    @classmethod
    def of(cls, codes: Labels, *, tenths: bool = False) -> "Cells":
        """From codes of one length that match ``CODE``, or with ``tenths`` ``CODE_OF_TENTH``."""
        digits = np.frombuffer("".join(codes).encode(), np.uint8).reshape(len(codes), -1).T
        d = digits.astype(np.intp) - ord("0")
        rows = (10 * d[0] + d[1]) * 80 + 10 * d[4] + d[6]
        columns = (10 * d[2] + d[3]) * 80 + 10 * d[5] + d[7]
        if tenths:
            return cls.at(TENTHS, TENTHS * rows + d[8], TENTHS * columns + d[9])
        for quarter in d[8:] - 1:
            rows, columns = 2 * rows + quarter // 2, 2 * columns + quarter % 2
        return cls.at(2 ** (len(d) - 8), rows, columns)

    @classmethod
    def around(cls, shapes: Column, split: int) -> "Cells":
        """The cells that meet the bounding box of any part of ``shapes``."""
        found = [np.empty(0, dtype=np.intp)]
        for bounds in shapely.bounds(shapely.get_parts(shapes)):
            rows, columns = span(bounds, split)
            found.append(cls.at(split, np.array(rows)[:, None], np.array(columns)).keys.ravel())
        return cls(split, np.unique(np.concatenate(found)))

    def __len__(self) -> int:
        return len(self.keys)

    @property
    def rows(self) -> Ints:
        return self.keys // _WIDTH

    @property
    def columns(self) -> Ints:
        return self.keys % _WIDTH

    def only(self, wanted: Flags | Ints) -> "Cells":
        return Cells(self.split, self.keys[wanted])

    def coarser(self, split: int) -> "Cells":
        """The cell of that size in which each lies."""
        times = self.split // split
        return Cells.at(split, self.rows // times, self.columns // times)

    def overlaps(self, split: int) -> tuple[Ints, "Cells", Column]:
        """Each overlap with a cell of another size: our index, that cell, and the rectangle."""
        reach = np.arange(-(-split // self.split) + 1)
        lines = np.stack([self.rows, self.columns])[..., None]
        others = lines * split // self.split + reach
        # In units that both sizes are whole numbers of.
        low = np.maximum(lines * split, others * self.split)
        high = np.minimum((lines + 1) * split, (others + 1) * self.split)
        own, up, across = np.nonzero((high > low)[0][:, :, None] & (high > low)[1][:, None, :])
        width, height = cell_size(split * self.split)
        west, east = (WEST + edge[1, own, across] * width for edge in (low, high))
        south, north = (edge[0, own, up] * height for edge in (low, high))
        cells = Cells.at(split, others[0, own, up], others[1, own, across])
        return own, cells, shapely.box(west, south, east, north)

    @property
    def codes(self) -> Labels:
        rows, columns = self.rows // self.split, self.columns // self.split
        number = (
            (rows // 80 * 100 + columns // 80) * 100 + rows % 80 // 10 * 10 + columns % 80 // 10
        )
        number = number * 100 + rows % 10 * 10 + columns % 10
        if self.split == TENTHS:
            number = number * 100 + self.rows % TENTHS * 10 + self.columns % TENTHS
            return np.char.zfill(number.astype(str), 10).astype(object)
        halvings = self.split.bit_length() - 1
        for bit in reversed(range(halvings)):
            number = 10 * number + 1 + 2 * (self.rows >> bit & 1) + (self.columns >> bit & 1)
        return np.char.zfill(number.astype(str), 8 + halvings).astype(object)

    @property
    def boxes(self) -> Column:
        width, height = cell_size(self.split)
        x, y = self.columns, self.rows
        return shapely.box(WEST + x * width, y * height, WEST + (x + 1) * width, (y + 1) * height)


def cell_size(split: int) -> tuple[float, float]:
    """Width and height in degrees."""
    return 1 / (_COLUMNS_A_DEGREE * split), 1 / (_ROWS_A_DEGREE * split)


def sides(split: int) -> tuple[float, float]:
    """Height and width in kilometres, at 35°N."""
    return 0.925 / split, 1.14 / split


def span(bounds: Column, split: int) -> tuple[range, range]:
    """The rows and the columns that cover west, south, east and north."""
    width, height = cell_size(split)
    west, south, east, north = (bounds - [WEST, 0, WEST, 0]) / [width, height, width, height]
    return range(int(south), int(north) + 1), range(int(west), int(east) + 1)
