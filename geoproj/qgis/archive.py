"""The plugin's zip: its code, the engine as a wheel, and the demo, already projected."""

from pathlib import Path
from tempfile import TemporaryDirectory

from geoproj.core import journal
from geoproj.formats.files import check_targets, format_of, write_all
from geoproj.i18n.messages import CATALOGUES, DOMAIN, speaking
from geoproj.operations import demo
from geoproj.qgis import wheel

_CATALOGUE = f"ja/LC_MESSAGES/{DOMAIN}.mo"


def check_name(path: Path) -> None:
    format_of(path, [".zip"])
    check_targets([path])


def write_plugin(path: Path) -> None:
    check_name(path)
    members = dict(wheel.package_files("geoproj.qgis_plugin"))
    members |= {"LICENSE": wheel.licence(), f"engine/{wheel.NAME}": wheel.wheel()}
    members[_CATALOGUE] = (CATALOGUES / _CATALOGUE).read_bytes()
    with TemporaryDirectory() as scratch, speaking("en"), journal.silenced():
        demo.demo(scratch)
        prefecture = (demo.POPULATION, demo.BOUNDARIES, demo.SCENARIOS, demo.MESH, demo.RESULT)
        for name in (*prefecture, demo.TOWN_REGISTER, demo.TOWN_DISTRICTS):
            members[f"demo/{name}"] = Path(scratch, name).read_bytes()

    archive = wheel.zipped({f"geoproj/{name}": data for name, data in members.items()})
    write_all([(path, lambda draft: draft.write_bytes(archive))])
