"""A script for another Python to run: it fails if that one cannot hold the engine.

Otherwise it prints one line of JSON, from which ``pythons.Python`` is made.
"""

import importlib
import json
import os
import sys
import sysconfig
from pathlib import Path

# What pip and the engine need, and may be missing or depend on a library outside Python's folder.
_MODULES = ("bz2", "ctypes", "ensurepip", "hashlib", "pyexpat", "sqlite3", "ssl", "venv", "zlib")
_OPTIONAL_MODULES = ("decimal", "lzma", "uuid")
_PLATFORMS = {
    "win-amd64": "windows",
    "darwin-arm64": "macos",
    "darwin-x86_64": "macos-intel",
    "linux-x86_64": "linux",
}


def _platform() -> str:
    """As ``geoproj qgis-plugin --platform`` names it."""
    name = sysconfig.get_platform() if os.name == "nt" else f"{sys.platform}-{os.uname().machine}"
    return _PLATFORMS.get(name, name)


def _loaded_libraries() -> set[Path]:
    """On Windows, the DLLs that are loaded, other than the system's."""
    if sys.platform != "win32":
        return set()
    import ctypes
    from ctypes import wintypes

    kernel, this_process = ctypes.WinDLL("kernel32"), wintypes.HANDLE(-1)
    modules, size = (wintypes.HMODULE * 1024)(), wintypes.DWORD()
    kernel.K32EnumProcessModules(this_process, modules, ctypes.sizeof(modules), ctypes.byref(size))
    files, name = set(), ctypes.create_unicode_buffer(32768)
    for module in filter(None, modules):
        if kernel.GetModuleFileNameW(wintypes.HMODULE(module), name, len(name)):
            files.add(Path(name.value))
    return {file for file in files if not file.is_relative_to(os.environ["SYSTEMROOT"])}


def main() -> None:
    if sys.version_info[:2] < (3, 11) or sys.maxsize <= 2**32:
        sys.exit(f"Python {sys.version} is older than 3.11, or not 64-bit")
    before = _loaded_libraries()  # such as a virus scanner's, whose folder must not be searched
    for name in (*_MODULES, *_OPTIONAL_MODULES):
        try:
            importlib.import_module(name)
        except ImportError:
            if name in _MODULES:
                raise
    facts = {
        "version": "{}.{}".format(*sys.version_info),
        "platform": _platform(),
        "prefix": sys.base_prefix,
        "library_folders": sorted({str(file.parent) for file in _loaded_libraries() - before}),
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main()
