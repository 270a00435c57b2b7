"""Reading a file's bytes, and writing files all or not at all."""

import gzip
import hashlib
import io
import os
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from geoproj.core.errors import InputError, reason
from geoproj.core.source import Source
from geoproj.formats.drafts import draft_folder, swap_in
from geoproj.i18n import Words, _

Writer = Callable[[Path], object]
MOST_BYTES = 2 * 10**9  # of a table
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# What may lie beside a file, and would be applied to another that took its name.
_SIDECARS = {
    ".shp": (*SHAPEFILE_PARTS[1:], ".qix", ".sbn", ".sbx"),
    ".gpkg": (".gpkg-journal", ".gpkg-wal", ".gpkg-shm"),
    ".tif": (".tif.aux.xml", ".tif.ovr"),
    ".tiff": (".tiff.aux.xml", ".tiff.ovr"),
}


def existing_path(source: Source) -> Path:
    """The source's path, which must be there."""
    assert source.path is not None
    if not os.path.exists(source.path):  # noqa: PTH110 (Path.exists raises on a name too long)
        cause = _("there is no such file")
        raise InputError(source.name, cause, _("Check the name and the folder"))
    return source.path


def read_bytes(source: Source) -> bytes:
    """A file's content, decompressed if it is gzipped."""
    try:
        with existing_path(source).open("rb") as stream:
            data = _bounded(source.name, stream)
    except OSError as error:
        cause = _("it cannot be read ({reason})", reason(error))
        raise InputError(source.name, cause, _("Give a file that you may read")) from None
    try:
        zipped = data.startswith(b"\x1f\x8b")
        return _bounded(source.name, gzip.GzipFile(fileobj=io.BytesIO(data))) if zipped else data
    except (OSError, EOFError, zlib.error):
        cause = _("the gzip archive is damaged or cut short")
        raise InputError(source.name, cause, _("Download or compress it again")) from None


def _bounded(name: Words, stream: io.BufferedIOBase) -> bytes:
    whole = io.BytesIO()
    while block := stream.read(1 << 20):
        if whole.write(block) and whole.tell() > MOST_BYTES:
            raise too_large(name)
    return whole.getvalue()


def too_large(name: Words) -> InputError:
    cause = _("it is over {most_bytes:g} GB, decompressed", MOST_BYTES / 1000000000.0)
    fix = _("Split it, or remove the rows and columns that are not needed")
    return InputError(name, cause, fix)


def file_digest(path: Path) -> str | None:
    """SHA-256 of a file, or of the parts of a shapefile or folder in order; None for a pipe."""
    parts: Iterable[Path] = [path]
    if path.is_dir():
        parts = sorted(path.iterdir())
    elif path.suffix.lower() == ".shp":
        parts = [path.with_suffix(suffix) for suffix in SHAPEFILE_PARTS]
    if not (files := [part for part in parts if part.is_file()]):
        return None
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def pinned(sources: Iterable[Source]) -> tuple[Source, ...]:
    """The sources that are files, with absolute paths in case the working folder changes."""
    return tuple(Source(s.name, path=s.path.absolute()) for s in sources if s.path)


def format_of(path: Path, formats: Sequence[str]) -> str:
    """Which of ``formats`` the file's name ends in."""
    for suffix in formats:
        if path.name.lower().endswith(suffix):
            return suffix
    cause = _("the name does not end in a format that this output has")
    raise InputError(str(path), cause, _("Use one of {formats}", tuple(formats)))


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = _("it cannot be made a folder ({reason})", reason(error))
        raise InputError(str(folder), cause, _("Name a new or existing folder")) from None
    try:
        with draft_folder(folder):
            pass
    except OSError as error:
        raise unwritable(folder, error) from None


def check_targets(targets: Sequence[Path], inputs: Iterable[Source] = ()) -> None:
    """Refuse, before any work, outputs that cannot be written or would destroy something."""
    taken = {_identity(source.path): _("an input") for source in inputs if source.path}
    for path in targets:
        if (identity := _identity(path)) in taken:
            cause = _("this is also {taken}", taken[identity])
            raise InputError(str(path), cause, _("Choose another name"))
        taken[identity] = _("another output")
        try:
            if not path.parent.is_dir():
                cause = _("there is no folder {parent}", path.parent)
                raise InputError(str(path), cause, _("Create the folder first"))
            for part in [path, *_sidecars(path)]:
                _check_replaceable(part)
            with draft_folder(_real(path).parent) as folder:
                (folder / path.name).touch()
        except OSError as error:
            raise unwritable(path, error) from None
        if path.suffix.lower() == ".gpkg" and _in_use(_real(path)):
            cause = _("another program has it open")
            raise InputError(str(path), cause, _("Close it there, or choose another name"))


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _identity(path: Path) -> object:
    """What all the names of one file share, also on a disk that ignores case."""
    try:
        status = path.stat()
    except OSError:
        return _real(path)
    return (status.st_dev, status.st_ino) if status.st_ino else _real(path)


def _sidecars(path: Path) -> list[Path]:
    """Those that are there. Only a shapefile's have suffixes of their own."""
    suffix = path.suffix.lower()
    ends = (end.replace(suffix, path.suffix) for end in _SIDECARS.get(suffix, ()))
    return list(filter(os.path.isfile, map(path.with_suffix, ends)))


def _check_replaceable(path: Path) -> None:
    if not path.exists():
        return
    if not path.is_file():
        cause = _("this is a folder") if path.is_dir() else _("it is not a file")
        raise InputError(str(path), cause, _("Give the name of a file"))
    if not path.stat().st_mode & 0o222:
        fix = _("Choose another name, or make it writable")
        raise InputError(str(path), _("it is read-only"), fix)
    try:
        os.close(os.open(path, os.O_WRONLY))  # Windows refuses this while Excel has it open
    except OSError as error:
        raise unwritable(path, error) from None


def _in_use(path: Path) -> bool:
    """Whether the journal beside a database is a running program's, and not left by a crash."""
    if not (_sidecars(path) and path.exists()):
        return False
    try:
        with closing(sqlite3.connect(path, timeout=0)) as database:
            database.executescript("PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith("SQLITE_BUSY")
    return False


def write_all(outputs: Sequence[tuple[Path, Writer]], inputs: Iterable[Source] = ()) -> None:
    """Write every file as a draft, and only then move them all into place.

    Extra files that a writer makes, such as a shapefile's parts, are moved too.
    """
    inputs = list(inputs)
    check_targets([path for path, __ in outputs], inputs)
    with ExitStack() as cleanup:
        places: dict[Path, Path] = {}
        try:
            for path, write in outputs:
                place = _real(path)
                folder = cleanup.enter_context(draft_folder(place.parent))
                write(folder / path.name)
                for draft in sorted(folder.iterdir()):
                    own = draft.name == path.name
                    places[draft] = place if own else place.with_name(draft.name)
            check_targets(list(places.values()), inputs)
        except OSError as error:
            raise unwritable(path, error) from None
        except InputError as error:
            where, cause, fix = error.parts
            raise InputError(str(path) if where == path.name else where, cause, fix) from None
        try:
            swap_in(places, {draft: _sidecars(place) for draft, place in places.items()})
        except OSError as error:
            failed = Path(error.filename or path)
            raise unwritable(places.get(failed, failed), error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    fix = _("Check that the folder is writable, the disk has room and no other program has it open")
    return InputError(str(path), _("it cannot be written ({reason})", reason(error)), fix)
