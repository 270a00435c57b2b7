import io

import pandas as pd
import pytest

from tests.servers import CSV, as_type

pytestmark = pytest.mark.slow


def test_cells_are_projected_at_100_m_for_several_years(server):
    inputs = {"result": "demo_result", "mesh": "demo_mesh", "select": "99206", "size": "100m"}
    plain, own = (
        pd.read_csv(io.StringIO(server.execute("grid", inputs | more, outputs=as_type(CSV)).text))
        for more in ({"years": "2030,2050"}, {"years": "2030,2050", "method": "project"})
    )
    assert (set(own.year), set(own.mesh.astype(str).str.len())) == ({2030, 2050}, {10})
    sums = [table.groupby("year").population.sum().tolist() for table in (plain, own)]
    assert sums[0] == pytest.approx(sums[1])
    spreads = [table.query("year == 2050").change_pct.std() for table in (plain, own)]
    assert spreads[0] < 1e-6 < 1 < spreads[1]


def test_cells_need_no_weights_unless_they_are_projected(server):
    inputs = {"result": "demo_result", "select": "99206"}
    reply = server.execute("grid", inputs, outputs=as_type(CSV))
    assert pd.read_csv(io.StringIO(reply.text)).population.sum() > 1000
    refused = server.execute("grid", inputs | {"method": "project"})
    assert (refused.status_code, "where people live now" in refused.text) == (400, True)
