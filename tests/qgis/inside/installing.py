"""The buttons that install the engine, in a clean profile."""

import os
import subprocess
from pathlib import Path
from unittest.mock import patch

import processing
from geoproj.settings import Choice, own_folder
from geoproj.settings_page import SettingsPage
from geoproj.work import Watcher
from qgis.PyQt.QtWidgets import QFileDialog

from geoproj import pythons
from tools import BOUNDARIES, ENGINE, POPULATION, children, equal, eventually, rows

PAGE = SettingsPage()
PAGE.present()


def engines():
    return list(own_folder().glob("engine-*"))


def check_a_stopped_installation_leaves_nothing():
    PAGE.install_button.click()
    eventually(lambda: any("\0install\0" in command for command in children()))
    PAGE.stop_button.click()
    eventually(lambda: PAGE.task is None)
    equal(
        (PAGE.status.text(), engines(), children(), Choice.stored().python),
        ("Stopped.", [], [], ""),
    )


def installs_an_engine_that_projects(button):
    """The stages that the page showed."""
    stages, shares = [], []
    button.click()
    PAGE.task.advanced.connect(lambda __, stage: stages.append(stage))
    PAGE.bar.valueChanged.connect(shares.append)
    eventually(lambda: PAGE.task is None, 800)
    assert "Ready" in PAGE.status.text(), PAGE.status.text() + PAGE.log.toPlainText()[-2000:]
    assert len(set(shares)) > 5 and max(shares) == 90, shares
    scroll = PAGE.log.verticalScrollBar()
    assert scroll.value() == scroll.maximum() > 0
    equal([str(engine / "bin" / "python") for engine in engines()], [Choice.stored().python])
    result = processing.run("geoproj:project", {"POPULATION": POPULATION, "BOUNDARIES": BOUNDARIES})
    equal(rows(result["OUTPUT"], "SELECT round(sum(population_2020)) FROM regions"), [(1_208_390,)])
    return stages


def check_the_installed_engine_projects():
    stages = installs_an_engine_that_projects(PAGE.install_button)
    assert len({stage for stage in stages if "MB so far" in stage}) > 2, stages


def check_a_gathered_folder_installs_with_no_index():
    version = next(pythons.suitable(Watcher(lambda: False))).version
    wanted = ["--wheels", "持込 #1", "--platform", "linux", "--python", version]
    own = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "PROJ", "GDAL"))}
    subprocess.run([Path(ENGINE).with_name("geoproj"), "qgis-plugin", *wanted], env=own, check=True)
    before, folder = engines(), str(Path("持込 #1").absolute())
    with patch.object(QFileDialog, "getExistingDirectory", return_value=folder):
        installs_an_engine_that_projects(PAGE.folder_button)
    assert engines() != before and "https:" not in PAGE.log.toPlainText()


def check_a_failed_installation_keeps_the_engine_which_is_found_again():
    before = engines()
    os.environ["PIP_REQUIRE_HASHES"] = "1"  # which makes pip refuse at once
    PAGE.install_button.click()
    eventually(lambda: PAGE.task is None)
    assert "could not be installed" in PAGE.status.text() and "ERROR" in PAGE.log.toPlainText()
    equal(engines(), before)
    PAGE.python.setFilePath("")
    PAGE.find_button.click()
    eventually(lambda: PAGE.task is None)
    equal(PAGE.python.filePath(), Choice.stored().python)
