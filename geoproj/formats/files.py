"""Reading a file's bytes, and writing files all or not at all."""

import gzip
import hashlib
import io
import os
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from geoproj.core.errors import InputError, reason
from geoproj.core.source import Source
from geoproj.i18n import Words, _

Writer = Callable[[Path], object]
MOST_BYTES = 2 * 10**9  # of a table
SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SHAPEFILE_INDEXES = (".qix", ".sbn", ".sbx")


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


def check_targets(targets: Sequence[Path], inputs: Iterable[Source] = ()) -> None:
    """Refuse, before any work, outputs that cannot be written or would destroy something."""
    taken = {os.path.realpath(source.path): _("an input") for source in inputs if source.path}
    for path in targets:
        real = os.path.realpath(path)
        if real in taken:
            cause = _("this is also {taken}", taken[real])
            raise InputError(str(path), cause, _("Choose another name"))
        taken[real] = _("another output")
        try:
            if path.is_dir():
                raise InputError(str(path), _("this is a folder"), _("Give the name of a file"))
            if not path.parent.is_dir():
                cause = _("there is no folder {parent}", path.parent)
                raise InputError(str(path), cause, _("Create the folder first"))
            # SQLite would replay another program's pending changes onto the new file.
            pending = path.with_name(path.name + "-wal")
            if pending.is_file() and pending.stat().st_size:
                cause = _("another program has it open ({name} is beside it)", pending.name)
                raise InputError(str(path), cause, _("Close it there, or choose another name"))
        except OSError as error:
            raise _unwritable(path, error) from None


def write_all(outputs: Sequence[tuple[Path, Writer]], inputs: Iterable[Source] = ()) -> None:
    """Write every file into a temporary folder, and only then move them all into place.

    Extra files that a writer makes, such as a shapefile's parts, are moved too.
    """
    inputs = list(inputs)
    check_targets([path for path, __ in outputs], inputs)
    with ExitStack() as cleanup:
        staged = []
        try:
            for path, write in outputs:
                place = Path(os.path.realpath(path))
                folder = tempfile.mkdtemp(prefix=".geoproj-", dir=place.parent)
                cleanup.callback(shutil.rmtree, folder, ignore_errors=True)
                write(Path(folder, path.name))
                for draft in sorted(Path(folder).iterdir()):
                    own = draft.name == path.name
                    staged.append((draft, place if own else place.with_name(draft.name)))
            check_targets([place for __, place in staged], inputs)
            for draft, path in staged:
                draft.replace(path)
                for index in _SHAPEFILE_INDEXES if path.suffix.lower() == ".shp" else ():
                    path.with_suffix(index).unlink(missing_ok=True)  # the old file's index
        except OSError as error:
            raise _unwritable(path, error) from None
        except InputError as error:
            where, cause, fix = error.parts
            raise InputError(str(path) if where == path.name else where, cause, fix) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    fix = _("Check that the folder is writable, the disk has room and no other program has it open")
    return InputError(str(path), _("it cannot be written ({reason})", reason(error)), fix)
