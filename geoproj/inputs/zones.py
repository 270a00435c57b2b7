"""Zones as users give them: shapes, buffers round shapes, or a table of regions."""

import re
from dataclasses import replace
from pathlib import PurePath
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geoproj.core import journal
from geoproj.core.arrays import Column, Floats, Ints, Labels, last_flagged
from geoproj.core.errors import InputError, at_row, listed, quoted
from geoproj.core.regions import Grouping, Regions
from geoproj.core.selection import selected
from geoproj.core.source import Source
from geoproj.formats import excel
from geoproj.formats.cells import column_key, number_in, share_in
from geoproj.formats.table import Table
from geoproj.i18n import _
from geoproj.inputs.features import REGION_WORDS, Features, read_features
from geoproj.spatial.boundaries import dissolved

MOST_ZONES, FARTHEST = 5000, 50_000  # the latter in metres
_HEADINGS = {
    **dict.fromkeys((*REGION_WORDS, "region"), "code"),
    **dict.fromkeys(
        ("区域", "区域名", "ゾーン", "圏域", "圏域名", "日常生活圏域", "提供区域"), "zone"
    ),
    **dict.fromkeys(("学区", "校区", "通学区域", "学校区", "小学校区", "中学校区"), "zone"),
    **dict.fromkeys(("名称", "名前", "学校名", "駅名", "停留所名", "stop_name"), "name"),
    **dict.fromkeys(("割合", "比率", "按分率"), "share"),
    **dict.fromkeys(("半径", "距離", "radius"), "within"),
}
_ROUND = 24  # segments to a quarter circle, which then lacks 0.07% of its area


class Zones(NamedTuple):
    """The rows or ``features`` that were given, the zone of each, and each zone's name."""

    features: Features
    grouping: Grouping
    names: Labels

    @property
    def table(self) -> Table:
        return self.features.table


def read_zones(source: Source, field: str | None, *, as_one: bool) -> Zones:
    """Rows with the same ``field`` form one zone. By default that is zone, code or name."""
    key = field and _HEADINGS.get(column_key(field), column_key(field))
    needed = ["code"] if as_one else ["code", key or "zone"]
    features = read_features(source, (), _HEADINGS, placed_by=needed)
    titles = {"zone": _("Zone"), "code": _("Region"), "share": _("Share", context="of a region")}
    features = features._replace(table=replace(features.table, titles=titles))
    table, drawn = features.table, features.shapes is not None
    if field:
        keys = [
            own
            for own, heading in table.headings.items()
            if column_key(heading) == column_key(field)
        ]
        keys = keys or [key or ""]
    else:
        keys = ["zone", "code", "name"]
    key = next((key for key in keys if key in table), None)
    if as_one or (key is None and not field and not set(table.headings) - {"within", "lon", "lat"}):
        whole = PurePath(source.path).stem if source.path else str(_("Zone"))
        labels = np.array([whole] * len(table), dtype=object)
        return Zones(features, Grouping.of(labels), labels[:1])
    if key is None:
        cause = _(
            "it has no field {named} (found {headings})",
            quoted(field or "zone"),
            listed(table.headings.values(), 12),
        )
        fix = _("Name the field that tells the zones apart with {--zone-field}, or give {--as-one}")
        raise InputError(table.name, cause, fix)
    labels = table.texts(key)
    if not drawn and source.suffix in excel.FORMATS and labels[0] and (labels == "").any():
        journal.note("{name}: an empty label is read as the one above it.", table.name)
        labels = labels[last_flagged(labels != "")]  # as merged cells are
    table.refuse(labels == "", key, "", _("Give every row its zone"))
    grouping = Grouping.of(labels)
    if len(grouping.labels) > MOST_ZONES:
        cause = _(
            "it has {count:,} zones, and the most is {most:,}", len(grouping.labels), MOST_ZONES
        )
        raise InputError(table.name, cause, _("Keep those of your area, or give {--as-one}"))
    names = grouping.labels.copy()
    if drawn and key != "name" and "name" in table and len(names) == len(table):
        given = table.texts("name")
        names[grouping.index] = np.where(given == "", labels, given)
    return Zones(features, grouping, names)


def distances(zones: Zones, within: float | None) -> Floats:
    """(feature): the metres round it, which are its own or else ``within``."""
    reach = np.full(len(table := zones.table), within or 0.0)
    if "within" in table:
        fix = _("Give metres from 0 to {most:,}, such as 800", FARTHEST)
        own = table.parsed("within", _metres, _("is not a distance"), fix).astype(float)
        reach = np.where(np.isnan(own), reach, own)
    return reach


def outlines(zones: Zones, shapes: gpd.GeoSeries, reach: Floats) -> Column:
    """(zone): each one's area, from its features' ``shapes`` in metres and their buffers."""
    table, found = zones.table, np.array(shapes.array)
    if (thin := (shapely.area(found) == 0) & (reach == 0)).any():
        where = at_row(table.name, table.frame.index[int(thin.argmax())])
        cause = _("it is a point or a line, and nobody lives in one")
        raise InputError(where, cause, _("Give the distance round it as {--within}, such as 800"))
    found[reach > 0] = shapely.buffer(found[reach > 0], reach[reach > 0], quad_segs=_ROUND)
    return dissolved(found, zones.grouping.index)


def _metres(text: str) -> float | None:
    number = number_in(re.sub(r" ?m$", "", text)) if text else np.nan
    return None if number is None or number < 0 or number > FARTHEST else number


def listed_shares(zones: Zones, regions: Regions) -> tuple[Ints, Ints, Floats]:
    """A table's rows as parts: each one's zone and region, and its share of that region."""
    table = zones.table
    words = np.array([re.sub(r"(?<=\d)\.0$", "", w) for w in table.texts("code")], dtype=object)
    table.refuse(words == "", "code", "", _("Give every row its region"))
    given = np.full(len(table), np.nan)
    if "share" in table:
        fix = _("Write it as 0.8 or as 80%")
        given = table.parsed("share", _share, _("is not a share from 0 to 1"), fix).astype(float)
    places = [[place] for place in regions.places(words).tolist()]
    for row in (row for row, [place] in enumerate(places) if place < 0):
        where = at_row(table.name, table.frame.index[row])
        places[row] = np.flatnonzero(selected(regions, [words[row]], where)).tolist()
    rows, region = np.repeat(np.arange(len(table)), list(map(len, places))), np.concatenate(places)
    zone, shares = zones.grouping.index[rows], given[rows]

    pairs = zone * len(regions) + region
    again = ~np.isin(np.arange(len(pairs)), np.unique(pairs, return_index=True)[1])
    unsaid = np.isnan(shares) & (np.bincount(region)[region] > 1)
    for bad, cause, fix in (
        (again, _("its zone has that region already"), _("Remove one of the rows")),
        (
            unsaid,
            _("its region is in several zones, and has no share"),
            _("Give each of its rows a share, such as 0.6 and 0.4, or 1 if the zones overlap"),
        ),
    ):
        if bad.any():
            raise table.error(int(rows[bad.argmax()]), cause, fix)
    return zone, region, np.nan_to_num(shares, nan=1.0)


def _share(text: str) -> float | None:
    return share_in(text) if text else np.nan
