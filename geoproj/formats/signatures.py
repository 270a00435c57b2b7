"""What a file is, by its content. Names and media types are often wrong."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from geoproj.core.errors import InputError
from geoproj.i18n import Words, _

_FIRST_BYTES = {
    ".gz": rb"\x1f\x8b",
    ".zip": rb"PK\x03\x04",
    ".xls": rb"\xd0\xcf\x11\xe0",
    ".parquet": rb"PAR1",
    ".gpkg": rb"SQLite format 3\0",
    ".tif": rb"II[*+]\0|MM\0[*+]",
    ".json": rb"(\xef\xbb\xbf)?\s{0,1000}(\{|\[\s*[\[\]{])",
}
_ZIPPED_WORKBOOKS = {"xl/workbook.xml": ".xlsx", "content.xml": ".ods"}


def suffix_for(name: Words, data: bytes) -> str:
    """The extension that the content calls for. Anything unknown is taken for ``.csv``."""
    suffix = next((s for s, start in _FIRST_BYTES.items() if re.match(start, data)), ".csv")
    if suffix != ".zip":
        return suffix
    with opened_zip(name, data) as archive:
        members = archive.namelist()
    return next((s for member, s in _ZIPPED_WORKBOOKS.items() if member in members), suffix)


@contextmanager
def opened_zip(name: Words, data: bytes) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except InputError:
        raise
    except Exception:  # zipfile passes on whatever each compression's library raises
        cause = _("it cannot be read as a workbook or zip archive: it is damaged or has a password")
        raise InputError(name, cause, _("Download or save it again, with no password")) from None


def members_of(archive: zipfile.ZipFile) -> list[str]:
    """The names in an archive, without the ``__MACOSX`` entries that macOS adds."""
    return [name for name in archive.namelist() if not name.startswith("__MACOSX")]


def unpacked_size(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())
