"""A plan over HTTP."""

import base64
import io

import pandas as pd
import pytest

from tests.plans import steady_town

pytestmark = pytest.mark.slow


def test_a_plan_takes_counts_and_gives_a_workbook_in_japanese(server, tmp_path):
    steady_town().save(path := tmp_path / "r.gpkg")
    inputs = {
        "result": base64.b64encode(path.read_bytes()).decode(),
        "kind": "schools",
        "counts": "学区,小1\n東,36\n西,5\n",
        "lang": "ja",
    }
    reply = server.execute("plan", inputs)
    assert reply.status_code == 200, reply.text
    rows = pd.read_excel(io.BytesIO(reply.content), "概要", header=None, index_col=0)
    assert rows.loc["児童生徒数（小学校）"].iloc[-1] == 6 * 41


def test_a_five_year_result_is_refused_for_children(server):
    reply = server.execute("plan", {"result": "demo_result", "kind": "children"})
    assert reply.status_code == 400
    assert "five-year steps" in reply.text
