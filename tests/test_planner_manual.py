"""The Japanese manual names what the screen shows, stays in Japanese, and quotes figures truly."""

import re
from pathlib import Path

import pytest
from babel.messages.pofile import read_po

from geoproj.service.web.config import read_config
from geoproj.service.workbench.purposes import JAPAN_FILES
from tests.test_docs import blocks

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs" / "ja"
PAGES = [ROOT / "README.ja.md", *sorted(FOLDER.glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
MEASURED = re.compile(r"\d\.\d+ ?%")


@pytest.fixture(scope="module")
def labels():
    """What the product shows: its catalogue, and the labels that are put together from it."""
    with (ROOT / "geoproj/i18n/ja/LC_MESSAGES/geoproj.po").open("rb") as file:
        texts = {each.string for each in read_po(file) if isinstance(each.string, str)}
    assert {"ダウンロード（{suffix}）", "{title}（{suffix}）を保存"} <= texts
    shown = texts | {re.sub("( →|…|（{count} 件）)$", "", text) for text in texts}
    for suffix in (".xlsx", ".gpkg"):
        shown |= {f"ダウンロード（{suffix}）", *(f"{text}（{suffix}）を保存" for text in texts)}
    return shown | {f"{text}の形式" for text in texts}


@every_page
def test_every_label_is_one_that_the_product_shows(page, labels):
    """Other programs' labels stand in ［］, and what is typed in backticks."""
    assert set(re.findall("「(.*?)」", page.read_text("utf-8"))) - labels == set()


@every_page
def test_links_stay_in_japanese(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8").replace("[English](", ""))
    linked = {(page.parent / target).resolve() for target in targets}
    assert {path for path in linked if path.parent != FOLDER and path.suffix != ".png"} == set()


@every_page
def test_the_samples_exist(page):
    for name in re.findall(r"`(?:boundaries\\)?(synthetic_\S+)`", page.read_text("utf-8")):
        assert (ROOT / "boundaries" / name).exists()


def row(page, start, after=""):
    """The cells of the first row that starts so, in an English page from the text ``after`` on."""
    text = (ROOT / "docs" / "methods" / page).read_text("utf-8").replace("*", "")
    line = next(x for x in text[text.index(after) :].splitlines() if x.startswith(f"| {start} |"))
    return [cell.strip() for cell in line.removeprefix(f"| {start} |").split("|")[:-1]]


def copies():
    """Each page's passages with a measured figure, as the English pages have those figures."""
    blind = {
        run: row("accuracy.md", run, "## The blind test")
        for run in ("ensemble", *(f"ensemble, register to {year}" for year in (2023, 2025)))
    }
    alone, to_2023, to_2025 = blind
    young = sorted(round(float(cells[3])) for cells in blind.values())
    too_young = f"0～4歳の人口が {young[0]}～{young[-1]}% 多め"
    ipss = row("accuracy.md", "IPSS itself")[0]
    count = re.search(r"([\d,]+) in 2025", (ROOT / "docs/methods/accuracy.md").read_text("utf-8"))

    def before_and_after(title, run):
        before, after = (row("accuracy.md", run, at)[0] for at in ("## The blind", "<!-- 2025"))
        return f"{title} | **{before}%** | {after}% |"

    def by_size(base, size):
        return row("accuracy.md", f"{base} | {size}", "<!-- sizes")[-1].partition(",")[0]

    def in_yokohama(title, method):
        total, __, *ages = row("yearly-method.md", f"{method}, % | 5")
        return f"{title} | " + " | ".join(f"{error}%" for error in (total, *ages))

    large, small = "100000 and over", "under 3000"
    return {
        "README.ja.md": [
            before_and_after("（国勢調査だけ）", alone),
            before_and_after("（2023年1月までの住民基本台帳で補正）", to_2023),
            before_and_after("（2025年1月までの住民基本台帳で補正）", to_2025),
            before_and_after("社人研と同じ方法", "ipss2023"),
            f"社人研の公表値 | {ipss}% |",
            f"{count[1]} 市区町村",
            too_young,
        ],
        "which-method.md": [
            f"（国勢調査だけ） | {blind[alone][0]}% |",
            f"（2023年1月までの住民基本台帳で補正） | {blind[to_2023][0]}% |",
            f"社人研の公表値 | {ipss}% |",
            f"{count[1]} 市区町村",
            too_young,
            f"市で {by_size(2015, large)}%、3,000人未満の町村で {by_size(2015, small)}%",
            f"それぞれ {by_size(2005, large)}% と {by_size(2005, small)}%",
            in_yokohama("「地区別・各年の推計」", "`annual`"),
            in_yokohama("「コーホート変化率法（各年）」", "Yokohama: `annual_ccr`"),
        ],
        "intervals.md": [
            f"市区町村で {row('accuracy.md', '2015 | 2020', '<!-- coverage')[0]}%",
            f"横浜市の町で {row('intervals.md', 'Yokohama: `annual`')[1]}%",
        ],
    }


@every_page
def test_every_measured_figure_is_its_sources(page):
    text = page.read_text("utf-8")
    for passage in copies().get(page.name, []):
        assert passage in text
        text = text.replace(passage, "", 1)
    assert MEASURED.findall(text) == []


def test_the_shared_servers_settings_offer_japan(tmp_path):
    (tmp_path / "japan").mkdir()
    for name in JAPAN_FILES.values():
        (tmp_path / "japan" / name).touch()
    (path := tmp_path / "server.yml").write_text(blocks("docs/ja/install.md", "yaml")[0])
    datasets = read_config(path, host=None, port=None, store=None, url=None).settings.datasets
    offered = {name: each.path.name for name, each in datasets.items() if name in JAPAN_FILES}
    assert offered | {"japan_census_2020": "census.csv.gz"} == JAPAN_FILES


def test_the_launcher_is_as_cmd_needs_it_and_says_what_the_manual_quotes():
    script = (ROOT / "start-windows.cmd").read_bytes().decode("cp932")
    assert script.count("\n") == script.count("\r\n")
    assert set(re.findall(r"goto (\w+)", script)) == set(re.findall(r"^:(\w+)", script, re.M))
    page = (FOLDER / "install.md").read_text("utf-8")
    table = page[page.index("| 黒い画面の表示") : page.index("| ワークベンチのアドレス")]
    messages = [line.split("|")[1].strip() for line in table.splitlines()[2:]]
    assert messages and all(f"echo {message}" in script for message in messages)
