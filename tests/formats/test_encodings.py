"""Text files open without an option in the encodings that people save, and with one in any."""

import pytest

import geoproj
from tests.builders import flat, strip


def saved(folder, name, encoding):
    table = flat([[100]], ["a"], [2020]).assign(name=name)
    table.to_csv(folder / "census.csv", index=False, encoding=encoding)
    return folder / "census.csv"


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("髙島町", encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp932")),
        *((name, "cp932") for name in ("津市", "北区", "さいたま市", "茅ヶ崎市", "﨑山地区")),
        *((name, "cp1252") for name in ("Orléans", "Zürich", "São Paulo", "Besançon")),
    ],
)
def test_a_name_comes_through_with_no_option(tmp_path, name, encoding):
    assert set(geoproj.convert(saved(tmp_path, name, encoding)).name) == {name}


@pytest.mark.parametrize(("name", "encoding"), [("札幌市", "EUC-JP"), ("Łódź", "cp1250")])
def test_the_option_overrules_detection(cli, tmp_path, name, encoding):
    path = saved(tmp_path, name, encoding)
    assert name in cli("convert", path, "--encoding", encoding).stdout
    said = cli("convert", path, "--encoding", "utf-8", status=2).stderr
    assert "census.csv: it is not text in UTF-8 throughout. Name its encoding" in said


@pytest.mark.parametrize("name", ["japanese", "base64"])
def test_a_name_that_is_no_encoding_is_refused(cli, tmp_path, name):
    said = cli("convert", saved(tmp_path, "a", "ascii"), "--encoding", name, status=2).stderr
    assert f"--encoding: '{name}' is not an encoding" in said


@pytest.mark.parametrize(("written", "option"), [("cp932", None), ("euc-jp", "euc-jp")])
def test_a_shapefile_that_states_no_encoding(tmp_path, written, option):
    towns = strip(["a", "b"]).assign(name=["札幌市", "函館市"])
    towns.to_file(path := tmp_path / "towns.shp", encoding=written)
    path.with_suffix(".cpg").unlink()
    census = flat([[100, 100]], ["a", "b"], [2020])
    result = geoproj.project(census, boundaries=path, method="closed", encoding=option)
    assert result.regions.name.tolist() == ["札幌市", "函館市"]
