"""The sustainability classes of the Population Strategy Council (人口戦略会議 2024)."""

import numpy as np

from geoproj.core.arrays import Floats, Labels

YEARS = 30
_FALLS = (20, 50)  # per cent
# Rows: the fall with migration. Columns: the fall in the closed population.
CLASSES = np.array([["A", "D①", "B①"], ["D②", "D③", "B②"], ["C①", "C②", "C③"]], dtype=object)


def classes(change_pct: Floats, closed_change_pct: Floats) -> Labels:
    """From the changes in women aged 20-39 over 30 years. None where there were no such women."""
    rows, columns = (np.digitize(-c.round(9), _FALLS) for c in (change_pct, closed_change_pct))
    found = CLASSES[rows, columns]
    found[np.isnan(change_pct)] = None
    return found
