"""Paths for GDAL and SQLite, in which nothing is taken for syntax.

To pyogrio ``new!towns.geojson`` is ``towns.geojson`` in an archive, and it has no way to escape
a character. So a file with a doubtful path is read and written as a temporary copy.
"""

import os
import re
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import quote

from geoproj.core.errors import InputError, reason
from geoproj.formats.drafts import draft_folder
from geoproj.formats.files import SHAPEFILE_PARTS
from geoproj.i18n import _

# A virtual or UNC path; punctuation of URLs and connection strings; bytes that are not UTF-8.
_SYNTAX = re.compile(r"""^/vsi|^//|[!;?#%|"'<>{}\\\x00-\x1f\ud800-\udfff]""")
_COMPANIONS = (*SHAPEFILE_PARTS, ".tfw", ".dat", ".map", ".id", ".mid", ".xsd", ".gfs")


def plain_name(name: str) -> str:
    return _SYNTAX.sub("_", name)


@contextmanager
def gdal_input(path: Path) -> Iterator[Path]:
    """The path by which GDAL may read a file with its companions, or a folder."""
    if not _SYNTAX.search((path := path.absolute()).as_posix()):
        yield path
        return
    with draft_folder() as folder:
        plain = folder / plain_name(path.name)
        try:
            if path.is_dir():
                plain.mkdir()
            for part in filter(Path.is_file, _parts(path)):
                shutil.copyfile(part, (plain if path.is_dir() else folder) / plain_name(part.name))
        except OSError as error:
            cause = _("it cannot be read ({reason})", reason(error))
            raise InputError(str(path), cause, _("Give a file that you may read")) from None
        yield plain


def _parts(path: Path) -> list[Path]:
    if path.is_dir():
        return list(path.iterdir())
    own = [Path(f"{path}{end}") for end in ("", "-wal", "-journal", ".aux.xml")]
    return own + [path.with_suffix(s) for end in _COMPANIONS for s in (end, end.upper())]


@contextmanager
def gdal_output(path: Path) -> Iterator[Path]:
    """The path by which GDAL may write a new file, and any companions with the same stem."""
    if not _SYNTAX.search((path := path.absolute()).as_posix()):
        yield path
        return
    with draft_folder() as folder:
        yield folder / plain_name(path.name)
        for part in folder.iterdir():
            shutil.copyfile(part, path.with_name(path.stem + part.name[len(path.stem) :]))


def finished_database(path: Path) -> closing[sqlite3.Connection]:
    """Open an SQLite file that nobody changes. ``Path.as_uri`` would make a UNC server a host."""
    address = f"file:{quote(os.fsencode(path), safe='')}?immutable=1"
    return closing(sqlite3.connect(address, uri=True))
