"""Large tables are read and written in runs, which must change nothing."""

import pickle
import tracemalloc

import numpy as np
import pandas as pd
import pytest

import geoproj
from geoproj import InputError
from geoproj.core import batches
from geoproj.core.source import Source
from geoproj.formats import csv, long_table
from geoproj.formats.table import read_table
from tests.builders import noisy

ROWS = [[f"r{n}", "one\ntwo" if n % 7 == 0 else 'a, "b"', str(n)] for n in range(200)]
TEXT = "A title\n" + pd.DataFrame(ROWS, columns=["code", "name", "n"]).to_csv(index=False)


def cells(text, tmp_path, encoding="utf-8"):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    table = read_table(Source.of(tmp_path / "t.csv", "table"), ["code"])
    return list(table.headings.values()), table.frame


@pytest.mark.parametrize("size", [1, 50, 10**6])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\n"), ("utf-16", "\r\n")])
def test_runs_of_any_size_give_every_row_its_cells_and_number(
    size, encoding, newline, tmp_path, monkeypatch
):
    monkeypatch.setattr(csv, "BYTES_AT_ONCE", size)
    header, frame = cells(TEXT.replace("\n", newline), tmp_path, encoding)
    assert (header, frame.to_numpy().tolist()) == (["code", "name", "n"], ROWS)
    assert frame.index.tolist() == list(range(3, 203))


@pytest.mark.parametrize("size", [1, 50, 10**6])
def test_a_long_row_is_named_wherever_a_run_starts(size, tmp_path, monkeypatch):
    monkeypatch.setattr(csv, "BYTES_AT_ONCE", size)
    for row in range(150, 155):
        with pytest.raises(InputError, match=f"row {row + 3}: it has more cells"):
            cells(TEXT.replace(f",{row}\n", f",1,{row}\n"), tmp_path)


def test_a_quote_that_is_never_closed_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(csv, "BYTES_AT_ONCE", 20)
    rows = [f"r{n},{n}\n" for n in range(99)]
    rows[60] = '"' + rows[60]
    with pytest.raises(InputError, match="row 62: a quotation mark is never closed"):
        cells("code,n\n" + "".join(rows), tmp_path)


def test_a_stray_quote_or_a_heading_of_two_lines_is_read_as_in_one_run(tmp_path, monkeypatch):
    monkeypatch.setattr(csv, "BYTES_AT_ONCE", 20)
    text = TEXT.replace("r101,", 'r1"01,')
    assert cells(text, tmp_path)[1].n.tolist() == [row[2] for row in ROWS]
    header, frame = cells(TEXT.replace("name,n\n", 'name,"n\nof them"\n'), tmp_path)
    assert (header[2], frame.to_numpy().tolist()) == ("n\nof them", ROWS)


def test_a_result_is_the_same_in_parts(demo_inputs, demo_folder, tmp_path, monkeypatch, cli):
    given = {"scenario": demo_folder / "synthetic_scenarios.yaml", "yearly": True, "intervals": 80}
    given |= {**demo_inputs, "select": "9920,9922", "paths": 50}
    whole = dict(geoproj.project(**given).tables)
    monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 3)
    result = geoproj.project(**given)
    for name in ("r.gpkg", "r.csv"):
        result.save(name)
    result.save_rates("rates.csv")
    for tables in (geoproj.read_result("r.gpkg").tables, result.tables):
        assert set(tables) == set(whole) > {"pool", "scenarios", "population_detail"}
        for name, table in whole.items():
            pd.testing.assert_frame_equal(tables[name], table, rtol=1e-9)
    for name, table in (("r.csv", "population_detail"), ("rates.csv", "rates")):
        written = pd.read_csv(name, dtype={"code": str})
        pd.testing.assert_frame_equal(written, whole[table][list(written)])


def test_arrivals_in_one_part_give_every_part_the_column(monkeypatch):
    monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 1)
    census = noisy(list("abc"), [2015, 2020])
    census.loc[census.eval("code == 'c' and age == 20"), "population"] = 0
    rates = geoproj.project(census, until=2025).tables["rates"]
    assert set(rates.code[rates.arrivals != 0]) == {"c"}


def test_saving_takes_less_memory_than_its_largest_table(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 5)
    result = geoproj.project(
        noisy([f"r{n:03}" for n in range(100)], [2015, 2020]), single_ages=True, until=2030
    )
    tracemalloc.start()
    result.save(tmp_path / "r.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < result.population.memory_usage().sum()


def test_a_long_write_shows_progress(demo_inputs, cli, monkeypatch):
    monkeypatch.setattr(long_table, "ROWS_A_MESSAGE", 5000)
    monkeypatch.setattr(batches, "REGIONS_AT_ONCE", 24)
    for name in ("r.csv", "r.gpkg"):
        said = cli("project", demo_inputs["population"], "-o", name).stderr
        assert f"Wrote {24 * 7 * 38:,} rows" in said


def test_a_result_can_be_pickled_and_keeps_an_edit(demo_inputs, tmp_path):
    result = geoproj.project(**demo_inputs, until=2025)
    assert pickle.loads(pickle.dumps(result)).tables["pool"].equals(result.tables["pool"])
    result.population["population"] = np.pi
    result.save(tmp_path / "r.gpkg")
    assert set(geoproj.read_result(tmp_path / "r.gpkg").population.population) == {np.pi}
