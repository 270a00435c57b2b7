"""Eurostat's bulk files, which pack all of a row's labels into one cell."""

import re
from dataclasses import replace

import pandas as pd

from geoproj.formats.sheets import Sheet

_PACKED = re.compile(r"\\(TIME_PERIOD|time)\b")
_FLAG = re.compile(r"(?<=[\d:]) +[a-z]{1,3}$")  # such as p for provisional


def unpacked(sheet: Sheet) -> Sheet:
    """The sheet with a column for each label, and no flags after its numbers."""
    if not len(sheet.cells) or not any(_PACKED.search(str(cell)) for cell in sheet.cells.iloc[0]):
        return sheet
    rows = (re.split("[,\t]", ",".join(map(str, row))) for row in sheet.cells.to_numpy())
    cells = [[_FLAG.sub("", _PACKED.sub("", cell)) for cell in row] for row in rows]
    return replace(sheet, cells=pd.DataFrame(cells, sheet.cells.index, dtype=object), lengths={})
