"""``fetch`` against a loopback server: the copies' real bytes, and the publishers' stand-ins."""

import gzip
import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from click.testing import CliRunner

import geoproj
from geoproj.cli import main
from geoproj.inputs.fetching import sources
from tests.real_data import stand_ins
from tests.servers import OtherHost
from tests.test_docs import blocks

KEYS = ["code", "year", "sex", "age"]


def counts(path, known_only=False):
    table = pd.read_csv(path, dtype={"code": str})
    table = table[table.age >= 0] if known_only else table
    return table.set_index([key for key in KEYS if key in table]).population.sort_index()


@pytest.fixture(scope="module")
def served(data):
    """Each download's bytes. Meanwhile the stand-ins' hashes are pinned for the publishers' own."""
    pinned = pd.read_csv(data / "upstream" / "registry.csv").set_index("sha256")
    files = stand_ins.workbooks(data)
    originals = [
        replace(each, sha256=each.sha256 and hashlib.sha256(files[each.name]).hexdigest())
        for each in sources.originals()
    ]
    for each in sources.copies():
        copy = data / pinned.local_copy[each.sha256]
        content = copy.read_bytes()
        files[each.name] = gzip.decompress(content) if copy.suffix == ".gz" else content
        assert not pinned.licence[each.sha256].startswith("None")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sources, "originals", lambda: originals)
        yield files


def fetch(folder, files):
    """Run ``fetch japan`` in a folder, against a server that has only these files."""
    with OtherHost() as host:
        mirror = f"http://{host.host}"
        for each in (*sources.copies(), *sources.originals()):
            host.files[each.address_on(mirror).removeprefix(mirror)] = files.get(each.name)
        words = ["fetch", "japan", "-o", folder / "japan", "--cache", folder / "cache"]
        words += ["--mirror", mirror]
        return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False), host.asked


@pytest.fixture(scope="module")
def fetched(served, tmp_path_factory):
    """The folder that ``fetch japan`` writes. ``stand_ins`` says which of its figures are real."""
    done, asked = fetch(folder := tmp_path_factory.mktemp("fetch"), served)
    assert (done.exit_code, len(asked), "Warning" in done.output) == (0, 32, False), done.output
    assert "left out 13 regions" in done.output
    return folder / "japan"


def test_the_censuses_go_on_to_2025_on_the_same_codes(fetched, data):
    new, old = counts(fetched / "census_2025.csv.gz"), counts(fetched / "census.csv.gz")
    assert new.drop([2020, 2025], level="year").equals(old.drop(2020, level="year"))
    table = new.reset_index()
    assert all(set(own.code) == set(old.index.unique("code")) for _, own in table.groupby("year"))
    assert set(table.groupby("year").age.max()) == {90}
    assert not table.query("year >= 2020 and age < 0").population.any()
    totals = new.groupby(["year", "code"]).sum()
    assert (totals[2020].sum(), totals[2025].sum()) == (126_146_099, 122_972_528)
    assert totals[2025][["22130", "31201"]].tolist() == [765_254, 179_243]


def test_the_register_goes_on_to_2026(fetched):
    new, old = counts(fetched / "register_2026.csv.gz"), counts(fetched / "register.csv.gz")
    assert new.drop(range(2023, 2027), level="year").equals(old)
    assert new.groupby("year").sum()[[2023, 2025]].tolist() == [125_416_877, 124_330_690]
    assert set(new.reset_index().groupby("year").code.nunique()) == {1741}
    result = geoproj.project(
        fetched / "census_2025.csv.gz",
        register=fetched / "register_2026.csv.gz",
        boundaries=fetched / "boundaries.gpkg",
        method="ipss2023",
        until=2030,
    )
    assert result.population.code.nunique() == 1741


def test_ipss_rates_give_its_totals(fetched):
    published = counts(fetched / "ipss2023.csv.gz").groupby(["code", "year"]).sum()
    assert published.equals(counts(fetched / "ipss2023_totals.csv"))
    assert len(published) == 1729 * 7
    base, rates, cwr = (
        pd.read_csv(fetched / f"ipss2023{end}", dtype={"code": str})
        for end in (".csv.gz", "_rates.csv.gz", "_cwr.csv")
    )
    assert (rates.code.nunique(), set(cwr.code)) == (1729 - 13, set(rates.code))
    people = geoproj.replay(base[base.code.isin(rates.code)], rates=rates, cwr=cwr).population
    gaps = people.groupby(["code", "year"]).population.sum() - published
    assert gaps[["13102", "31201", "31403"]].abs().max() < 5


def test_files_got_by_hand_serve_and_the_missing_cost_only_their_own(served, fetched, tmp_path):
    (cache := tmp_path / "cache").mkdir()
    by_hand = {
        "census2025_imputed.xlsx": "b02_07 (1).xlsx",
        "2604ssnen.xlsx": "file-download",
        "katei_cwr_0-4sr.xlsx": "仮定値.xlsx",
    }
    for name, given in by_hand.items():
        shutil.copy(fetched.parent / "cache" / name, cache / given)
    files = {name: served[name] for name in served if name.startswith(("N03", "population_"))}
    done, _ = fetch(tmp_path, files)
    assert done.exit_code == 0
    assert {path.name for path in (tmp_path / "japan").iterdir()} == {
        *("census_2025.csv.gz", "register_2026.csv.gz", "ipss2023_cwr.csv"),
        *("boundaries.gpkg", "CREDITS.txt"),
    }
    census = counts(tmp_path / "japan" / "census_2025.csv.gz")
    assert census.xs(-1, level="age").groupby("year").sum().to_dict() == {2020: 2_931_838, 2025: 0}
    assert "census_2025.csv.gz is written without DataM.xml, DataF.xml, census2020" in done.output
    assert "suikei_kekka.xlsx, for ipss2023.csv.gz: it cannot be downloaded (404)" in done.output


