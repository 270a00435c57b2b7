"""The button Install engine, in a clean profile."""

import os

import processing
from geoproj.settings import Choice, own_folder
from geoproj.settings_page import SettingsPage

from tools import BOUNDARIES, POPULATION, children, equal, eventually, rows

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


def check_the_installed_engine_projects():
    PAGE.install_button.click()
    eventually(lambda: PAGE.task is None, 800)
    assert "Ready" in PAGE.status.text(), PAGE.status.text() + PAGE.log.toPlainText()[-2000:]
    equal(Choice.stored().python, str(engines()[0] / "bin" / "python"))
    result = processing.run("geoproj:project", {"POPULATION": POPULATION, "BOUNDARIES": BOUNDARIES})
    equal(rows(result["OUTPUT"], "SELECT round(sum(population_2020)) FROM regions"), [(1_208_390,)])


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
