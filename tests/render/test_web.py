"""The shared charts and search, inside one offline page."""

import pytest

from geoproj.i18n.messages import worded
from geoproj.render import web
from tests.browser import chromium

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    style, script = (web.FOLDER / web.STYLE).read_text("utf-8"), web.as_one_script()
    (path := tmp_path_factory.mktemp("web") / "page.html").write_text(
        f'<html lang="en"><meta charset="utf-8"><style>{style}</style><main>.</main>'
        f"<script>{script}</script>",
        "utf-8",
    )
    with chromium() as opened:
        yield opened(path)


def test_close_runs_stand_apart_with_whole_labels(page):
    drawn = page.evaluate(
        """() => {
      const lines = [104686379, 104686380, 108000000].map((end, n) =>
        ({ name: `Run ${n}`, points: [[2020, 126146099], [2050, end]], ...runStyle(n) }));
      const chart = lineChart({ title: "", lines });
      document.body.append(chart);
      const box = (text) => { const { x, y, width } = text.getBBox(); return [x, x + width, y]; };
      const ends = [...chart.querySelectorAll(".end")];
      return { lowest: chart.plane.steps[0], all: [...chart.querySelectorAll("text")].map(box),
        ends: ends.map((end) => [box(end)[2], end.textContent, end.getAttribute("fill")]) };
    }"""
    )
    heights, values, colours = zip(*sorted(drawn["ends"]), strict=True)
    assert values == ("108,000,000", "104,686,380", "104,686,379")
    assert min(heights[1] - heights[0], heights[2] - heights[1]) >= 12
    assert (len(set(colours)), drawn["lowest"]) == (3, 100_000_000)
    assert all(left >= 0 and right <= 340 for left, right, __ in drawn["all"])


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("鎌ヶ谷", ["鎌ケ谷市 千葉県 12224"]),
        ("茅ケ崎", ["茅ヶ崎市 神奈川県 14207"]),
        ("池田", ["池田町 北海道 01644", "池田町 福井県 18382"]),
        ("福井県 池田", ["池田町 福井県 18382"]),
        ("千葉県", ["鎌ケ谷市 千葉県 12224"]),
        ("０１６", ["池田町 北海道 01644"]),
    ],
)
def test_search_shows_the_prefecture_and_forgives_spellings(page, typed, found):
    regions = {
        "codes": ["01644", "12224", "14207", "18382"],
        "names": ["池田町", "鎌ケ谷市", "茅ヶ崎市", "池田町"],
        "prefectures": ["北海道", "千葉県", "神奈川県", "福井県"],
        "words": {key: worded(text) for key, text in web.WORDS.items()},
    }
    page.evaluate(
        "own => document.querySelector('main').replaceChildren(regionSearch(own))", regions
    )
    page.fill("#search", typed)
    assert page.locator("[role=option]").all_inner_texts() == found
