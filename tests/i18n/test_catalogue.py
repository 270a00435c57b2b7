"""The Japanese catalogue holds exactly the code's messages, each with its own fields."""

import ast
import re
from string import Formatter

import pytest

from geoproj.i18n.messages import fields_of
from geoproj.operations.registry import OPERATIONS
from tools import update_catalogue as tool

UPDATE = "run python tools/update_catalogue.py"


@pytest.fixture(scope="module")
def catalogue():
    return tool.updated()


@pytest.fixture(scope="module")
def pairs(catalogue):
    """Our own messages in English and Japanese."""
    return [
        (each.id[1], each.string[0]) if each.pluralizable else (each.id, each.string)
        for each in catalogue
        if each.id and tool.CLICK not in each.auto_comments
    ]


def fields(template):
    return {(name, form) for _, name, form, _ in Formatter().parse(template) if name}


def test_the_source_has_every_message_of_the_code_and_no_other(catalogue):
    ours, stored = ({(m.context, m.id) for m in each} for each in (catalogue, tool.stored()))
    assert (ours - stored, stored - ours) == (set(), set()), UPDATE


def test_the_compiled_catalogue_is_current(catalogue):
    assert tool.COMPILED.read_bytes() == tool.as_compiled(catalogue), UPDATE


def test_every_message_is_translated(pairs):
    assert [english for english, japanese in pairs if not japanese] == []
    sentence = re.compile(r"[A-Za-z]+ [a-z]+ [a-z]+")
    in_english = [ja for _, ja in pairs if sentence.search(ja) and ja.isascii()]
    assert in_english == []


def test_every_translation_has_the_fields_of_its_message(pairs):
    assert [(en, ja) for en, ja in pairs if ja and fields(en) != fields(ja)] == []


def test_every_option_that_a_message_names_exists(pairs):
    from geoproj.cli import main

    def flags(commands):
        return {w for c in commands for p in c.params for w in p.opts + p.secondary_opts}

    commands = main.commands | main.commands["fetch"].commands
    arguments = {f"--{name}" for operation in OPERATIONS.values() for name in operation.arguments}
    everywhere = flags(commands.values()) | arguments
    unknown = []
    for name in {name for english, _ in pairs for name in fields_of(english) if name[0] in "-@"}:
        job, _, flag = name[1:].partition(" ") if name[0] == "@" else ("", "", name)
        known = flags([commands[job]]) | arguments if job else everywhere
        unknown += [name] if flag and flag not in known else []
    assert unknown == []


@pytest.mark.parametrize(
    ("code", "complaint"),
    [('_("{a} and {b}", 1)', "the fields are"), ('_(f"{a}")', "write the message's English out")],
)
def test_a_call_that_cannot_be_translated_is_found(code, complaint):
    with pytest.raises(SystemExit, match=complaint):
        tool.message_of("a.py", ast.parse(code).body[0].value)
