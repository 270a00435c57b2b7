"""Proxies, the token, and what the installer does before and around pip. Nothing is downloaded."""

import base64
import os
import shutil
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from unittest.mock import patch

from geoproj.environment import Environment
from geoproj.manifest import FOLDER
from geoproj.settings import Choice, own_folder
from geoproj.settings_page import SettingsPage
from geoproj.work import Failure, Watcher
from qgis.core import QgsApplication, QgsCredentials, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtWidgets import QAbstractSlider, QFileDialog

from geoproj import installer, packages, proxy, pythons, token_store
from tools import equal, eventually, fails_with

QUIET, SERVER, STORE = Watcher(lambda: False), os.environ["SERVER"], QgsApplication.authManager()
PAGE = SettingsPage()
PAGE.present()
(SHUT := socket.socket()).bind(("127.0.0.1", 0))  # ours, and it refuses every connection
INDEX = f"https://127.0.0.1:{SHUT.getsockname()[1]}/simple"
os.environ.update(PIP_INDEX_URL=INDEX, PIP_CONFIG_FILE=os.devnull, PIP_FIND_LINKS="")


class RefusingProxy(BaseHTTPRequestHandler):
    logins = set()  # noqa: RUF012

    def do_CONNECT(self):
        self.logins.add(self.headers["Proxy-Authorization"])
        self.send_error(407)

    def log_message(self, *arguments):
        pass


def use_proxy(kind, port=3128, user="", password="", exceptions=()):
    values = {
        "proxyEnabled": bool(kind),
        "proxyType": kind,
        "proxyHost": "127.0.0.1",
        "proxyPort": str(port),
        "proxyUser": user,
        "proxyPassword": password,
        "noProxyUrls": list(exceptions),
    }
    for key, value in values.items():
        QgsSettings().setValue(f"proxy/{key}", value)
    QgsNetworkAccessManager.instance().setupDefaultProxyAndCache()


def pressed(button):
    button.click()
    eventually(lambda: PAGE.task is None, 120)
    return PAGE.status.text()


def engines():
    return list(own_folder().glob("engine-*"))


def check_each_type_of_proxy_is_passed_on_or_reported():
    for kind in ("HttpProxy", "HttpCachingProxy"):
        use_proxy(kind, user="町\\sato", password="p@ss:/")
        found = proxy.for_pip()
        expected = "http://%E7%94%BA%5Csato:p%40ss%3A%2F@127.0.0.1:3128"
        equal((found["PIP_PROXY"], found["https_proxy"]), (expected, expected))
    for kind in ("Socks5Proxy", "FtpCachingProxy"):
        use_proxy(kind)
        status = pressed(PAGE.install_button)
        assert kind in status and "Install from a folder" in status, status
    use_proxy("DefaultProxy")
    with patch.dict(os.environ, https_proxy="http://127.0.0.1:8080", no_proxy=""):
        equal(proxy.for_pip()["PIP_PROXY"], "http://127.0.0.1:8080")
    use_proxy("Socks5Proxy", exceptions=["https://127.0.0.1"])
    equal(proxy.for_pip(), {"NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"})
    use_proxy("")
    equal((proxy.for_pip(), engines()), ({}, []))


def check_pip_gives_the_proxy_its_login_and_a_refusal_is_explained():
    with HTTPServer(("127.0.0.1", 0), RefusingProxy) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        use_proxy("HttpProxy", server.server_port, "sato", "s3cr@t")
        status = pressed(PAGE.install_button)
        server.shutdown()
    use_proxy("")
    assert "The proxy refused the login" in status, status + PAGE.log.toPlainText()
    equal(RefusingProxy.logins, {"Basic " + base64.b64encode(b"sato:s3cr@t").decode()})
    assert "s3cr" not in PAGE.log.toPlainText() and not engines()


def check_the_log_follows_its_end_unless_it_is_being_read():
    def add_lines():
        for number in range(100):
            PAGE.log.appendPlainText(str(number))
        QgsApplication.processEvents()

    bar = PAGE.log.verticalScrollBar()
    add_lines()
    assert bar.value() == bar.maximum() > 0
    bar.triggerAction(QAbstractSlider.SliderAction.SliderToMinimum)
    add_lines()
    equal(bar.value(), 0)
    bar.triggerAction(QAbstractSlider.SliderAction.SliderToMaximum)
    add_lines()
    equal(bar.value(), bar.maximum())


def check_a_folder_that_cannot_do_is_refused_with_the_command_for_one_that_can():
    def chosen(folder):
        with patch.object(QFileDialog, "getExistingDirectory", return_value=folder):
            return pressed(PAGE.folder_button)

    (folder := Path("USB", "持込")).mkdir(parents=True)
    assert "does not hold the engine's packages" in chosen("USB")
    (folder / "numpy-2.0.0-cp312-cp312-win_amd64.whl").touch()
    status = chosen("USB")
    assert "for Python 3.12 (windows)" in status and "--platform linux --python 3.1" in status, (
        status
    )
    equal(engines(), [])


