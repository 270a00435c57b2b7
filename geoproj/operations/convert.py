"""Files as people have them, to one tidy history."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from geoproj import japan, journal
from geoproj.errors import InputError, counted, listed, quoted
from geoproj.io.converted import Converted
from geoproj.io.intake.body import Hints
from geoproj.io.intake.reading import read_any
from geoproj.io.labels import likely_causes, read_regions, require_same_codes
from geoproj.io.mergers import Crosswalk, in_order, keys_of, read_changes, recast, regrouped
from geoproj.io.table import table_of
from geoproj.operations.definitions.convert import ConvertParameters
from geoproj.operations.geography import japanese_codes, load_boundaries
from geoproj.operations.matching import matched
from geoproj.operations.operation import Outcome
from geoproj.operations.provenance import labelled
from geoproj.regions import Regions
from geoproj.selection import selected
from geoproj.source import Source
from geoproj.spatial.boundaries import Boundaries

_ROLES = ("code", "name", "year", "sex", "age", "value")


def run(parameters: ConvertParameters) -> Outcome:
    p, tables = parameters, []
    hints = Hints(
        p.year, _pairs("--columns", p.columns, _ROLES), _pairs("--where", p.where), p.sheet
    )
    for number, source in enumerate(p.files):
        journal.progress(0.6 * number / len(p.files), f"Reading {source.name}")
        tables.append(
            read_any(
                source,
                hints,
                japanese=japanese_codes(p),
                only_year=p.year,
                level=p.level,
                ages=p.ages,
            )
        )
    name = listed((source.name for source in p.files), 3)
    table = joined(tables, [source.name for source in p.files])
    japanese = _regions(table, name, japanese_codes(p)).japanese
    boundaries = load_boundaries(p.boundaries, p, japanese) if p.boundaries else None
    table = on_one_date(table, name, japanese, p.mergers, boundaries)
    regions = _regions(table, name, japanese)
    if boundaries and p.boundaries:
        regions, boundaries = matched(regions, boundaries, partly=True)
        require_same_codes(regions, name, boundaries.regions.codes, p.boundaries.name)
        regions = regions.completed_by(boundaries.regions)
    wanted = selected(regions, p.select)
    table = table[table.code.isin(regions.codes[wanted])].reset_index(drop=True)
    _report(table)
    description = labelled("Converted by geoproj.", regions)
    shapes = boundaries and replace(boundaries, regions=regions).only(wanted)
    converted = Converted(whole_numbers(table), shapes, description)
    return Outcome(converted.table, {"result": converted.write}, converted.layers, description)


def _pairs(option: str, given: Sequence[str] | None, keys: Collection[str] = ()) -> dict[str, str]:
    pairs = {}
    for item in given or ():
        key, sign, value = (part.strip() for part in item.replace("＝", "=").partition("="))
        if not (key and sign and value) or (keys and key not in keys) or key in pairs:
            fix = (
                f"Write ROLE=HEADING, with each of {listed(keys)} at most once"
                if keys
                else "Write HEADING=VALUE"
            )
            raise InputError(option, f"{quoted(item)} is not allowed", fix)
        pairs[key] = value
    return pairs


def _regions(table: pd.DataFrame, name: str, japanese: bool | None) -> Regions:
    latest = table.drop_duplicates("code", keep="last").filter(
        ["code", "name", "parent", "includes"]
    )
    with journal.listening(journal.Listener()):
        return read_regions(table_of(name, list(latest.columns), latest), japanese)[0]


def joined(
    tables: Sequence[pd.DataFrame], names: Sequence[str], *, fold: bool = True
) -> pd.DataFrame:
    """One table, with no count given in two ways. To ``fold`` is to share one open age group."""
    kinds = [
        [column for column in table if column not in ("parent", "includes")] for table in tables
    ]
    for name, kind in zip(names, kinds, strict=True):
        if set(kind) != set(kinds[0]):
            cause = f"it gives {', '.join(kind)}, and {names[0]} gives {', '.join(kinds[0])}"
            raise InputError(name, cause, "Convert them apart")
    if fold and "age" in kinds[0]:
        tops = [table.groupby("year").age.max() for table in tables]
        if (top := min(map(min, tops))) < max(map(max, tops)):
            journal.note(f"The lowest open age group is {top}+, so it is that in every year.")
            tables = [_summed(table.assign(age=table.age.clip(upper=top))) for table in tables]
    table = pd.concat(tables, keys=range(len(tables))).fillna({"includes": ""})
    keys = keys_of(table)
    values = [column for column in kinds[0] if column not in (*keys, "name")]
    table = table[~table.duplicated(keys + values)]
    if (again := table.duplicated(keys)).any():
        (second, _), row = again.idxmax(), table[again].iloc[0]
        first = (table[keys] == row[keys]).all(axis=1).idxmax()[0]
        cell = ", ".join(f"{key} {row[key]}" for key in keys)
        cause = f"it and {names[first]} give different counts for {cell}"
        raise InputError(names[second], cause, "Leave one of them out")
    return _withheld_alike(in_order(table))


def _summed(table: pd.DataFrame) -> pd.DataFrame:
    codes = table.code.unique()
    return regrouped(table, pd.DataFrame({"code": codes, "into": codes, "share": 1.0}))


def _withheld_alike(table: pd.DataFrame) -> pd.DataFrame:
    """An area that one census withholds is merged in all, so that they compare."""
    if "includes" not in table or table.year.nunique() < 2:
        return table
    into = {code: code for code in table.code.unique()}

    def root(code: str) -> str:
        return code if into.setdefault(code, code) == code else root(into[code])

    for whole, parts in table[["code", "includes"]].drop_duplicates().to_numpy():
        for part in filter(None, parts.split(";")):
            into[root(part)] = root(whole)
    weights = pd.DataFrame({"code": list(into), "into": list(map(root, into)), "share": 1.0})
    parts = (
        weights[weights.code != weights.into]
        .groupby("into")
        .code.agg(lambda c: ";".join(sorted(c)))
    )
    table = regrouped(table, weights)
    return table.assign(includes=table.code.map(parts).fillna(""))


def on_one_date(
    table: pd.DataFrame,
    name: str,
    japanese: bool,
    mergers: Source | None,
    boundaries: Boundaries | None,
    *,
    blind: bool = False,
) -> pd.DataFrame:
    """Every year on the boundaries' codes, or else on the latest year's.

    A ``blind`` job may not share out a split by the latest year's people.
    """
    if "year" not in table:
        return table
    latest = table[table.year == table.year.max()]
    people = latest.groupby("code")[table.select_dtypes("float").columns[0]].sum().to_dict()
    sizes = people
    if boundaries is not None and japanese:
        # A city that the table has whole stays so, and its wards' shapes are dissolved.
        codes = [
            city if (city := japan.city_of(c)) in people else c for c in boundaries.regions.codes
        ]
        sizes = {code: people.get(code, 0.0) for code in codes}
    changes = read_changes(mergers, japanese) if mergers else []
    table, lost = recast(table, crosswalk := Crosswalk(changes, sizes, japanese))
    if blind and mergers and crosswalk.estimated:
        cause = f"sharing out {listed(sorted(crosswalk.estimated))} would use a later census"
        raise InputError(mergers.name, cause, "Give each of their rows a share")
    if lost and boundaries is None:
        earlier = f"{counted(len(lost), 'code')} of earlier years ({listed(lost)})"
        text = f"{earlier} cannot be found in {table.year.max()}"
        causes = likely_causes(lost, sizes, japanese)
        if mergers:
            raise InputError(name, text, f"Add their changes to {mergers.name}")
        journal.note(f"{text}, so this cannot be projected yet. {causes}.")
    return table


def whole_numbers(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table.select_dtypes("float")
    return table.astype({name: np.int64 for name in numbers if (numbers[name] % 1 == 0).all()})


def _report(table: pd.DataFrame) -> None:
    parts = [counted(table.code.nunique(), "region")]
    if "age" in table:
        ages = np.unique(table.age[table.age >= 0])
        shown = listed(ages, 20) if len(ages) < 6 else f"{ages[0]}, {ages[1]}, ... {ages[-1]}"
        parts.append(f"by sex and the ages {shown}+")
    journal.note(
        f"Understood {', '.join(parts)}."
        + " It is a list of codes, with no counts." * ("year" not in table)
    )
    for measure in table.columns.intersection(["population", "movers"]):
        for key, rows in table.groupby([key for key in ("year", "direction") if key in table]):
            unknown = rows[measure][rows.age < 0].sum() if "age" in rows else 0
            journal.note(
                f"{' '.join(map(str, key))}: {rows[measure].sum():,.0f} people"
                + f", {unknown:,.0f} of unknown age" * bool(unknown)
                + "."
            )
