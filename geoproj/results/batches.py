"""Long tables, worked out for some thousands of regions at a time."""

from collections.abc import Callable

import numpy as np

from geoproj.core.arrays import Column, Flags
from geoproj.core.batches import batches
from geoproj.core.population import SEXES
from geoproj.formats.long_table import Block, LongTable, Rows


def in_batches(selected: Flags, block: Callable[[Flags], Block], most: int | None = None) -> Rows:
    return LongTable(lambda: map(block, batches(selected, most)))


def sex_and(ages: Column) -> dict[str, Column]:
    return {"sex": np.array(SEXES), "age": ages}