def test_fetch_then_project_equals_the_run_on_the_tidy_files(fetched, data):
    census = data / "population" / "census_municipal_1980_2020.csv.gz"
    assert counts(fetched / "census.csv.gz").equals(counts(census))
    for method in ("ipss2003", "ipss2023"):
        ours = geoproj.project(
            fetched / "census.csv.gz",
            boundaries=fetched / "boundaries.gpkg",
            control=fetched / "ipss2023_national.csv",
            method=method,
        )
        theirs = geoproj.project(
            census,
            boundaries=data / "geo" / "municipalities.gpkg",
            control=data / "national" / "ipss2023_national.csv",
            method=method,
        )
        pd.testing.assert_frame_equal(ours.population, theirs.population, rtol=1e-9)


def test_the_other_files_are_the_published_ones(fetched, data):
    assert counts(fetched / "ipss2018.csv.gz").equals(
        counts(data / "population" / "ipss2018_municipal_projection.csv.gz")
    )
    assert counts(fetched / "ipss2018_prefectures.csv").equals(
        counts(data / "population" / "ipss2018_prefecture_projection.csv")
    )
    for name, total in (("", 88_076_506), ("_high", 94_903_610), ("_low", 82_128_109)):
        assert counts(fetched / f"ipss2017_national{name}.csv")[
            "00000", 2065
        ].sum() == pytest.approx(total, abs=4)
    assert counts(fetched / "ipss2023_totals.csv").groupby("year").sum()[2050] == pytest.approx(
        104_686_379, abs=9
    )
    register = counts(fetched / "register.csv.gz")
    totals = register.groupby("year").sum()
    assert totals[[2015, 2018, 2021]].tolist() == [128_226_483, 127_707_259, 126_654_244]
    assert set(register.reset_index().groupby("year").code.nunique()) == {1741}
    published = counts(data / "register" / "register_municipal_2010_2021.csv.gz")
    assert (
        register["09203", 2014, "male", 0]
        == published["09203", 2014, "male", 0] + published["09367", 2014, "male", 0]
    )
    assert (
        counts(fetched / "register.csv.gz", True)
        .xs(2021, level="year")
        .equals(published.xs(2021, level="year"))
    )
    assert "国勢調査" in (fetched / "CREDITS.txt").read_text("utf-8")


def test_the_japanese_commands_for_a_vision_run(fetched, cli, tmp_path):
    download, *commands = "".join(blocks("docs/ja/commands.md", "console")).splitlines()
    assert download == "geoproj fetch japan -o japan"
    (tmp_path / "japan").symlink_to(fetched)
    (tmp_path / "scenario.yaml").write_text(blocks("docs/ja/commands.md", "yaml")[0], "utf-8")
    said = "".join(cli(*command.split()[1:]).stderr for command in commands)
    assert said.count("Total: 122,972,528 in 2025") == 2
    overview = pd.read_excel("vision.xlsx", engine="openpyxl").to_string()
    assert all(part in overview for part in ("独自推計: 出生率の回復", "142787", "国勢調査"))
    assert ("--credit" in said, ".csv" in overview) == (False, False)


def test_the_readmes_run_of_all_japan(fetched, cli, tmp_path):
    download, *commands = "".join(blocks("README.md", "console")).splitlines()
    assert download == "geoproj fetch japan -o japan"
    (tmp_path / "japan").symlink_to(fetched)
    said = "".join(cli(*command.split()[1:]).stderr for command in commands)
    assert "Total: 122,972,528 in 2025" in said and "104,686,386 in 2050" in said
    assert "鳥取市" in pd.read_excel("vision.xlsx", engine="openpyxl").to_csv()
    assert (tmp_path / "japan.html").exists()


def test_estat_pages_make_the_whole_table(data, cli, monkeypatch):
    original = data / "as_published" / "estat_api" / "statsData_0003433219.json"

    class Pages(dict):
        def get(self, path):
            query = {key: value for key, [value] in parse_qs(urlsplit(path).query).items()}
            reply = json.loads(original.read_text("utf-8"))
            part, start = reply["GET_STATS_DATA"]["STATISTICAL_DATA"], int(query["startPosition"])
            assert (query["appId"], query["statsDataId"]) == ("SECRET", "0003445162")
            values = part["DATA_INF"]["VALUE"][start - 1 : start + 2946]
            part["DATA_INF"]["VALUE"] = values if len(values) > 1 else values[0]
            part["RESULT_INF"] |= {"NEXT_KEY": start + 2947} if start + 2947 <= 5895 else {}
            return json.dumps(reply).encode()

    monkeypatch.setenv("ESTAT_APP_ID", "SECRET")
    with OtherHost() as host:
        host.files = Pages()
        command = blocks("docs/guide/fetch.md", "console")[0].splitlines()[1]
        said = cli(*command.split()[1:], "--mirror", f"http://{host.host}").output
    assert (len(host.asked), "SECRET" in said) == (3, False)
    credit = Path("tables/0003445162_CREDITS.txt").read_text("utf-8")
    assert "not guaranteed by government" in said
    assert "国によって保証されたものではありません" in credit
    assert geoproj.convert("tables/0003445162.json", ages="given").equals(
        geoproj.convert(original, ages="given")
    )
