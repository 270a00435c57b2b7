"""Real Chromium, with no network."""

import os
import shutil
from contextlib import contextmanager

import pytest

_QUIET = ("background-networking", "component-update", "sync", "quic", "gpu")


@contextmanager
def launched():
    if not (program := os.environ.get("GEOPROJ_CHROMIUM", shutil.which("chromium"))):
        pytest.skip("needs Chromium: put it on PATH, or set GEOPROJ_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = [f"--disable-{name}" for name in _QUIET]
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@contextmanager
def chromium():
    """Gives a function that opens a file. Any request, dialog or error of the page fails."""
    faults = []
    with launched() as browser:

        def opened(path, **device):
            device = {"viewport": {"width": 1300, "height": 1000}} | device
            page = browser.new_page(offline=True, **device)
            page.on("request", lambda r: r.url == path.as_uri() or faults.append(r.url))
            for event in ("pageerror", "console", "dialog"):
                page.on(event, lambda fault: faults.append(str(fault)))
            page.goto(path.as_uri())
            page.wait_for_selector("main")
            return page

        yield opened
    assert faults == []
