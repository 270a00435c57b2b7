"""A projection as tables, and the result file that stores them."""

import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyogrio.errors import DataLayerError, DataSourceError

from geoproj.core.errors import InputError
from geoproj.core.source import Source, user_path
from geoproj.formats.csv import for_excel, write_csv
from geoproj.formats.excel import LongSheet
from geoproj.formats.files import existing_path, format_of, pinned, write_all
from geoproj.formats.geopackage import Style, read_geopackage, write_geopackage
from geoproj.formats.long_table import Rows, Tables, unbuilt
from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n import Doubt, Words, _
from geoproj.i18n.messages import LANGUAGES, Language, from_json, worded
from geoproj.japan.profile import JAPAN, LOCAL_CODES, TEXT_CODES
from geoproj.models.methods import ALL_PATHWAYS
from geoproj.results import captions
from geoproj.results.doubts import doubts_of, with_warnings
from geoproj.results.exports import write_export, write_rates, write_sheets
from geoproj.results.readable import sheets_of

FORMAT = "geoproj-result"
FORMAT_VERSION = 2
ALWAYS = ("regions", "summary", "population")
RATE_LAYERS = ("rates", "survival", "cwr")
NOT_IN_A_LEAN_ONE = (*RATE_LAYERS, "components", "vital", "links", "history", "history_population")
_POPULATION = ("population", "population_detail", "scenario_population")


class Result:
    """A finished projection. Its tables are the layers of the result file."""

    def __init__(
        self,
        tables: Mapping[str, Rows],
        provenance: Mapping[str, Any],
        inputs: Iterable[Source] = (),
        *,
        styles: Callable[["Result"], Sequence[Style]] = lambda result: (),
    ) -> None:
        self._tables = Tables(tables)
        self._provenance = dict(provenance)
        self._styles, self._inputs = styles, pinned(inputs)

    @property
    def regions(self) -> pd.DataFrame:
        """One row a region, with the indicators by year; a GeoDataFrame, given boundaries."""
        return self._tables["regions"]

    @property
    def population(self) -> pd.DataFrame:
        """``code, year, sex, age, population``; yearly or by single age, if that was asked for."""
        return self._tables[self._name_of(*_POPULATION)]

    @property
    def summary(self) -> pd.DataFrame:
        """``code, year, population`` and the indicators."""
        return self._tables[self._name_of("summary", "summary_yearly", "scenarios")]

    def _name_of(self, usual: str, detailed: str, side_by_side: str) -> str:
        """The table to show: ``side_by_side`` for all SSPs, else ``detailed`` or ``usual``."""
        wanted = side_by_side if self._provenance["method"] == ALL_PATHWAYS else detailed
        return wanted if wanted in self._tables else usual

    @property
    def tables(self) -> Mapping[str, pd.DataFrame]:
        """Every table by name, with ``components``, ``rates``, ``cwr`` and the workings."""
        return self._tables

    @property
    def provenance(self) -> Mapping[str, Any]:
        """The method, parameters, input hashes, version and notes."""
        return dict(self._provenance)

    def notes(self, lang: Language | None = None) -> list[str]:
        """What the run assumed, estimated or set aside, in ``lang`` or the current language."""
        return notes_of(self._provenance, lang)

    def warnings(self, lang: Language | None = None) -> list[str]:
        """The notes that make its figures doubtful. The table ``warnings`` has them by region."""
        return [worded(doubt, lang) for doubt in doubts_of(self._provenance, self.regions.code)]

    def __repr__(self) -> str:
        about, count = self._provenance, len(self.warnings())
        doubtful = f"; {count} in .warnings()" if count else ""
        return (
            f"<geoproj result: {about['method']}, {about['base_year']}-{about['until']}, "
            f"{len(self.regions):,} regions; tables {', '.join(self._tables)}{doubtful}>"
        )

    def save(self, path: str | os.PathLike[str], *, excel: bool = False) -> None:
        """Write it as ``-o`` and ``--excel`` do: all of it (``.gpkg``), or an export."""
        write = for_excel(lambda draft: write_result(self, draft), excel)
        write_all([(user_path(path), write)], self._inputs)

    def save_rates(self, path: str | os.PathLike[str]) -> None:
        """Write what ``replay`` takes: all of it (``.xlsx``), or the table ``rates`` (``.csv``)."""
        write_all(
            [(user_path(path), lambda draft: write_rates(with_rates(self), "rates", draft))],
            self._inputs,
        )


def require_layers(name: Words, about: Mapping[str, Any], layers: Collection[str]) -> None:
    """Refuse a lean result for work that uses ``layers`` which such a result leaves out."""
    if about.get("parameters", {}).get("lean") and set(layers) & set(NOT_IN_A_LEAN_ONE):
        cause = _("it was made with {@project --lean}, and so has no rates or past counts")
        fix = _("Project again without that; {@project --select} makes a full result small")
        raise InputError(name, cause, fix)


