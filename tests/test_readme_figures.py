"""Each figure in the README is a copy of one on a page of the manual, which has its method."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FIGURE = r"\d+(?:[.,]\d+)*"
# Numbers that measure nothing: code, links' targets, years, versions, ages and a level.
NOT_FIGURES = r"```.*?```|`[^`]*`|\]\(.*?\)|\b20\d\d\b|(?:version|Python) [\d.]+|0-4|80% intervals"

BLIND, LATER = "methods/accuracy#The blind test", "methods/accuracy#This version on 2025"
YEARLY = "methods/yearly-method#Accuracy"
# The README's words, then the section and the words of the source for each # in them. In the
# source's words, ~ stands for any text.
COPIES = {
    "for # municipalities": [("methods/accuracy#Accuracy", "or # in 2025")],
    "censuses alone | **#%** | #%": [(BLIND, "| ensemble | #"), (LATER, "| ensemble | #")],
    "January 2023 | **#%** | #%": [
        (BLIND, "| ensemble, register to 2023 | #"),
        (LATER, "| ensemble, register to 2023 | #"),
    ],
    "January 2025 | **#%** | #%": [
        (BLIND, "| ensemble, register to 2025 | #"),
        (LATER, "| ensemble, register to 2025 | #"),
    ],
    "the default | **#%** | #%": [(BLIND, "| ipss2023 | #"), (LATER, "| ipss2023 | #")],
    "own projection | **#%**": [(BLIND, "| IPSS itself | #")],
    "a median #% too high": [(LATER, "| ensemble | ~ | ~ | ~ | #")],
    "from 2015, not blind | #%": [("methods/accuracy#Intervals", "| 2015 | 2020 | #")],
    "Median gap #%, mean #%": [
        ("methods/fidelity#IPSS 2023", "a median gap of #%"),
        ("methods/fidelity#IPSS 2023", "a mean of #%"),
    ],
    "# times the customary method's in Yokohama, # in Norway": [
        (YEARLY, "| Yokohama: ~ | **5** | **#**"),
        (YEARLY, "| Norway: ~ | **5** | **#**"),
    ],
    "on two cores | # s": [("reference/speed#All Japan\n", "`project`, files to GeoPackage | # s")],
}


def pattern(words):
    return re.escape(words).replace(r"\#", f"({FIGURE})").replace(r"\~", "(?s:.*?)")


def figures(words, text):
    found = re.search(pattern(words), text)
    assert found, f"no longer says: {words}"
    return found.groups()


def section(place):
    page, heading = place.split("#")
    parts = re.split(r"^#+ ", (ROOT / "docs" / f"{page}.md").read_text("utf-8"), flags=re.MULTILINE)
    [text] = [part for part in parts if part.startswith(heading)]
    return text


@pytest.mark.parametrize("copy", COPIES)
def test_a_figure_equals_its_source(copy):
    sources = tuple(figures(words, section(place))[0] for place, words in COPIES[copy])
    assert figures(copy, (ROOT / "README.md").read_text("utf-8")) == sources


def test_every_figure_has_a_source():
    text = (ROOT / "README.md").read_text("utf-8")
    for copy in COPIES:
        text = re.sub(pattern(copy), "", text, count=1)
    assert re.findall(FIGURE, re.sub(NOT_FIGURES, "", text, flags=re.DOTALL)) == []