def check_a_full_disk_is_refused_at_once():
    usage = shutil.disk_usage(".")._replace(free=4e8)
    with patch.object(shutil, "disk_usage", return_value=usage), fails_with("has 0.4 GB free"):
        installer.install(own_folder(), {}, QUIET)


def macos_bundle():
    """Debian's Python, laid out as in QGIS.app and made unable to find its library by itself."""
    contents, real = Path("QGIS 最新.app/Contents").absolute(), Path("/usr/bin/python3").resolve()
    (program := contents / "MacOS" / real.name).parent.mkdir(parents=True)
    program.write_bytes(real.read_bytes().replace(b"/usr\0", b"/nil\0"))
    program.chmod(0o755)
    (contents / "Frameworks" / "lib").mkdir(parents=True)
    (contents / "Frameworks" / "lib" / real.name).symlink_to(f"/usr/lib/{real.name}")
    assert subprocess.run([program, "-I", "-c", ""], capture_output=True).returncode
    return contents


BUNDLED = Environment(Path("on the bundle").absolute())


def check_the_python_of_a_macos_bundle_makes_an_environment_that_stands_alone():
    home = str(macos_bundle() / "Frameworks")
    with patch.object(sys, "base_prefix", home):
        base = list(pythons.suitable(QUIET))[-1]
    equal(base.prefix, home)
    BUNDLED.create(base, QUIET)
    equal(pythons.probe(BUNDLED.launch, QUIET).prefix, home)


def check_pips_failures_are_told_apart():
    def failure(wheels, **variables):
        try:
            packages.install(BUNDLED, next(FOLDER.glob("engine/*.whl")), wheels, variables, QUIET)
        except Failure as error:
            return str(error)
        return "it did not fail"

    assert "site cannot be reached" in failure(None)
    assert "proxy cannot be reached" in failure(None, PIP_PROXY=f"http{INDEX[5:-7]}")
    assert "log below says why" in failure(None, PIP_REQUIRE_HASHES="1")
    (folder := Path("some wheels").absolute()).mkdir()
    assert "lacks the package babel" in failure(folder)
    (folder / "babel-2.15.0-py3-none-any.whl").write_text("cut short")
    assert "is damaged" in failure(folder)


class Desktop(QgsCredentials):
    """The window that asks for the master password. With no ``answer`` it is cancelled."""

    answer, asked = None, 0

    def request(self, *arguments):
        return False, "", ""

    def requestMasterPassword(self, *arguments):
        self.asked += 1
        return bool(self.answer), self.answer or ""


(WINDOW := Desktop()).setInstance(WINDOW)
STORE.setPasswordHelperEnabled(False)  # or the wallet of whoever runs this would be used
with_a_window = patch.object(token_store, "_has_window", return_value=True)


def files_with(text):
    QgsSettings().sync()
    profile = Path(QgsApplication.qgisSettingsDirPath())
    files = [*profile.glob("*.db"), *profile.glob("QGIS/*.ini")]
    return [file.name for file in files if text.encode() in file.read_bytes()]


def connects():
    return bool(Choice.current().engine().version(QUIET))


def check_an_earlier_plugins_token_works_on_and_moves_into_the_store():
    for key, value in {"use_server": True, "url": SERVER, "token": "sesame"}.items():
        QgsSettings().setValue(f"geoproj/{key}", value)
    with with_a_window:
        assert connects() and connects()
        equal((WINDOW.asked, files_with("sesame")), (1, ["QGIS3.ini"]))
        PAGE.hide()
        PAGE.present()
        assert "unencrypted" in PAGE.token.placeholderText()
        WINDOW.answer = "master key"
        PAGE.accept()
    equal((files_with("sesame"), len(STORE.configIds())), ([], 1))
    assert connects()


def check_a_shut_store_is_asked_for_only_by_a_server_and_explained():
    STORE.clearMasterPassword()
    WINDOW.answer, WINDOW.asked = None, 0
    with fails_with("QGIS_AUTH_PASSWORD_FILE"):
        connects()
    with with_a_window:
        PAGE.present()
        Choice(python="python").engine()
        equal(WINDOW.asked, 0)
        assert "needs its master password" in pressed(PAGE.test_button)
        PAGE.token.setText("another")
        PAGE.accept()
        assert PAGE.isVisible() and not files_with("another")
        WINDOW.answer = "master key"
        assert connects()


def check_the_token_is_replaced_and_forgotten():
    for typed, entries in (("another", 1), ("", 0)):
        PAGE.present()
        PAGE.token.setText("x")
        PAGE.token.setText(typed)
        PAGE.accept()
        equal((token_store.read(), len(STORE.configIds())), (typed, entries))
        with fails_with("refuses the token"):
            connects()
