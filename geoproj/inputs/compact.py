"""Tidy tables of millions of rows, with labels held as categories and small integers."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core.arrays import Column, Ints


def row_keys(table: pd.DataFrame, columns: Iterable[str]) -> Ints:
    """One number for each row, which sorts as its ``columns`` do and is equal where they are."""
    keys = np.zeros(len(table), dtype=np.intp)
    for column in columns:
        labels = table[column]
        index = labels.to_numpy() if labels.dtype.kind == "i" else pd.Categorical(labels).codes
        keys *= int(index.max(initial=0)) - int(index.min(initial=0)) + 1
        keys += index
    return keys


def has_repeats(table: pd.DataFrame, columns: Iterable[str]) -> bool:
    (keys := row_keys(table, columns)).sort()
    return bool((keys[1:] == keys[:-1]).any())


def categories(labels: Iterable[str], index: Column) -> pd.Categorical:
    """``labels[index]``, with each label held once, and in sorted order."""
    return pd.Categorical(list(labels)).take(index)


def relabelled(column: pd.Series, labels: Mapping[str, Any] | pd.Series) -> pd.Categorical:
    """Each cell's new label, or empty text if it has none."""
    own = pd.Categorical(column)
    return categories(own.categories.map(labels).astype(object).fillna(""), own.codes)


def expanded(table: pd.DataFrame) -> pd.DataFrame:
    """Turn categories back into text and small integers into int64, as users get a table."""
    texts = table.select_dtypes("category")
    types = {name: object if name == "name" else texts[name].cat.categories.dtype for name in texts}
    return table.astype(types | dict.fromkeys(table.select_dtypes("integer"), np.int64))
