"""Sum a result over zones."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Flags, Floats, ratio
from geoproj.core.errors import counted, listed
from geoproj.core.population import BROAD_AGES
from geoproj.core.selection import selected
from geoproj.demography.indicators import indicators
from geoproj.demography.splitting import children_of
from geoproj.formats import csv
from geoproj.formats.files import format_of
from geoproj.formats.long_table import Rows, Tables
from geoproj.formats.suffixes import EXPORTS
from geoproj.i18n import Doubt, Message, _
from geoproj.i18n.messages import from_json
from geoproj.i18n.titles import SHARED_BY
from geoproj.inputs.zones import read_zones
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.provenance import identities, recorded
from geoproj.operations.zones.definition import ZonesParameters
from geoproj.operations.zones.sharing import Sharing, sharing_of
from geoproj.operations.zones.zoned_result import LAYERS, zoned_tables
from geoproj.render.themes import result_styles
from geoproj.results.doubts import doubts_of, with_warnings
from geoproj.results.estates import own_estates, report_unplaced
from geoproj.results.frames import by_year, wide
from geoproj.results.result import Result, write_result
from geoproj.results.stored import Stored, open_result

_PEOPLE = ("population", *BROAD_AGES, "age_85_plus", "age_0_5", "age_6_11", "age_12_14")
_QUICK_TABLES = ("regions", "zones", "coverage", "summary", "warnings")


def run(parameters: ZonesParameters) -> Outcome:
    p = parameters
    # The people by sex and age are most of a result, and a table of even shares needs none.
    stored = open_result(p.result, ["estates"], people=False)
    in_full = cache(lambda: open_result(p.result, LAYERS))
    if by_age := p.weighted or "estates" in stored.tables:
        stored = in_full()
    wanted = selected(stored.regions, p.select)
    with journal.recording() as notes:
        zones = read_zones(p.zones, p.zone_field, as_one=p.as_one)
        journal.progress(
            0.3, _("Cutting the regions by {zones}", counted(len(zones.names), "zone"))
        )
        sharing = sharing_of(zones, stored, wanted, p)
        whole = stored.by_year("population")[:, wanted].sum(axis=1)
        people, inside = (_from_ages if by_age else _from_summary)(stored, sharing)
        coverage = _coverage(stored.years, np.minimum(inside, whole), whole)
        _report(stored, sharing, wanted, coverage)
    measures = {
        "area_ha": np.broadcast_to(sharing.hectares, people["population"].shape),
        "density": ratio(people["population"], sharing.hectares),
        "share_pct": 100 * ratio(people["population"], whole[:, None]),
    }
    table = by_year(sharing.zones.codes, np.array(stored.years), {}, people | measures)
    table = table.rename(columns={"code": "zone"}).assign(shared_by=sharing.by)
    if (sharing.zones.names != sharing.zones.codes).any():
        table["name"] = np.repeat(sharing.zones.names, len(stored.years))
    about = _provenance(stored, sharing, coverage, notes, p)

    @cache
    def result() -> Result:
        tables = zoned_tables(in_full(), sharing)
        tables = _with_measures(tables, stored.years, measures)
        tables |= {"zones": table, "coverage": coverage}
        doubts = doubts_of(about, sharing.zones.codes)
        tables = with_warnings(tables, doubts, about["language"])
        return Result(tables, about, p.sources().values(), styles=result_styles)

    def write(path: Path) -> None:
        if format_of(path, EXPORTS) in csv.FORMATS:
            csv.write_csv(table, path)
        else:
            write_result(result(), path)

    return Outcome(
        result,
        {"result": write},
        lambda: {name: result().tables[name] for name in _QUICK_TABLES if name in result().tables},
        about["description"],
    )


def _from_summary(stored: Stored, sharing: Sharing) -> tuple[dict[str, Floats], Floats]:
    """The zones' totals and age groups (year, zone), and the people in any zone (year)."""
    names = [name for name in _PEOPLE if name in stored.tables["summary"]]
    inside = stored.by_year("population") @ sharing.in_any[:, 0, 0]
    return {name: stored.by_year(name) @ sharing.matrix.T for name in names}, inside


def _from_ages(stored: Stored, sharing: Sharing) -> tuple[dict[str, Floats], Floats]:
    """As :func:`_from_summary`, where not everyone in a region is shared alike."""
    people = stored.population
    counts, inside = sharing.with_estates(people, own_estates(stored))
    singles = {year: sharing.of_people(each, 1) for year, each in people.singles.items()}
    own = replace(people, regions=sharing.zones, counts=counts, singles=singles)
    values = indicators(counts, own.age_width, children_of(own))
    return {name: values[name] for name in _PEOPLE if name in values}, inside


