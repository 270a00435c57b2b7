"""Proxies, the token and the menu, in QGIS."""

import pytest

from tests.qgis.test_inside import checks, passed


@pytest.fixture(scope="module")
def connecting(new_profile, engine_server):
    return new_profile().unpack().checks("connecting", SERVER=engine_server.url)


@checks("connecting")
def test_connecting(connecting, name):
    assert passed(connecting, name)


@pytest.fixture(scope="module")
def menus(new_profile):
    return new_profile().checks("menus", desktop=True)


@checks("menus")
def test_menus(menus, name):
    assert passed(menus, name)


def test_qgis_process_uses_an_earlier_token_and_moves_it_if_the_store_is_open(
    new_profile, engine_server, demo_inputs
):
    profile = new_profile().unpack()
    with (settings := profile.folder / "QGIS" / "QGIS3.ini").open("a") as file:
        file.write(f"[geoproj]\nuse_server=true\nurl={engine_server.url}\ntoken=sesame\n")
    assert profile.qgis_process("plugins", "enable", "geoproj").returncode == 0

    def run(**variables):
        words = [f"BOUNDARIES={demo_inputs['boundaries']}", "OUTPUT=graph.csv"]
        return profile.qgis_process("run", "geoproj:graph", "--", *words, **variables)

    assert run().returncode == 0 and "sesame" in settings.read_text()
    assert run(**profile.master_password()).returncode == 0
    assert "sesame" not in settings.read_text()
    assert run(**profile.master_password()).returncode == 0
    shut = run()
    assert shut.returncode and "Set QGIS_AUTH_PASSWORD_FILE" in shut.stdout + shut.stderr
