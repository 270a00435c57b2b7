"""The scripts and the catalogue agree."""

import re
from importlib.resources import files

from geoproj.render import web
from geoproj.service.workbench.words import WORDS

OWN = files("geoproj.service.workbench")
SCRIPTS = {file.name: file.read_text("utf-8") for file in (OWN / "static").iterdir()}
SHARED = {name: (web.FOLDER / name).read_text("utf-8") for name in web.SCRIPTS}


def test_every_word_is_used_and_every_word_used_exists():
    text = "".join(SCRIPTS.values()) + (OWN / "page.html").read_text("utf-8")
    used = set(re.findall(r"\b(?:W|words)\.(\w+)", text))
    assert used - set(web.WORDS) == set(WORDS)


def test_the_shared_scripts_ask_only_for_the_shared_words():
    assert set(re.findall(r"\bwords\.(\w+)", "".join(SHARED.values()))) == set(web.WORDS)


def test_no_script_turns_text_into_markup():
    risky = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(")
    assert [name for name, text in (SCRIPTS | SHARED).items() if risky.search(text)] == []
