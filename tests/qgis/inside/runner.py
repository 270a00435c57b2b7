"""Runs the ``check_`` functions of the file CHECKS in QGIS, alone or as the desktop's --code."""

import json
import os
import runpy
import sys
import traceback
from pathlib import Path

import qgis.utils
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QCoreApplication, QSettings, QTimer

CHECKS = Path(os.environ["CHECKS"])


def start_alone():
    home = os.environ["QGIS_CUSTOM_CONFIG_PATH"]
    profile = str(Path(home, "profiles", "default"))
    QCoreApplication.setOrganizationName("QGIS")
    QCoreApplication.setApplicationName("QGIS3")
    QSettings.setDefaultFormat(QSettings.IniFormat)
    QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, profile)
    application = QgsApplication([], True)
    application.initQgis()
    sys.path[:0] = [f"{profile}/python/plugins", f"{application.pkgDataPath()}/python/plugins"]
    from processing.core.Processing import Processing

    import geoproj

    Processing.initialize()
    plugin = geoproj.classFactory(None)
    plugin.initProcessing()
    return application, plugin


def run():
    report, uncaught = {}, []
    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
    try:
        sys.path.append(str(CHECKS.parent))
        for name, check in runpy.run_path(str(CHECKS)).items():
            if name.startswith("check_"):
                os.write(2, f"{name}\n".encode())
                try:
                    QgsProject.instance().clear()
                    check()
                except Exception:
                    uncaught.append(traceback.format_exc())
                report[name] = "\n".join(uncaught) or None
                uncaught.clear()
        Path(os.environ["REPORT"]).write_text(json.dumps(report), "utf-8")
    except BaseException:
        os.write(2, traceback.format_exc().encode())
    os._exit(0)


if qgis.utils.iface:
    QTimer.singleShot(0, run)
else:
    kept = start_alone()
    run()
