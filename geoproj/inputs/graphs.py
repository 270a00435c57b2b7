"""Adjacency read from a table of pairs, a GAL file, a line layer or a libpysal Graph."""

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Ints
from geoproj.core.errors import InputError, at_row, counted, listed, quoted
from geoproj.core.regions import Regions
from geoproj.core.source import Source
from geoproj.formats.encodings import read_text
from geoproj.formats.table import Table, read_table, table_of
from geoproj.formats.vector import read_layer
from geoproj.i18n import Words, _
from geoproj.inputs.labels import read_places
from geoproj.spatial.neighbours import Neighbours

COLUMNS = ("code", "neighbour")
_ACTIONS = {"add": True, "remove": False}


def read_graph(source: Source, regions: Regions, regions_name: Words) -> Neighbours:
    """The links among ``regions``. One direction is enough; a code not named is an island."""
    table = _pairs_table(source)
    linked = table.numbers("weight") != 0 if "weight" in table else np.ones(len(table), dtype=bool)
    named = _positions(table, regions, regions_name)
    if len(islands := np.setdiff1d(np.arange(len(regions)), named)):
        journal.note(
            "{name} does not name {codes}, taken as islands: {other_codes}.",
            source.name,
            counted(len(islands), "code"),
            listed(regions.codes[islands]),
        )
    return Neighbours.from_pairs(len(regions), named[linked])


def apply_links(
    source: Source, neighbours: Neighbours, regions: Regions, regions_name: Words
) -> Neighbours:
    """Add and remove the links of a table ``code,neighbour[,action]``."""
    table = read_table(source, COLUMNS, allow_empty=True)
    pairs = _positions(table, regions, regions_name)
    problem = _("is the code itself")
    table.refuse(pairs[:, 0] == pairs[:, 1], "neighbour", problem, _("Name another region"))
    add = np.ones(len(table), dtype=bool)
    if "action" in table:
        add = table.parsed(
            "action", _ACTIONS.get, _("is not known"), _("Write add or remove")
        ).astype(bool)
    keys = np.sort(pairs, axis=1) @ [len(regions), 1]
    fix = _("Keep one of the two rows")
    table.refuse(add & np.isin(keys, keys[~add]), "neighbour", _("is both added and removed"), fix)
    added, removed = (Neighbours.from_pairs(len(regions), pairs[rows]) for rows in (add, ~add))
    if len(idle := removed.minus(neighbours).pairs):
        names = listed(f"{a}-{b}" for a, b in regions.codes[idle])
        journal.note("{name}: there was no link to remove at {names}.", source.name, names)
    journal.note(
        "{name}: added {links}, removed {count}.",
        source.name,
        counted(len(added.minus(neighbours).pairs), "link"),
        len(removed.pairs) - len(idle),
    )
    return neighbours.plus(added).minus(removed)


def _pairs_table(source: Source) -> Table:
    if hasattr(source.value, "adjacency"):  # a libpysal Graph
        frame = source.value.adjacency.rename_axis(COLUMNS).reset_index()
        return table_of(source.name, list(frame.columns), frame)
    if source.suffix == ".gal":
        return _read_gal(source)
    if source.suffix in (".gpkg", ".geojson", ".shp", ".fgb"):
        frame = pd.DataFrame(read_layer(source, None, "LineString"))
        source = Source(source.name, value=frame if len(frame) else pd.DataFrame(columns=COLUMNS))
    return read_table(source, COLUMNS, allow_empty=True)


def _positions(table: Table, regions: Regions, regions_name: Words) -> Ints:
    """(row, 2): both ends' places among the regions. An empty neighbour is the code itself."""
    code, neighbour = table.texts("code"), table.texts("neighbour")
    both = pd.DataFrame(
        {"code": np.concatenate([code, np.where(neighbour == "", code, neighbour)])},
        index=np.tile(table.frame.index, 2),
    )
    return read_places(table_of(table.name, ["code"], both), regions, regions_name).reshape(2, -1).T


def _read_gal(source: Source) -> Table:
    """A header, then for each region ``code n`` and its n neighbours."""
    lines = enumerate(read_text(source).splitlines(), start=1)
    filled = ((number, line.split()) for number, line in lines if line.strip())
    fix = _("Write the GAL file again, for example with {@graph}")
    header = next(filled, (1, []))[1]
    rows, numbers, regions = [], [], 0
    for number, words in filled:
        if len(words) != 2 or not words[1].isdecimal():
            raise InputError(at_row(source.name, number), _("expected a code and a count"), fix)
        code, count = words[0], int(words[1])
        number, others = next(filled, (number, [])) if count else (number, [])
        if len(others) != count:
            cause = _(
                "{code} should have {count} neighbours and has {other_count}",
                quoted(code),
                count,
                len(others),
            )
            raise InputError(at_row(source.name, number), cause, fix)
        rows += [(code, other) for other in others or [code]]
        numbers += [number] * max(count, 1)
        regions += 1
    if not header or header[len(header) > 1] != str(regions):
        cause = _(
            "the header does not announce the {regions} that follow", counted(regions, "region")
        )
        raise InputError(source.name, cause, fix)
    return table_of(source.name, COLUMNS, pd.DataFrame(rows, index=numbers, columns=COLUMNS))
