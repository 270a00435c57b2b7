"""All Japan's report, beside IPSS's published totals."""

import numpy as np
import pytest

import geoproj
from geoproj.render import palettes
from tests.render.reports import find, reports, rows


@pytest.mark.slow
def test_totals_classes_and_ipsss_figures(data, tmp_path_factory):
    result = geoproj.project(
        data / "population/census_municipal_1980_2020.csv.gz",
        boundaries=data / "geo/municipalities.gpkg",
        control=data / "national/ipss2023_national.csv",
    )
    with reports(tmp_path_factory) as opened:
        page = opened(result, against=data / "ipss2023/ipss2023_totals.csv")
        # IPSS's national projection, and the sum of its regional one.
        assert [row[-1] for row in rows(page, "#compared")] == ["104,686,379", "104,686,386"]
        change = result.regions.change_pct_2050
        colours = np.array(palettes.CHANGE.colours)[np.digitize(change, palettes.CHANGE.breaks)]
        fills = page.eval_on_selector_all(".region", "all => all.map(p => p.getAttribute('fill'))")
        assert fills == np.where(change.isna(), palettes.NO_VALUE_COLOUR, colours).tolist()
        find(page, "鳥取県")
        assert rows(page, "#compared")[1][-1] == "405,528"
        find(page, "いわき")
        assert "307,228" in page.inner_text("#remarks")
        assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") == 1