def _coverage(years: tuple[int, ...], inside: Floats, whole: Floats) -> pd.DataFrame:
    """By year: the people in at least one zone, each counted once, and those in none."""
    values = {"inside": inside, "outside": whole - inside, "population": whole}
    return pd.DataFrame({"year": years, **values, "share_pct": 100 * ratio(inside, whole)})


def _report(stored: Stored, sharing: Sharing, wanted: Flags, coverage: pd.DataFrame) -> None:
    cut = np.unique(sharing.region[(sharing.overall > 0.001) & (sharing.overall < 0.999)])
    if len(cut):
        journal.note(
            "The zones cut {regions}, whose people are shared {way}.",
            counted(len(cut), "region"),
            SHARED_BY[sharing.by],
        )
    if len(cut) and sharing.by == "area":
        journal.note(
            "That takes people to live evenly, on hills and fields too. Give {--mesh} or "
            "{--weights} to follow where they live."
        )
    if len(cut):
        report_unplaced(stored)
    if sharing.by == "table" and any(own.region in cut for own in own_estates(stored)):
        journal.note(
            "A table does not say where in a region its zones lie, so new housing there is shared "
            "among them too. Give the zones as polygons to have it counted where it stands."
        )
    first, last = coverage.iloc[0], coverage.iloc[-1]
    journal.note(
        "Of all {people:,.0f} people in {year}, {inside:,.0f} ({share:.1f}%) live in a zone; "
        "{other_share:.1f}% in {other_year}.",
        first.population,
        stored.years[0],
        first.inside,
        first.share_pct,
        last.share_pct,
        stored.years[-1],
    )
    unlisted = wanted & ~sharing.in_any.any(axis=(1, 2))
    if sharing.by == "table" and unlisted.any():
        journal.note("No zone has {codes}.", listed(stored.regions.entries(unlisted).values()))
    partly = (share := sharing.in_any[:, 0, 0]) % 1 > 0
    if sharing.by == "table" and partly.any():
        entries = stored.regions.entries(partly, (f"{own:.0%}" for own in share[partly]))
        journal.warn("The shares of {regions} add up to under 100%.", listed(entries.values()))
    if sharing.overlap:
        journal.warn(
            "The zones overlap, so their sum counts some people twice. Making them one zone "
            "({--as-one}) counts them once."
        )


def _with_measures(
    tables: dict[str, Rows], years: tuple[int, ...], measures: Mapping[str, Floats]
) -> dict[str, Rows]:
    """Add the area, density and share to the map layer, and the density wherever indicators are."""
    built, hectares = Tables(tables), measures["area_ha"][0]
    layer = built["regions"]
    fields = wide(years, {name: measures[name] for name in ("density", "share_pct")}, 0)
    added = pd.DataFrame({"area_ha": hectares, **fields})
    changed: dict[str, Rows] = {
        "regions": layer.join(added)[[*layer.columns[:3], *added, *layer.columns[3:]]]
    }
    for name in ("summary", "scenarios"):
        if name in built:
            areas = built[name].code.map(pd.Series(hectares, layer.code))
            changed[name] = built[name].assign(density=ratio(built[name].population, areas))
    return tables | changed


def _provenance(
    stored: Stored,
    sharing: Sharing,
    coverage: pd.DataFrame,
    notes: list[Message],
    p: ZonesParameters,
) -> dict[str, Any]:
    """The regions' provenance, with the zones' inputs and notes, and its warnings by zone."""
    codes, doubts = stored.regions.codes, []
    for doubt in [
        *doubts_of(stored.about, codes[sharing.region]),
        *journal.concerning(None, notes),
    ]:
        within: dict[str, list[Any]] = {}
        for zone, code in zip(
            sharing.zones.codes[sharing.zone], codes[sharing.region], strict=True
        ):
            if code in doubt.regions:
                within.setdefault(zone, []).append(doubt.regions[code])
        if within or not doubt.regions:
            doubts.append(replace(doubt, regions={z: listed(own) for z, own in within.items()}))
    every = [*map(from_json, stored.about["messages"]), *notes]
    said = recorded([note for note in every if not isinstance(note, Doubt)] + doubts, p)
    own = identities({name: source for name, source in p.sources().items() if name != "result"})
    covered = float(np.nan_to_num(coverage.share_pct.iloc[0] / 100, nan=1))
    about = {key: value for key, value in stored.about.items() if key != "estimated"}
    return {
        **about,
        **said,
        "language": p.lang or about["language"],
        "profile": sharing.zones.profile.name,
        "inputs": about["inputs"] | own,
        "zones": {
            "overlap": sharing.overlap,
            "covered": covered,
            "shared_by": sharing.by,
            "within": sharing.distances,
        },
    }
