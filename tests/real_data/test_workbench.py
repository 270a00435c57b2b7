"""Japan in the workbench: fetched from the page, from a loopback server that has the copies."""

import openpyxl
import pytest

from geoproj.inputs.fetching import sources
from tests.browser import launched
from tests.pages import download, drag, figure
from tests.real_data.test_fetch import served  # noqa: F401 (a fixture)
from tests.servers import OtherHost, Workbench


@pytest.mark.slow
def test_from_nothing_to_a_towns_vision(served, census, tmp_path):  # noqa: F811
    """The publishers' own files are missing, as when an office's network blocks them."""
    with OtherHost() as host, launched() as browser:
        mirror = f"http://{host.host}"
        for each in sources.copies():
            host.files[each.address_on(mirror).removeprefix(mirror)] = served[each.name]
        with Workbench(tmp_path, mirror=mirror) as server:
            page = browser.new_page(locale="ja")
            page.set_default_timeout(900_000)
            page.goto(f"{server.url}/workbench")
            page.click("#fetch")
            assert "一部のファイル" in page.inner_text("#japan .warning")
            page.click("#japan a")
            assert "取得できていません" in page.inner_text("#purpose-official")
            page.click("#purpose-best button")
            page.fill("#search", "鳥取県鳥取市")
            page.keyboard.press("Enter")
            counted = census.query("code == '31201' and year == 2020").population.sum()
            assert (figure(page, "base"), figure(page, "official")) == (counted, 142_787)
            assert page.locator(".region").count() == 1741
            drag(page, "tfr", 2040, 30)
            own = figure(page, "scenario")
            page.click("#next")
            sheet = openpyxl.load_workbook(download(page, "#get-vision .primary", tmp_path))["概要"]
            assert own in {
                round(c) for row in sheet.values for c in row if isinstance(c, int | float)
            }
            page.go_back()
            page.fill("#search", "いわき")
            page.keyboard.press("Enter")
            page.wait_for_selector("#official:has-text('公表値はありません')")
            page.click("#whole")
            page.wait_for_selector("h1:has-text('全域')")
            assert figure(page, "official") == pytest.approx(104_686_000, abs=1000)
