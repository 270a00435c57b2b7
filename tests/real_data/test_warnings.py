"""The figures of docs/methods/warnings.md."""

import geoproj
from geoproj.core.source import Source
from geoproj.inputs.population import read_population

EVACUATED = ["07542", "07543", "07545", "07547", "07548", "07564"]


def test_japans_censuses_are_doubted_only_for_the_evacuation(census):
    table = geoproj.project(census).tables["warnings"]
    assert table.code[table.warning.str.startswith("In the")].tolist() == EVACUATED
    assert "07545" in table.code[table.warning.str.contains("of one sex")].tolist()
    assert table.code.nunique() == 9


def test_every_fault_is_named_in_several_prefectures(census, benchmark):
    parts = [
        read_population(Source.of(census[census.code.str[:2] == code], "census"), None, None)
        for code in ("01", "13", "31", "47")
    ]
    assert benchmark("plausibility")["rates"](parts).tolist() == ["100% / 100%"] * 8


def test_nagareyama_alone_and_chuo_to_2100(census):
    [alone] = geoproj.project(census.query("code == '12220'")).warnings()
    [chuo] = geoproj.project(census, method="ccr", until=2100, select=["13102"]).warnings()
    assert ("too high" in alone, "doubling" in chuo) == (True, True)
