"""What a user does on the workbench's page, for tests and the benchmark."""

import json
import re
from urllib.parse import parse_qs, urlsplit


def settled(page):
    """Wait until the charts show the scenarios as they are now."""
    page.wait_for_selector(".explore:not(.waiting) .lead-pane[aria-busy=false]")


def figure(page, tile):
    """The number of people on a tile, or None if it shows none."""
    settled(page)
    digits = re.sub(r"\D", "", page.inner_text(f"#{tile} b"))
    return int(digits) if digits else None


def type_in(page, name, text):
    page.fill(f"[name={name}]", text)
    page.press(f"[name={name}]", "Tab")


def handle(page, curve, year):
    """The middle of a curve's handle, once it is in sight."""
    own = page.locator(f'#curve-{curve} .handle[data-year="{year}"]')
    own.evaluate("element => element.scrollIntoView({block: 'center'})")
    box = own.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, curve, year, up):
    x, y = handle(page, curve, year)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x, y - up, steps=6)
    page.mouse.up()
    settled(page)


def drag_by_touch(page, curve, year, up):
    (x, y), session = handle(page, curve, year), page.context.new_cdp_session(page)
    touches = [("touchStart", 0), *(("touchMove", up * n / 6) for n in range(1, 7))]
    for kind, moved in touches:
        points = [{"x": x, "y": y - moved}]
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.wait_for_url(re.compile("scenarios="))
    settled(page)


def state_of(page):
    address = page.evaluate("location.href")
    state = {key: values[0] for key, values in parse_qs(urlsplit(address).fragment).items()}
    return state | {"scenarios": json.loads(state.get("scenarios", "[]"))}


def download(page, button, folder):
    with page.expect_download() as coming:
        page.click(button)
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def fits(page):
    """Whether the page is no wider than the screen."""
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
