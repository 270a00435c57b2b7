"""``fetch`` against a loopback server that holds the real bytes."""

import gzip
import json
from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from click.testing import CliRunner

import geoproj
from geoproj.cli import main
from geoproj.inputs.fetching.downloads import address, registry
from tests.servers import OtherHost
from tests.test_docs import blocks

KEYS = ["code", "year", "sex", "age"]


def counts(path, known_only=False):
    table = pd.read_csv(path, dtype={"code": str})
    table = table[table.age >= 0] if known_only else table
    return table.set_index([key for key in KEYS if key in table]).population.sort_index()


@pytest.fixture(scope="module")
def fetched(data, tmp_path_factory):
    pinned = pd.read_csv(data / "upstream" / "registry.csv").set_index("sha256")
    folder = tmp_path_factory.mktemp("fetch")
    with OtherHost() as host:
        for entry in registry():
            copy = data / pinned.local_copy[entry["sha256"]]
            content = copy.read_bytes()
            host.files[address(entry, "")] = (
                gzip.decompress(content) if copy.suffix == ".gz" else content
            )
            assert not pinned.licence[entry["sha256"]].startswith("None")
        words = [
            "fetch",
            "japan",
            "-o",
            folder / "japan",
            "--cache",
            folder / "cache",
            "--mirror",
            f"http://{host.host}",
        ]
        done = CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        assert len(host.asked) == len(registry())
    return folder / "japan"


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


def test_the_japanese_tutorial_runs(fetched, cli, tmp_path):
    download, *commands = "".join(blocks("docs/ja/tutorial.md", "sh")).splitlines()
    assert download == "geoproj fetch japan -o japan"
    (tmp_path / "japan").symlink_to(fetched)
    (tmp_path / "scenario.yaml").write_text(blocks("docs/ja/tutorial.md", "yaml")[0], "utf-8")
    said = "".join(cli(*command.split()[1:]).stderr for command in commands)
    assert "Total: 126,146,099 in 2020, 104,686,379 in 2050." in said
    overview = pd.read_excel("vision.xlsx", engine="openpyxl").to_string()
    assert all(part in overview for part in ("独自推計: 出生率の回復", "142787", "国勢調査"))
    assert ("--credit" in said, ".csv" in overview) == (False, False)


def test_the_readmes_run_of_all_japan(fetched, cli, tmp_path):
    download, *commands = "".join(blocks("README.md", "console")).splitlines()
    assert download == "geoproj fetch japan -o japan"
    (tmp_path / "japan").symlink_to(fetched)
    said = "".join(cli(*command.split()[1:]).stderr for command in commands)
    assert "Total: 126,146,099 in 2020, 104,686,379 in 2050." in said
    assert "鳥取市" in pd.read_excel("vision.xlsx", engine="openpyxl").to_csv()
    assert (tmp_path / "japan.html").exists()


def test_with_a_full_cache_nothing_is_downloaded(fetched):
    from geoproj.inputs.fetching.downloads import download_all

    with OtherHost() as host:
        assert len(download_all(fetched.parent / "cache", f"http://{host.host}", 1)) == len(
            registry()
        )
    assert host.asked == []


def test_estat_pages_make_the_whole_table(data, cli, monkeypatch):
    original = data / "as_published" / "estat_api" / "statsData_0003433219.json"

    class Pages(dict):
        def get(self, path):
            query = {key: value for key, [value] in parse_qs(urlsplit(path).query).items()}
            reply = json.loads(original.read_text("utf-8"))
            part, start = reply["GET_STATS_DATA"]["STATISTICAL_DATA"], int(query["startPosition"])
            assert (query["appId"], query["statsDataId"]) == ("SECRET", "0003433219")
            values = part["DATA_INF"]["VALUE"][start - 1 : start + 2946]
            part["DATA_INF"]["VALUE"] = values if len(values) > 1 else values[0]
            part["RESULT_INF"] |= {"NEXT_KEY": start + 2947} if start + 2947 <= 5895 else {}
            return json.dumps(reply).encode()

    monkeypatch.setenv("ESTAT_APP_ID", "SECRET")
    with OtherHost() as host:
        host.files = Pages()
        command = blocks("docs/fetch.md", "console")[0].splitlines()[1]
        said = cli(*command.split()[1:], "--mirror", f"http://{host.host}").output
    assert (len(host.asked), "SECRET" in said) == (3, False)
    assert geoproj.convert("tables/0003433219.json", ages="given").equals(
        geoproj.convert(original, ages="given")
    )
