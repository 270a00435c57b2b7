"""Reports in a real browser."""

from contextlib import contextmanager

import geopandas as gpd
import pandas as pd

import geoproj
from geoproj.inputs.wholes import COASTS_PARTS
from tests.browser import chromium

LAPTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True}
IKEDA = ("01644", "18382", "20481", "21404")
_NAMES = dict.fromkeys(IKEDA, "池田町") | {
    "07204": "いわき市",
    "12224": "鎌ケ谷市",
    "14207": "茅ヶ崎市",
}
_CODES = [*sorted({*_NAMES, *COASTS_PARTS}), *(f"31{n}" for n in range(301, 330))]


@contextmanager
def reports(tmp_path_factory):
    """Gives a function that writes the report of some results, and opens it on a device."""
    with chromium() as open_file:

        def opened(*results, device=LAPTOP, **options):
            path = tmp_path_factory.mktemp("report") / "r.html"
            geoproj.report(list(results), **options).save(path)
            page = open_file(path, **device)
            page.set_default_timeout(10_000)
            return page

        yield opened


def with_japanese_codes(demo_inputs):
    """The synthetic towns under the codes of Fukushima's coast, 29 in Tottori, and six others."""
    census = pd.read_csv(demo_inputs["population"], dtype={"code": str})
    shapes = gpd.read_file(demo_inputs["boundaries"])[["code", "geometry"]]
    codes = dict(zip(sorted(set(census.code)), _CODES, strict=True))
    census = census.assign(code=census.code.map(codes))[
        ["code", "year", "sex", "age", "population"]
    ]
    census["name"] = [_NAMES.get(code, f"{code}町") for code in census.code]
    shapes["code"] = shapes.code.astype(str).map(codes)
    return geoproj.project(census, boundaries=shapes, method="ccr")


def rows(page, where):
    return [row.split("\t") for row in page.locator(f"{where} tbody tr").all_inner_texts()]


def find(page, text):
    page.fill("#search", text)
    page.keyboard.press("Enter")