def with_rates(result: Result) -> Mapping[str, pd.DataFrame]:
    """The tables, with the ``rates`` that a yearly result does not store worked out again."""
    require_layers(_("the result"), result.provenance, RATE_LAYERS)
    if "rates" in result.tables or "survival" not in result.tables:
        return result.tables
    from geoproj.results.stored import open_result  # which builds on this module

    stored = open_result(Source(_("the result"), value=result), RATE_LAYERS)
    return Tables({**unbuilt(result.tables), "rates": stored.rates_table()})


def notes_of(
    about: Mapping[str, Any], language: Language | None, *, routine: bool = False
) -> list[str]:
    """All of a result's notes, or only the ``routine`` ones, which are no warnings."""
    try:
        notes = map(from_json, about["messages"])
        return [worded(n, language) for n in notes if not (routine and isinstance(n, Doubt))]
    except (KeyError, TypeError, ValueError, AttributeError):  # edited, or of a later wording
        return list(about["notes"])


def write_result(result: Result, path: Path) -> None:
    suffix, about = format_of(path, EXPORTS), result.provenance
    tables = unbuilt(result.tables)
    if suffix == ".gpkg":
        mapped = isinstance(result.regions, gpd.GeoDataFrame)
        said = {own: replace(_caption(result), language=own).lines for own in LANGUAGES}
        stored = provenance_table(FORMAT, FORMAT_VERSION, {**about, "captions": said})
        layers = {**tables, "provenance": stored}
        write_geopackage(
            path, layers, about["description"], result._styles(result) if mapped else ()
        )
        return
    caption = _caption(result)
    if suffix == ".xlsx":
        sheets = with_warnings(_sheets(result), caption.doubts, caption.language)
        write_sheets(path, sheets, caption)
    else:
        people = tables.get("group_population", tables[result._name_of(*_POPULATION)])
        people = tables.get("zones", people)
        write_export(path, {"regions": result.regions}, people, caption)


def write_summary(result: Result, path: Path) -> None:
    if format_of(path, (".xlsx", ".csv", ".csv.gz")) != ".xlsx":
        write_csv(result.summary, path)
        return
    caption, sheet = _caption(result), {"summary": _sheets(result)["summary"]}
    write_sheets(path, with_warnings(sheet, caption.doubts, caption.language), caption)


def _caption(result: Result) -> captions.Caption:
    about = result.provenance
    usual = captions.usual_language(result.regions.name, about.get("japanese", False))
    return captions.Caption(
        about["parameters"].get("lang") or usual,
        captions.method_of(about),
        captions.credits_of([about["inputs"]]),
        about["synthetic"],
        doubts_of(about, result.regions.code),
    )


def _sheets(result: Result) -> dict[str, pd.DataFrame | LongSheet]:
    groups = len(result.provenance.get("groups", ()))
    return sheets_of(result.tables, result.summary, result._name_of(*_POPULATION), groups)


def provenance_table(name: str, version: int, about: Mapping[str, Any]) -> pd.DataFrame:
    """``key, value`` with JSON values, led by the file's format and its version."""
    stored = {"format": name, "format_version": version, **about}
    values = [json.dumps(value, ensure_ascii=False) for value in stored.values()]
    return pd.DataFrame({"key": list(stored), "value": values})


def read_result_file(
    source: Source, layers: Collection[str] | None = None
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """The tables and provenance of any format so far: all the layers, or those named."""
    foreign = InputError(
        source.name, _("it is not a geoproj result"), _("Give a .gpkg that {@project} wrote")
    )
    try:
        tables = read_geopackage(
            existing_path(source),
            None if layers is None else (*layers, "provenance"),
        )
        stored = tables.pop("provenance")
        about = {
            key: json.loads(value)
            for key, value in zip(stored["key"], stored["value"], strict=True)
        }
        name, version = about.pop("format"), int(about.pop("format_version"))
    except InputError:
        raise
    except (DataSourceError, DataLayerError, KeyError, ValueError, TypeError):
        raise foreign from None
    if name != FORMAT:
        raise foreign
    if version > FORMAT_VERSION:
        cause = _(
            "it has format version {version}, and this geoproj reads up to {format_version}",
            version,
            FORMAT_VERSION,
        )
        raise InputError(source.name, cause, _("Upgrade geoproj"))
    about.pop("captions", None)  # which are for programs that cannot word them
    if absent := [name for name in ALWAYS if name not in tables and name in (layers or ALWAYS)]:
        cause = _("its layer {absent} is gone", absent[0])
        raise InputError(source.name, cause, _("Run the projection again"))
    return tables, _from_format_1(about) if version == 1 else about


def _from_format_1(about: dict[str, Any]) -> dict[str, Any]:
    """Add the provenance that format 1 lacks. It had five-year steps, and notes in English."""
    text = about.get("parameters", {}).get("code_style") == "text"
    profile = JAPAN if about.get("japanese") else TEXT_CODES if text else LOCAL_CODES
    added = {"step": 5, "age_width": 5, "profile": profile.name, "language": "en"}
    return added | {"messages": about.get("notes", [])} | about
