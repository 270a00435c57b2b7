"""Bring the Japanese catalogue in line with the code, and compile it.

    python tools/update_catalogue.py

Run it after changing a message, fill each empty ``msgstr`` in ``geoproj.po``, and run it again.
Entries marked ``#. click`` are that library's own words, and are kept by hand.
"""

import ast
import io
import re
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages import Catalog, Message
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po

from geoproj.core.errors import counted
from geoproj.i18n.messages import CATALOGUES, DOMAIN, fields_of

ROOT = Path(__file__).parents[1]
SOURCE = CATALOGUES / "ja" / "LC_MESSAGES" / f"{DOMAIN}.po"
COMPILED = SOURCE.with_suffix(".mo")
FOLDERS = ("geoproj", "processes", "qgis_plugin")
CLICK = "click"
HEADER = b"""\
# geoproj in Japanese. docs/reference/contributing.md says how to keep it, and has its terms.
msgid ""
msgstr ""
"Language: ja\\n"
"Plural-Forms: nplurals=1; plural=0;\\n"
"Content-Type: text/plain; charset=utf-8\\n"

"""


def calls() -> Iterator[tuple[str, ast.Call]]:
    """Each call of ``_``, ``counted``, ``journal.note`` or ``journal.warn``, with its file."""
    for path in sorted(path for folder in FOLDERS for path in (ROOT / folder).rglob("*.*")):
        if path.suffix in (".py", ".html"):
            code = path.read_text("utf-8")
            if path.suffix == ".html":
                code = "\n".join(re.findall(r"\{\{ (_\(.*?\)) \}\}", code))
            for node in ast.walk(ast.parse(code)):
                if isinstance(node, ast.Call) and _states_a_message(node):
                    yield path.relative_to(ROOT).as_posix(), node


def _states_a_message(call: ast.Call) -> bool:
    name = ast.unparse(call.func)
    if name in ("journal.note", "journal.warn"):
        return isinstance(call.args[0], ast.Constant | ast.JoinedStr)
    return name in ("_", "counted") and ast.unparse(call) != "_(text, *values)"  # note's own


def message_of(file: str, call: ast.Call) -> Message:
    """Fails unless the template is written out, and is given one value for each field."""
    place = f"{file}:{call.lineno}"
    is_count = ast.unparse(call.func) == "counted"
    try:
        words = list(map(ast.literal_eval, call.args[1:] if is_count else call.args[:1]))
    except ValueError:
        raise SystemExit(f"{place}: write the message's English out") from None
    if is_count:
        count = counted(1, *words)
        return Message((count.singular, count.id), ("",), [(file, None)])
    names = [name for name in fields_of(words[0]) if name[0] not in "-@"]
    unpacks = any(isinstance(value, ast.Starred) for value in call.args)
    if not unpacks and len(names) != len(call.args) - 1:
        raise SystemExit(f"{place}: the fields are {names}, but {len(call.args) - 1} are given")
    contexts = (keyword for keyword in call.keywords if keyword.arg == "context")
    context = next((ast.literal_eval(keyword.value) for keyword in contexts), None)
    return Message(words[0], "", [(file, None)], context=context)


def stored() -> Catalog:
    with SOURCE.open("rb") as stream:
        return read_po(stream, abort_invalid=True)


def updated() -> Catalog:
    """The messages that the code has, with the translations that there are."""
    before, after = stored(), Catalog(locale="ja", project=DOMAIN, fuzzy=False)
    after.creation_date = after.revision_date = datetime(2026, 1, 1, tzinfo=UTC)  # for equal bytes
    for file, call in calls():
        message = message_of(file, call)
        if known := before.get(message.id, message.context):
            message.string = known.string
        after[message.id] = message
    for message in before:
        if CLICK in message.auto_comments:
            after[message.id] = message
    for message in after:
        message.flags.clear()
    return after


def as_source(catalogue: Catalog) -> bytes:
    write_po(stream := io.BytesIO(), catalogue, width=0, omit_header=True, sort_by_file=True)
    return HEADER + stream.getvalue()


def as_compiled(catalogue: Catalog) -> bytes:
    write_mo(stream := io.BytesIO(), catalogue)
    return stream.getvalue()


if __name__ == "__main__":
    catalogue = updated()
    SOURCE.write_bytes(as_source(catalogue))
    COMPILED.write_bytes(as_compiled(catalogue))
    missing = sum(not any(message.string) for message in catalogue if message.id)
    print(f"{len(catalogue):,} messages, of which {missing:,} have no translation")
