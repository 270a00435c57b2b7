"""How Japan's mesh cells change within their towns, as ``tools/fit_mesh.py`` fitted it."""

import numpy as np

from geoproj.core.package_data import shipped_rows
from geoproj.spatial.cell_change import CellModel


def cell_model(*, with_ages: bool) -> CellModel:
    """The model for cells whose ages are known, or for those with only a total."""
    rows = shipped_rows("geoproj.japan", "parameters/mesh_cells.csv")
    column = "with_ages" if with_ages else "without_ages"
    return CellModel(
        *(
            np.array([float(row[column]) for row in rows if row["part"] == part])
            for part in ("slopes", "ageing", "mixing")
        )
    )
