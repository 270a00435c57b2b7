"""What the kind of codes decides."""

import pytest

import geoproj
from geoproj.core.source import Source
from geoproj.results.stored import open_result
from tests.builders import flat


def survival(parent, **options):
    census = flat([[100, 200]], ["north", "south"], [2020]).assign(parent=parent)
    result = geoproj.project(census, method="closed", until=2025, **options)
    return result.tables["rates"].survival.tolist(), result


def test_a_towns_districts_take_its_prefectures_mortality():
    tokyo = geoproj.project(flat([[100]], ["13121"], [2020]), method="closed", until=2025)
    rates, result = survival("13121")
    assert rates == 2 * tokyo.tables["rates"].survival.tolist()
    assert result.provenance["profile"] == "local"


def test_text_codes_take_the_nations_mortality_whatever_their_parent_looks_like():
    rates, result = survival("13121", code_style="text")
    assert rates == survival("a county")[0] != survival("13121")[0]
    assert result.provenance["profile"] == "text"


@pytest.mark.parametrize("code_style", ["auto", "text"])
def test_a_stored_result_keeps_its_profile(code_style, tmp_path):
    _, result = survival("13121", code_style=code_style)
    result.save(path := tmp_path / "r.gpkg")
    assert open_result(Source.of(path, "")).regions.provinces[0] == (
        "13000" if code_style == "auto" else "00000"
    )
