"""What the checks share. QGIS's Python has no pytest."""

import os
import sqlite3
import time
from contextlib import closing, contextmanager
from pathlib import Path

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication

DEMO = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins", "geoproj", "demo")
POPULATION, BOUNDARIES = (
    str(DEMO / "synthetic_population.csv"),
    str(DEMO / "synthetic_boundaries.geojson"),
)
ENGINE = os.environ["ENGINE"]


def equal(found, expected):
    if isinstance(found, dict) and isinstance(expected, dict):  # show only what differs
        found, expected = found.items() - expected.items(), expected.items() - found.items()
    assert found == expected, f"{found!r:.600} != {expected!r:.600}"


@contextmanager
def fails_with(*parts):
    try:
        yield
    except Exception as error:
        message = str(error)
    else:
        message = "it did not fail"
    assert all(part in message for part in parts) and "Traceback" not in message, message


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        QCoreApplication.processEvents()
        time.sleep(0.01)
    return value


def rows(path, query):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(query).fetchall()


def added(source, name="layer", provider="ogr"):
    layer = QgsVectorLayer(source, name, provider)
    assert layer.isValid(), source
    return QgsProject.instance().addMapLayer(layer)


def children():
    """The commands of this process's children (Linux)."""
    found = []
    for entry in Path("/proc").glob("[0-9]*"):
        try:
            if f"PPid:\t{os.getpid()}\n" in (entry / "status").read_text():
                found.append((entry / "cmdline").read_text())
        except OSError:
            continue
    return found


def leftovers():
    return [*Path().glob(".geoproj*"), *Path(os.environ["TMPDIR"]).glob("geoproj-*")]
