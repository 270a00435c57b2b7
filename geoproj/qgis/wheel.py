"""A wheel of this geoproj, made from its own files: an installed copy has no build tools."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterator, Mapping
from importlib import metadata
from importlib.resources import files
from pathlib import Path

from geoproj._version import __version__
from geoproj.core.errors import InputError
from geoproj.i18n import _

NAME = f"geoproj-{__version__}-py3-none-any.whl"
# In a checkout the last three lie outside the first.
_PACKAGES = ("geoproj", "geoproj.boundaries", "geoproj.processes", "geoproj.qgis_plugin")
_SUFFIXES = (
    *(".py", ".pyi", ".typed", ".po", ".mo", ".html", ".css", ".js", ".svg", ".txt"),
    *(".csv", ".gz", ".geojson", ".gpkg", ".json", ".xlsx", ".yaml"),
)


def package_files(package: str) -> Iterator[tuple[str, bytes]]:
    """A package's code and data, by path within it."""
    folder = Path(str(files(package)))
    for path in sorted(folder.rglob("*")):
        if path.suffix in _SUFFIXES and path.is_file():
            yield path.relative_to(folder).as_posix(), path.read_bytes()


def zipped(members: Mapping[str, bytes]) -> bytes:
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as file:
        for name, content in members.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            file.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _installed(name: str) -> str:
    """A file of the installation's metadata. A checkout's own egg-info lacks some."""
    for distribution in metadata.distributions(name="geoproj"):
        if distribution.version == __version__ and (text := distribution.read_text(name)):
            return text
    cause = _("version {version} is not installed, so its requirements are unknown", __version__)
    raise InputError("geoproj", cause, _("Install it with pip, and run this again"))


def licence() -> bytes:
    return _installed("licenses/LICENSE").encode()


def description() -> str:
    """The wheel's METADATA, which lists its requirements."""
    return _installed("METADATA")


def wheel() -> bytes:
    members = {
        f"{package.replace('.', '/')}/{name}": content
        for package in _PACKAGES
        for name, content in package_files(package)
    }
    about = f"geoproj-{__version__}.dist-info"
    members |= {
        f"{about}/{name}": _installed(name).encode() for name in ("METADATA", "entry_points.txt")
    }
    members[f"{about}/licenses/LICENSE"] = licence()
    members[f"{about}/WHEEL"] = (
        b"Wheel-Version: 1.0\nGenerator: geoproj\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    )
    record = [
        f"{name},sha256={_digest(content)},{len(content)}\n" for name, content in members.items()
    ]
    members[f"{about}/RECORD"] = "".join([*record, f"{about}/RECORD,,\n"]).encode()
    return zipped(members)


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
