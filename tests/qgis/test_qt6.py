"""QGIS 4 uses Qt 6. Every file of the plugin is checked against PyQt6's own signatures."""

import ast
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

PLUGIN = Path(__file__).parents[2] / "qgis_plugin"
# QGIS offers these under their Qt 5 module too.
MOVED_TO_QTGUI = ("QAction", "QActionGroup", "QShortcut", "QUndoCommand", "QUndoStack")
# Wrong names and wrong calls. That PyQt6 says of most results that they may be None is no fault.
FAULTS = re.compile(r"\[(attr-defined|call-arg|call-overload|arg-type|operator|import-.*)\]$")
# Gone from Qt 6. These are also looked for on QGIS's objects, whose types are unknown here.
REMOVED = {"exec_", "print_", "toTime_t", "setResizeMode", "globalX", "globalY"}


def qt6_faults(package, scratch):
    """mypy's complaints, when ``qgis.PyQt`` is PyQt6."""
    if not (find_spec("PyQt6") and find_spec("mypy")):
        pytest.skip("needs the extra 'lint'")
    (shim := scratch / "qgis" / "PyQt").mkdir(parents=True)
    for name in ("__init__", "core", "gui", "utils", "processing"):
        (shim.parent / f"{name}.pyi").write_text(
            "from typing import Any\ndef __getattr__(name: str) -> Any: ...\n"
        )
    (shim / "__init__.pyi").touch()
    for stub in Path(find_spec("PyQt6").origin).parent.glob("*.pyi"):
        (shim / stub.name).write_text(f"from PyQt6.{stub.stem} import *\n")
    with (shim / "QtWidgets.pyi").open("a") as widgets:
        widgets.writelines(f"from PyQt6.QtGui import {n} as {n}\n" for n in MOVED_TO_QTGUI)
    options = ["--config-file=", "--check-untyped-defs", "--no-strict-optional"]
    options.append("--allow-redefinition")  # or a reused name would keep its first type
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *options, package],
        cwd=scratch,
        capture_output=True,
        text=True,
    )
    assert done.returncode in (0, 1) and not done.stderr, done.stdout + done.stderr
    return [line for line in done.stdout.splitlines() if FAULTS.search(line)]


@pytest.mark.slow
def test_the_plugins_qt_names_and_calls_are_in_pyqt6(tmp_path):
    assert qt6_faults(PLUGIN, tmp_path) == []


@pytest.mark.slow
def test_the_check_finds_what_only_qt_5_has(tmp_path):
    lines = [
        "from qgis.PyQt.QtCore import QRegExp",
        "Qt.AlignLeft",
        "QDialog().exec_()",
        "QLabel().fontMetrics().width('a')",
        "QLabel().setAlignment(1)",
        "QVariant.String",
    ]
    imports = "from qgis.PyQt.QtCore import Qt, QVariant\nfrom qgis.PyQt.QtWidgets import *\n"
    (old := tmp_path / "old.py").write_text(imports + "\n".join(lines))
    found = {int(fault.split(":")[1]) for fault in qt6_faults(old, tmp_path)}
    assert found == set(range(3, len(lines) + 3))


def test_no_file_uses_a_removed_method():
    for path in PLUGIN.rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        assert not REMOVED & {n.attr for n in nodes if isinstance(n, ast.Attribute)}, path.name
