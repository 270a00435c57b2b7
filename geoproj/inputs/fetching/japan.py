"""``geoproj fetch japan``: all Japan's municipalities, on the codes of 2021."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.population import SEXES
from geoproj.core.source import Source
from geoproj.formats.csv import write_csv
from geoproj.formats.files import Writer, make_folder, write_all
from geoproj.formats.geopackage import write_geopackage
from geoproj.formats.table import read_table
from geoproj.formats.vector import region_layer
from geoproj.i18n import _
from geoproj.inputs.boundaries import read_boundaries
from geoproj.inputs.common_codes import on_one_date
from geoproj.inputs.fetching.downloads import address, download_all, registry
from geoproj.inputs.layout.body import Hints
from geoproj.inputs.layout.reading import read_any
from geoproj.inputs.several_files import joined, whole_numbers
from geoproj.inputs.shapes_to_regions import without_northern_villages
from geoproj.japan.profile import JAPAN

# The copies of the earlier censuses and of IPSS (2018) label neither years nor all series.
_CENSUS_YEARS, _IPSS_YEARS = range(1980, 2016, 5), range(2015, 2046, 5)
_SERIES = ["total", *(f"{age}-{age + 4}" for age in range(0, 90, 5)), "90+", "unknown"]
_BOUNDARIES = "国土交通省「国土数値情報（行政区域データ）」 (MLIT), simplified"
_CREDITS = f"""\
Public data of Japan, converted by geoproj. Credit these publishers wherever you use it.
Municipalities have the codes of 1 January 2021; designated cities are whole.

boundaries.gpkg          {_BOUNDARIES}
census.csv.gz            総務省統計局「国勢調査」 (Population Census), 1980-2020
register.csv.gz          総務省「住民基本台帳に基づく人口、人口動態及び世帯数」, 2014-2021
mergers.csv              総務省「標準地域コード」, 1970-2024
ipss2018*.csv*           国立社会保障・人口問題研究所「日本の地域別将来推計人口（平成30年推計）」
ipss2023_totals.csv      国立社会保障・人口問題研究所「日本の地域別将来推計人口（令和5年推計）」
ipss*_national*.csv      国立社会保障・人口問題研究所「日本の将来推計人口」（平成29年、令和5年）

They came through these third parties' copies, under the terms that each states:
"""

_Series = tuple[object, str, list[list[int]]]  # a code, a name, and each series by year


def fetch_japan(folder: Path, cache: Path | None = None, mirror: str | None = None) -> None:
    make_folder(folder)
    files = download_all(cache, mirror, 0.5)
    sources = {name: Source(name, path=path) for name, path in files.items()}
    mergers = sources["municipal_changes.json"]
    with journal.listening(journal.Listener()):
        shapes = read_boundaries(sources["N03-21_210101_designated_city.json"], JAPAN)
        shapes = without_northern_villages(shapes, ())

    def read(name: str, ages: str = "five") -> pd.DataFrame:
        return read_any(sources[name], Hints(), ages=ages)

    def history(*tables: pd.DataFrame, fold: bool = True) -> pd.DataFrame:
        table = joined(tables, [_("A download")] * len(tables), fold=fold)
        return on_one_date(table, _("A download"), JAPAN, mergers, shapes.regions)

    def census() -> pd.DataFrame:
        earlier = _by_sex((_xml(files[f"Data{sex}.xml"]) for sex in "MF"), _CENSUS_YEARS)
        return history(earlier, read("population_census_2020.csv"))

    def ipss2018(prefix: str, scale: int) -> pd.DataFrame:
        parts = (_json(files[f"{prefix}Project{sex}.json"], scale) for sex in "MF")
        return _by_sex(parts, _IPSS_YEARS)

    tables: dict[str, Callable[[], pd.DataFrame]] = {
        "census.csv.gz": census,
        "register.csv.gz": lambda: history(*(read(n) for n in files if "ssnen" in n), fold=False),
        "mergers.csv": lambda: read_table(mergers, ()).frame,
        "ipss2018.csv.gz": lambda: history(ipss2018("", 1)),
        "ipss2018_prefectures.csv": lambda: ipss2018("Pref", 1000),
        "ipss2023_totals.csv": lambda: read("kekkahyo1.xlsx", "total"),
        "ipss2017_national.csv": lambda: read("1-9a.xls"),
        "ipss2017_national_high.csv": lambda: read("2-9a.xls"),
        "ipss2017_national_low.csv": lambda: read("3-9a.xls"),
        "ipss2023_national.csv": lambda: read("ipss_single_year.csv"),
    }
    writers: dict[str, Writer] = {}
    for number, (name, make) in enumerate(tables.items()):
        journal.progress(0.5 + 0.4 * number / len(tables), _("Converting {name}", name))
        with journal.listening(journal.Listener()):  # notes on pinned files are not news
            writers[name] = partial(write_csv, whole_numbers(make()))
    layer = region_layer(shapes.regions, {}, np.ones(len(shapes.regions), dtype=bool), shapes)
    writers["boundaries.gpkg"] = lambda path: write_geopackage(
        path, {"municipalities": layer}, _BOUNDARIES
    )
    writers["CREDITS.txt"] = _write_credits
    journal.progress(0.9, _("Writing {folder}", folder))
    write_all([(folder / name, write) for name, write in writers.items()])


def _write_credits(path: Path) -> None:
    lines = (f"{address(entry)}\n  {entry['licence']}\n" for entry in registry())
    path.write_text(_CREDITS + "".join(lines), "utf-8")


def _xml(path: Path) -> Iterator[_Series]:
    for city in ElementTree.parse(path).getroot():
        series = [[int(n.text or "") for n in years] for years in city.iter("Population")]
        yield city.findtext("CityCode"), city.findtext("CityName", ""), series


def _json(path: Path, scale: int) -> Iterator[_Series]:
    for area in json.loads(path.read_text("utf-8-sig")):
        code = area["Code"] * (scale if area["Code"] < 100 else 1)
        yield code, area["Name"], [series["Population"] for series in area["PopulationList"]]


def _by_sex(sexes: Iterable[Iterator[_Series]], years: range) -> pd.DataFrame:
    """A tidy table from men's series and then women's, checked as any other input is."""
    rows: list[Mapping[str, object]] = [
        {"code": code, "name": name, "year": year, "sex": sex}
        | dict(zip(_SERIES, counts, strict=False))
        for sex, areas in zip(SEXES, sexes, strict=True)
        for code, name, series in areas
        for year, *counts in zip(years, *series, strict=True)
    ]
    return read_any(Source(_("A download"), value=pd.DataFrame(rows)), Hints())
