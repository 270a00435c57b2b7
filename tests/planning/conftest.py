import pandas as pd
import pytest

import geoproj
from tests.builders import flat, strip, survival

HOSTILE = {"99201": "<script>alert(1)</script>", "99202": "=1+1", "99203": "$\\frac$ & 'co'\""}


@pytest.fixture(scope="package")
def baseline(demo_inputs):
    return geoproj.project(**demo_inputs)


@pytest.fixture(scope="package")
def hostile(demo_inputs):
    """Towns whose names would run in a page, a spreadsheet or a formula."""
    census = pd.read_csv(demo_inputs["population"], dtype={"code": str})
    census["name"] = census.code.map(HOSTILE).fillna(census.name)
    scenario = {"version": 1, "name": "=2+2</script>", "migration": {"scale": 0}}
    return HOSTILE, scenario, {**demo_inputs, "population": census}


@pytest.fixture(scope="package")
def by_hand():
    """Two towns of 100 in each of 19 groups: 90% survive, 10% leave, and a TFR is 5 CWRs."""

    def inputs(net=-0.1):
        rates = [survival(0.9, code=code, year=2020, net_migration=net) for code in "ab"]
        cwr = {"code": ["a", "b"], "year": 2025, "cwr": 0.4, "sex_ratio": 100, "tfr_per_cwr": 5}
        base = flat([[100, 100]], ["a", "b"], [2020])
        return base, {"rates": pd.concat(rates), "cwr": pd.DataFrame(cwr)}

    def run(net=-0.1, **options):
        base, rates = inputs(net)
        return geoproj.replay(base, **rates, boundaries=strip(["a", "b"]), **options)

    run.inputs = inputs
    return run
