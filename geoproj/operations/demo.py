"""The main job on the embedded synthetic prefecture, and on the districts of one of its towns."""

import gzip
import os
from functools import partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from geoproj.core import journal
from geoproj.core.source import Source, user_path
from geoproj.formats.files import Writer, make_folder, write_all
from geoproj.i18n import Message, _
from geoproj.i18n.messages import as_flag, current_voice, speaking
from geoproj.operations.operation import Outcome
from geoproj.operations.registry import OPERATIONS
from geoproj.results.result import Result

POPULATION = "synthetic_population.csv"
BOUNDARIES = "synthetic_boundaries.geojson"
LINKS = "synthetic_links.csv"
SCENARIOS = "synthetic_scenarios.yaml"
MESH = "synthetic_mesh.csv"
REGISTER = "synthetic_register.csv"
MOVERS = "synthetic_movers.csv"
ECONOMY = "synthetic_economy.xlsx"
RESULT = "synthetic_projection.gpkg"
SUMMARY = "synthetic_summary.csv"
MAP = "synthetic_map.png"
REPORT = "synthetic_report.html"
TOWN_REGISTER = "synthetic_town_register.xlsx"
TOWN_DISTRICTS = "synthetic_town_districts.geojson"
TOWN_EXTRAS = {
    "synthetic_town_housing.csv": _("Optional input: three housing projects in that town"),
    "synthetic_town_school_zones.geojson": _("Input of {@zones}: its three school zones"),
    "synthetic_town_stops.geojson": _("Input of {@zones}: its station and bus stops"),
    "synthetic_town_children.csv": _("Input of {@plan}: its children in day care and clubs"),
    "synthetic_town_pupils.csv": _("Input of {@plan}: its pupils by district and grade"),
    "synthetic_town_certified.csv": _("Input of {@plan}: its people certified for care"),
    "synthetic_town_heads.csv": _("Input of {@demand}: its household heads"),
}
TOWN_RESULT = "synthetic_town_projection.gpkg"
TOWN_REPORT = "synthetic_town_report.html"
METHOD = "ipss2003"
COMMAND = (
    f"geoproj project {POPULATION} --method {METHOD} --boundaries {BOUNDARIES} --links {LINKS} "
    f"--summary {SUMMARY} -o {RESULT}"
)
TOWN_COMMAND = f"geoproj project {TOWN_REGISTER} --boundaries {TOWN_DISTRICTS} -o {TOWN_RESULT}"
_CONTENTS = {
    POPULATION: _("Input: five censuses by town, sex and age (-1 is age unknown)"),
    BOUNDARIES: _("Input: the towns' polygons, with the same codes"),
    LINKS: _("Optional input: a bridge to add and a ridge to remove"),
    SCENARIOS: _("Optional input: two scenarios for one town"),
    MESH: _("Input of {@grid}: the people on the 1 km mesh"),
    REGISTER: _("Input of {@rates}: the resident register"),
    MOVERS: _("Input of {@rates}: yearly moves"),
    ECONOMY: _("Input of {@economy}"),
    RESULT: _("Output: the whole result; drag it into QGIS"),
    SUMMARY: _("Output: totals and age groups by town and year"),
    MAP: _("Output: a map of change and ageing"),
    REPORT: _("Output: every year, indicator and town, for a browser"),
    TOWN_REGISTER: _("Input: one town's register, by year, district, nationality and single age"),
    TOWN_DISTRICTS: _("Input: that town's districts, with the same codes"),
    **TOWN_EXTRAS,
    TOWN_RESULT: _("Output: the districts' yearly projection, for QGIS"),
    TOWN_REPORT: _("Output: the districts' yearly projection, for a browser"),
}


def _readme() -> str:
    warning = _("Everything here is SYNTHETIC: the prefecture, towns and people do not exist.")
    again = _("To make the results again, run these in this folder:")
    with speaking(None, as_flag):
        listing = "\n".join(f"{name:34}{about}" for name, about in _CONTENTS.items())
    return f"{warning}\n\n{listing}\n\n{again}\n  {COMMAND}\n  {TOWN_COMMAND}\n"


def embedded_inputs() -> dict[str, bytes]:
    """The demo's input files, by name."""
    folder = files("geoproj.boundaries")
    names = (BOUNDARIES, LINKS, SCENARIOS, ECONOMY, TOWN_REGISTER, TOWN_DISTRICTS)
    plain = {name: folder.joinpath(name).read_bytes() for name in (*names, *TOWN_EXTRAS)}
    zipped = (POPULATION, MESH, REGISTER, MOVERS)
    return plain | {n: gzip.decompress(folder.joinpath(f"{n}.gz").read_bytes()) for n in zipped}


def _run(name: str, **values: object) -> Outcome:
    return OPERATIONS[name].run(OPERATIONS[name].validate(values))


def _titled(title: Message) -> dict[str, str]:
    return {"title": str(title), "lang": current_voice().language}


def demo(folder: str | os.PathLike[str]) -> Result:
    """Project a synthetic prefecture and one town's districts, and write it all into ``folder``.

    The result that it returns is the prefecture's.
    """
    target = user_path(folder)
    make_folder(target)
    contents = embedded_inputs()
    with TemporaryDirectory() as scratch:

        def source(name: str) -> Source:
            (path := Path(scratch, name)).write_bytes(contents[name])
            return Source(name, path=path)

        inputs = {"population": POPULATION, "boundaries": BOUNDARIES, "links": LINKS}
        outcome = _run("project", **{key: source(n) for key, n in inputs.items()}, method=METHOD)
        town = _run("project", population=source(TOWN_REGISTER), boundaries=source(TOWN_DISTRICTS))
    result: Result = outcome.value()

    stored, about = Source(RESULT, value=result), _titled(_("A synthetic prefecture"))
    maps = _run(
        "map", result=stored, **about, indicator="change_pct,age_65_plus_pct", dpi=90, labels=False
    )
    report = _run("report", result=(stored,), **about)
    districts = Source(TOWN_RESULT, value=town.value())
    town_report = _run("report", result=(districts,), **_titled(_("A synthetic town")))

    contents["synthetic_README.txt"] = _readme().encode()
    writers: dict[str, Writer] = {
        name: partial(Path.write_bytes, data=data) for name, data in contents.items()
    }
    writers |= {RESULT: outcome.writers["result"], SUMMARY: outcome.writers["summary"]}
    writers |= {MAP: maps.writers["result"], REPORT: report.writers["result"]}
    writers |= {TOWN_RESULT: town.writers["result"], TOWN_REPORT: town_report.writers["result"]}
    journal.progress(0.7, _("Writing {target}", target))
    write_all([(target / name, write) for name, write in writers.items()])
    return result
