"""Projected cells against the census's, with parameters that were fitted on another area."""

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj.core.package_data import shipped_rows

HIROSHIMA = "mesh/mesh_500m_hiroshima_2015_2020.csv.gz"


def test_projecting_beats_apportioning_on_each_area_fitted_on_the_other(benchmark):
    errors = benchmark("mesh")["census_errors"]()
    for area in ("Hiroshima", "Tokyo-Chiba"):
        totals, ages = errors.totals[area], errors.ages[area]
        assert totals["project"] < 0.97 * totals["apportion"]
        assert ages["project"] < 0.95 * ages["apportion"]
        assert totals["project, totals only"] < totals["apportion"]
        assert totals["2020's cells"] < 1 < totals["apportion"] < totals["area"] / 10


def test_projecting_still_beats_apportioning_after_fifteen_years(benchmark):
    errors = benchmark("mesh")["long_run_errors"]()
    assert (errors.xs("project", level=1) < errors.xs("apportion", level=1)).all(axis=None)


def test_the_shipped_parameters_are_what_the_tool_fits(benchmark, data, tmp_path):
    benchmark("mesh")["fit_mesh"].write_parameters(data, tmp_path)
    fitted = pd.read_csv(tmp_path / "mesh_cells.csv").iloc[:, 2:]
    shipped = pd.DataFrame(shipped_rows("geoproj.japan", "parameters/mesh_cells.csv")).iloc[:, 2:]
    assert shipped.to_numpy(float) == pytest.approx(fitted.to_numpy(), abs=0.01)


def test_hiroshimas_cells_stay_sane_for_fifty_years(census, municipalities, data):
    result = geoproj.project(census, boundaries=municipalities, until=2070, select=34)
    plain, own = (
        geoproj.grid(result, mesh=data / HIROSHIMA, year=2070, method=method).tables["cells"]
        for method in ("apportion", "project")
    )
    gain = own.population / plain.population
    assert 0.4 < gain.min() < 0.8 < 1.2 < gain.max() < 2
    for band in ("population", "age_0_14", "age_75_plus"):
        assert own[band].sum() == pytest.approx(result.regions[f"{band}_2070"].sum())
    assert np.isfinite(own.change_pct).all()


def test_yokohamas_small_towns_get_no_warning_of_missing_cells(data, caplog):
    result = geoproj.project(
        data / "yokohama/towns_2006_2021.csv.gz",
        boundaries=data / "yokohama/towns.gpkg",
        method="annual_ccr",
        until=2022,
    )
    mesh = data / "mesh/mesh_1km_tokyo_chiba_2015_2020.csv.gz"
    cells = geoproj.grid(result, mesh=mesh, size="100m", year=2021).tables["cells"]
    assert cells.population.sum() == pytest.approx(1_897_112)
    assert "The cells hold" not in caplog.text
