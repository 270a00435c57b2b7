"""Bytes to text."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from geoproj.core import journal
from geoproj.core.errors import InputError
from geoproj.core.source import Source
from geoproj.formats.files import read_bytes
from geoproj.i18n import Words, _

_CANDIDATES = ("utf-8", "utf-8-sig", "utf-16", "cp932", "cp1252")
_SAMPLE = 1 << 17  # bytes
# What people and media types call Shift JIS is nearly always its superset, CP932.
_SUPERSETS = {"shift_jis": "cp932", "utf-8": "utf-8-sig"}


def codec_named(name: str) -> str:
    """Python's codec for an encoding as a user names it. Raises LookupError if it has none."""
    codec = codecs.lookup(name.lower().replace("windows-31j", "cp932")).name
    return io.TextIOWrapper(io.BytesIO(), _SUPERSETS.get(codec, codec)).encoding


def encoding_of(name: Words, data: bytes) -> str:
    """Detect the encoding with chardet, from the distinct words that are not ASCII.

    Given a whole table, with its digits and repeats, it would take 男 and 女 for Windows-1252.
    """
    if not (first := re.search(rb"[\x80-\xff]", data) if not data.isascii() else None):
        return "utf-8"
    import chardet

    start = max(first.start() - 40, 0)
    words = re.findall(rb"[\x40-\xff]+", data[start : start + _SAMPLE])
    whole = words if len(data) <= start + _SAMPLE else words[:-1]
    sample = b" ".join(word for word in dict.fromkeys(whole) if not word.isascii())
    found = chardet.detect(sample, include_encodings=_CANDIDATES, no_match_encoding="cp932")
    if (codec := codec_named(found["encoding"] or "utf-8")) in ("cp932", "cp1252"):
        journal.note(
            "{name} is read as {codec}. If names look wrong, give {--encoding}.",
            name,
            codec.upper(),
        )
    return codec


@contextmanager
def opened_text(source: Source, data: bytes) -> Iterator[TextIO]:
    """The ``data`` of ``source`` as a stream of text, whose lines end in a line feed."""
    encoding = source.encoding or encoding_of(source.name, data)
    try:
        yield io.TextIOWrapper(io.BytesIO(data), encoding)
    except UnicodeError:
        cause = _("it is not text in {encoding} throughout", encoding.removesuffix("-sig").upper())
        fix = _("Name its encoding with {--encoding}, or save it as CSV UTF-8")
        raise InputError(source.name, cause, fix) from None


def read_text(source: Source) -> str:
    with opened_text(source, read_bytes(source)) as text:
        return text.read()
