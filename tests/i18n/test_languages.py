"""Errors, notes and help reach a user in their language, with their front end's names."""

import json
import locale
import re
import subprocess
import sys

import pytest

import geoproj
from geoproj.cli import main
from geoproj.core.errors import counted
from geoproj.formats.geopackage import read_geopackage
from geoproj.i18n import Message, _
from geoproj.i18n.messages import from_json, system_language, to_json, worded
from tests.builders import flat

ENGLISH = re.compile(r"\b(the|is|of|and|with|give|show)\b", re.IGNORECASE)
BAD = "code,year,sex,age,population\nA,2020,male,0,多い\n"


@pytest.fixture
def census(tmp_path):
    """One census, with people of unknown age, of whom there is a note."""
    table = flat([[100, 100]], ["a", "b"], [2020])
    table.loc[len(table)] = table.iloc[0].to_dict() | {"age": -1, "population": 7}
    table.to_csv(tmp_path / "census.csv", index=False)
    return tmp_path / "census.csv"


@pytest.mark.parametrize(
    ("words", "variable", "japanese"),
    [
        ("project bad.csv --lang ja", "en", True),
        ("--lang=ja project bad.csv", "en", True),
        ("project bad.csv", "ja", True),
        ("project bad.csv --lang en", "ja", False),
    ],
)
def test_the_flag_overrules_the_variable(cli, tmp_path, monkeypatch, words, variable, japanese):
    (tmp_path / "bad.csv").write_text(BAD, "utf-8")
    monkeypatch.setenv("GEOPROJ_LANG", variable)
    said = cli(*words.split(), status=2).stderr
    assert ("数値ではありません" in said, bool(ENGLISH.search(said))) == (japanese, not japanese)
    assert "'多い'" in said


@pytest.mark.parametrize(
    ("variables", "system", "expected"),
    [({"LANG": "ja_JP.UTF-8"}, None, "ja"), ({}, "Japanese_Japan", "ja"), ({}, "fr_FR", "en")],
)
def test_otherwise_the_language_is_the_systems(monkeypatch, variables, system, expected):
    monkeypatch.setattr("os.environ", variables)
    monkeypatch.setattr(locale, "getlocale", lambda: (system, None))
    assert system_language() == expected


@pytest.mark.parametrize("command", ["", *main.commands, "fetch japan", "fetch estat"])
def test_help_is_wholly_japanese(cli, command):
    shown = cli(*command.split(), "--lang", "ja", "--help").stdout
    assert shown.startswith("使い方: ")
    assert not ENGLISH.search(re.sub(r"--[\w-]+", "", shown)), shown


@pytest.mark.parametrize(
    "words", ["project", "projekt", "project a --untill 1", "project a --until", "demo a", "map a"]
)
def test_a_mistyped_command_is_explained_in_japanese(cli, words):
    said = cli("--lang", "ja", *words.split(), status=2).stderr
    assert "エラー: " in said
    assert not re.search("Missing|such|requires|extra|Did you|Try", said), said


def test_each_front_end_names_an_option_in_its_own_way(cli, census):
    assert "--base-year" in cli("project", census, "--base-year", 1990, status=2).stderr
    with pytest.raises(geoproj.InputError, match="`base_year`") as error:
        geoproj.project(census, base_year=1990, lang="ja")
    assert error.value.fix.endswith("ください")


def test_a_users_text_is_never_taken_for_an_option_or_a_field(cli):
    said = cli("project", "{--until} `base_year` {0}.csv", status=2).stderr
    assert "{--until} `base_year` {0}.csv" in said


def test_stored_notes_are_shown_in_either_language(census, tmp_path):
    geoproj.project(census, method="closed", lang="en").save(tmp_path / "a.gpkg")
    result = geoproj.read_result(tmp_path / "a.gpkg")
    assert len(result.notes("en")) == len(result.provenance["notes"])
    assert any("7 people of unknown age" in note for note in result.notes("en"))
    assert any("年齢不詳" in note and "7" in note for note in result.notes("ja"))
    assert not ENGLISH.search(" ".join(result.notes("ja")))


def test_a_message_survives_json_and_one_from_a_file_can_only_fill_its_fields():
    message = _("{items} and {more:,} more", (counted(1, "region"), "b"), 1234)
    again = from_json(json.loads(json.dumps(to_json(message))))
    assert (again, worded(again, "en")) == (message, "1 region, b and 1,234 more")
    assert worded(Message("{a.__class__}|{a:999999999}", {"a": 1}), "en") == "|1"


def bridged(request):
    command = [sys.executable, "-I", "-m", "geoproj.toolbox.bridge"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as bridge:
        bridge.stdin.write(json.dumps({"operation": "project", **request}).encode() + b"\n")
        bridge.stdin.flush()
        reports = map(json.loads, bridge.stdout)
        return next(report for report in reports if report.keys() & {"error", "done"})


def test_the_plugin_is_answered_with_its_dialogs_titles_and_that_of_0_1_as_before(census, tmp_path):
    request = {
        "data": {"population": {"path": str(census), "name": "census"}},
        "outputs": {"result": str(tmp_path / "a.gpkg")},
        "values": {"base_year": 1990},
    }
    assert "「基準年」" in bridged(request | {"language": "ja"})["error"]
    assert "`base_year`" in bridged(request)["error"]
    assert bridged(request | {"values": {"method": "closed"}}) == {"done": True}
    stored = read_geopackage(tmp_path / "a.gpkg")["provenance"].set_index("key").value
    assert stored["format_version"] == "1"
