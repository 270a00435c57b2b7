"""Which areas of a table to keep, so that everyone is counted exactly once."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geoproj.core import journal, limits
from geoproj.core.errors import InputError, at_row, counted, listed, quoted
from geoproj.core.profile import NATION, Profile
from geoproj.i18n import Message, Words, _
from geoproj.inputs.compact import relabelled, row_keys
from geoproj.inputs.layout.body import WHOLE
from geoproj.inputs.layout.cells import Cells
from geoproj.inputs.layout.subtotals import (
    NAMED_TOTAL,
    OF_A_KIND,
    Nesting,
    Rows,
    find_nesting,
)
from geoproj.inputs.layout.words import OPEN
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

_SO_MANY: dict[str, Callable[[int], Message]] = {
    "nation": lambda n: counted(n, "total"),
    "prefecture": lambda n: counted(n, "prefecture"),
    "group": lambda n: counted(n, "district or other subtotal", "districts or other subtotals"),
    "former": lambda n: counted(n, "former municipality", "former municipalities"),
    "city": lambda n: counted(n, "designated city", "designated cities"),
    "ward": lambda n: counted(n, "ward"),
    "municipality": lambda n: counted(n, "municipality", "municipalities"),
    "neighbourhood": lambda n: counted(n, "neighbourhood"),
    "split": lambda n: counted(n, "neighbourhood given in parts", "neighbourhoods given in parts"),
    "block": lambda n: counted(n, "block"),
    "zone": lambda n: counted(n, "area"),
    "part": lambda n: counted(n, "part of another area", "parts of other areas"),
}
_KEPT = {
    "small_area": ("neighbourhood", "block"),
    "neighbourhood": ("neighbourhood", "split"),
    "municipality": ("municipality", "city", "ward"),
    "ward": ("municipality", "city", "ward"),
    "prefecture": ("prefecture",),
    "nation": ("nation",),
    "zone": ("zone",),
}
_TIERS = {"2": "neighbourhood", "3": "split", "4": "block"}


@dataclass(frozen=True, eq=False)
class Choice:
    """``into`` maps each kept code to its output code; ``sums`` each total to its kept parts."""

    into: dict[str, str]
    sums: dict[str, list[str]]


def with_standard_codes(cells: Cells, profile: Profile | None, level: str) -> Cells:
    """Add each area's ``level``, and give Japanese codes their standard (JIS) spelling."""
    areas, whole_towns = cells.areas, level == "neighbourhood"
    limits.check_regions(cells.name, len(areas))
    codes, may_be_japanese = areas.index.tolist(), profile in (None, JAPAN)
    if "tier" not in areas and may_be_japanese and (found := _tiers(codes)):
        areas = areas.assign(tier=found)
    former = areas.name.str.match(r"\(?旧[: ]|\(旧").to_numpy() | [
        bool(re.fullmatch(r"\d{3}\w?[A-Z]\w?", c)) for c in codes
    ]
    small = [bool(re.fullmatch(r"\d{8,11}" if "tier" in areas else r"\d{5}-.+", c)) for c in codes]
    plain = [
        c for c, *other in zip(codes, former, small, strict=True) if not any(other) and c != WHOLE
    ]
    standard = dict(zip(plain, jis_codes.standard_codes(plain), strict=True))
    for code in plain:
        if re.fullmatch(r"\d{1,2}00[1-3]|[123]", code):  # all cities, all towns, the islands
            standard[code] = code.zfill(5) if len(code) > 1 or len(plain) > 47 else None
        elif re.fullmatch(r"00[12]00", code) and "人口集中" in areas.name[code]:
            standard[code] = code
        elif code == "0" or (len(code) <= 2 and areas.name[code].endswith(tuple("都道府県国"))):
            standard[code] = jis_codes.prefecture_code(code)
    known = sum(map(bool, standard.values()))
    # A town's own numbers, such as 1101, may look like codes that have lost their zero.
    names = areas.name[plain][areas.name[plain] != ""]
    of_groups = names[[bool(re.fullmatch(r"\d00[1-3]", code)) for code in names.index]]
    own = (
        (all(len(c) < 5 for c in plain) or known < len(plain))
        and names.str.contains("[^ -~]").any()
        and (
            names.str.endswith(tuple("都道府県市区町村国")).mean() < 0.5
            or not of_groups.str.contains("[部計島郡市]|町村").all()
        )
    )
    if not may_be_japanese or ((own or known <= len(plain) / 2) and not any(small)):
        if "secrecy" in areas:
            _check_mesh(cells)
        areas = areas.assign(level=np.where(areas.index == WHOLE, "nation", "zone"))
        zones = [] if "secrecy" in areas else codes
        return _without_subtotals(replace(cells, areas=areas), zones, whole_towns)
    if odd := [c for c in plain if not standard[c] and not _is_group(areas.name[c] or c)]:
        row = cells.counts.row[cells.counts.code == odd[0]].min() if len(cells.counts) else "?"
        cause = _("code {odd} is not a Japanese code, as the others are", quoted(odd[0]))
        fix = _("Correct or remove the row, or give {--code-style} text")
        raise InputError(at_row(cells.name, row), cause, fix)
    standard = {code: new or code for code, new in standard.items()}
    standard |= {
        c: c.zfill(len(c) + 1 - len(c) % 2)
        for c, s in zip(codes, small, strict=True)
        if s and "tier" in areas
    }
    areas = areas.rename(index=standard)
    if not areas.index.is_unique:
        cause = _(
            "{index} is spelt in two ways", listed(set(areas.index[areas.index.duplicated()]))
        )
        raise InputError(cells.name, cause, _("Write each code in one way"))
    tiers = areas["tier"] if "tier" in areas else [""] * len(areas)
    levels = [
        "former"
        if old
        else _TIERS.get(tier, "neighbourhood")
        if tiny
        else _level(code, name or code)
        for code, name, tier, old, tiny in zip(
            areas.index, areas.name, tiers, former, small, strict=True
        )
    ]
    counts = cells.counts.assign(code=relabelled(cells.counts.code, pd.Series(areas.index, codes)))
    cells = replace(cells, counts=counts, areas=areas.assign(level=levels))
    return _whole_if_withheld(
        _without_subtotals(cells, [code for code in areas.index if "-" in code], whole_towns)
    )


def _tiers(codes: list[str]) -> list[str] | None:
    """Infer e-Stat's column HYOSYO (the tier) from the codes; None unless they are small areas."""
    whole = [code.zfill(len(code) + 1 - len(code) % 2) for code in codes]
    if not all(re.fullmatch(r"\d{5}(\d{4}(\d\d)?)?", c) for c in whole) or not any(
        len(c) == 11 for c in whole
    ):
        return None
    if not all(jis_codes.standard_codes([code[:5]])[0] for code in {c[:5] for c in whole}):
        return None
    split = {code[:9] for code in whole if len(code) == 11}
    return [{5: "1", 11: "4"}.get(len(code), "3" if code in split else "2") for code in whole]


def _without_subtotals(cells: Cells, codes: list[str], whole_towns: bool) -> Cells:
    """Give the level ``group`` to totals among ``codes``, and ``part`` to blocks set aside."""
    if len(codes) < 2 or cells.counts.empty:
        return cells
    rows, name = _rows(cells, codes), cells.name
    found, doubtful = find_nesting(rows, whole_towns=whole_towns)
    labels = np.array(rows.labels, dtype=object)
    if totals := [row for row in found.totals if codes[row] != WHOLE]:
        journal.note(
            "{name}: these are taken as totals of other areas: {found}.",
            name,
            listed(labels[totals]),
        )
    if (towns := [row for row in found.whole if found.kept[row]]) and not whole_towns:
        journal.note(
            "{name}: these are kept whole, since the parts listed with them are withheld or do not "
            "add up to them: {towns}.",
            name,
            listed(labels[towns]),
        )
    _warn_of_repeats(name, rows, found, doubtful)
    levels = cells.areas.level.copy()
    levels[[codes[row] for parts in found.whole.values() for row in parts]] = "part"
    levels[[codes[row] for row in totals]] = "group"
    sums = {codes[total]: [codes[row] for row in parts] for total, parts in found.totals.items()}
    return replace(cells, areas=cells.areas.assign(level=levels), sums=sums)


def _rows(cells: Cells, codes: list[str]) -> Rows:
    """The areas with every count of the latest year, and their size in each year."""
    counts, areas, sizes = cells.counts, cells.areas.loc[codes], []
    for year in np.unique(counts.year):
        own = counts[counts.year == year]
        totals = own[(own["first"] == 0) & (own["last"] == OPEN)]
        summed = totals if totals.code.nunique() == own.code.nunique() else own
        sizes.append(summed.groupby("code", observed=True).value.sum(min_count=1).reindex(codes))
    rows, cell = (
        pd.Index(codes).get_indexer(own.code),
        pd.factorize(row_keys(own, ["sex", "first", "last", "measure"]))[0],
    )
    latest = np.full((len(codes) + 1, cell.max() + 1), np.nan)  # the last row takes other codes
    latest[rows, cell] = own.value
    every = np.column_stack([latest[:-1], *sizes[:-1]])
    step = cells.step * cells.rounded
    return Rows(
        codes, areas.name.tolist(), areas.mark.tolist(), every, np.column_stack(sizes), step
    )


def _warn_of_repeats(name: Words, rows: Rows, found: Nesting, doubtful: list[int]) -> None:
    """Warn of kept rows that may repeat others, and that no printed total vouches for."""
    labels, unchecked = np.array(rows.labels, dtype=object), found.unchecked()
    totals = labels[list(found.totals)]
    named = any(map(NAMED_TOTAL.search, totals)) and not any(map(OF_A_KIND.fullmatch, totals))
    if named and unchecked.any():
        journal.warn(
            "{name}: {areas}, with {people:,.0f} people, are in none of its totals. If they repeat "
            "other rows, remove them.",
            name,
            listed(labels[unchecked]),
            rows.size[unchecked].sum(),
        )
    if doubtful:
        journal.warn(
            "{name}: each of {areas} may include the rows beside it, which would count people "
            "twice. If so, remove it or them.",
            name,
            listed(labels[doubtful]),
        )


def _whole_if_withheld(cells: Cells) -> Cells:
    """Keep a neighbourhood instead of its blocks, where their withheld counts were added to it."""
    areas = cells.areas
    if "secrecy" not in areas or "into" not in areas:
        return cells
    whole = (areas.level == "split") & (areas.secrecy == "1")
    parts = areas.index.str[:9].isin(areas.index[whole]) & (areas.level == "block")
    areas = areas.assign(level=areas.level.mask(whole, "neighbourhood"))
    areas.loc[parts, "secrecy"], areas.loc[parts, "into"] = "2", areas.index[parts].str[5:9]
    # A neighbourhood whose blocks were all added to another is withheld too, though unmarked.
    gone = areas[(areas.level == "block") & (areas.secrecy == "2")]
    targets = gone.into.groupby(gone.index.str[:9]).first()
    blank = cells.counts.groupby("code", observed=True).value.count().reindex(targets.index) == 0
    areas.loc[targets.index[blank], "secrecy"] = "2"
    areas.loc[targets.index[blank], "into"] = targets[blank]
    withheld = cells.counts.value.mask(cells.counts.code.isin(areas.index[parts]))
    return replace(cells, areas=areas, counts=cells.counts.assign(value=withheld))


def _is_group(name: str) -> bool:
    endings = ("郡", "支庁", "振興局", "島しょ", "島部", "市部", "郡部", "区部", "町村部")
    return name.endswith(endings) or bool(NAMED_TOTAL.search(name))


def _level(code: str, name: str) -> str:
    if code in (WHOLE, NATION):
        return "nation"
    if code.endswith("000"):
        return "prefecture"
    if (
        (_is_group(name) and (code.endswith("0") or not code.isdecimal()))
        or code[2:3] in ("0", "")
        or code.startswith("00")  # densely inhabited districts, and the rest of Japan
        or code == jis_codes.TOKYO_WARD_AREA
    ):
        return "group"
    city = jis_codes.city_of(code)
    return "municipality" if city is None else "city" if city == code else "ward"


def _check_mesh(cells: Cells) -> None:
    for code in cells.areas.index:
        if not re.fullmatch(r"\d{4}([0-7]{2}(\d\d[1-4]{0,3})?)?", code):
            row = cells.counts.row[cells.counts.code == code].min()
            cause = _("{code} is not a mesh code (its 5th and 6th digits are 0 to 7)", quoted(code))
            raise InputError(at_row(cells.name, row), cause, _("Correct it"))


def choose(cells: Cells, level: str, or_coarser: bool) -> Choice:
    """The areas of ``level``, summed from finer ones if need be; ``auto`` is the finest.

    With ``or_coarser``, a table that lacks the level gives its finest.
    """
    levels = cells.areas.level
    present = [name for name, kinds in _KEPT.items() if levels.isin(kinds).any()]
    if not present:
        cause = _("it has only subtotals or former municipalities")
        raise InputError(cells.name, cause, _("Give a table of areas"))
    finest = "zone" if "zone" in present else present[0]
    small = finest == "zone" and level in ("small_area", "neighbourhood")
    wanted, order = finest if level == "auto" or small else level, list(_KEPT)
    if (finest == "zone" and wanted not in ("zone", "nation")) or (
        wanted not in present and order.index(wanted) < order.index(finest) and finest != "zone"
    ):
        if or_coarser:
            return choose(cells, "auto", False)
        cause = _("it has no areas of the level {wanted}", wanted)
        raise InputError(cells.name, cause, _("Give another {--level}, or none"))
    source = (
        wanted
        if wanted in present
        else next(
            (
                n
                for n in ("municipality", "prefecture")
                if n in present and order.index(n) < order.index(wanted)
            ),
            finest,
        )
    )
    kept = set(levels.index[levels.isin(_KEPT[source])])
    wards = {
        code: city for code in levels.index[levels == "ward"] if (city := jis_codes.city_of(code))
    }
    if source == "ward":
        kept -= set(wards.values())
    elif source == "municipality":
        kept -= {ward for ward, city in wards.items() if city in kept}
    if source == "nation" and len(kept) > 1:
        kept -= {WHOLE}
    nobody = (
        set(jis_codes.NORTHERN_VILLAGES) & kept if source != "zone" and len(cells.counts) else set()
    )
    nobody -= set(cells.counts.code[cells.counts.value > 0]) if nobody else set()
    kept -= nobody

    aside = levels[~levels.index.isin([*kept, *nobody])].value_counts(sort=False)
    parts = [_SO_MANY[kind](number) for kind, number in aside.items()]
    if nobody:
        parts.append(_("{count} empty villages of the Northern Territories", len(nobody)))
    if parts:
        journal.note(
            "{name}: so that everyone counts once, set aside {parts}.",
            cells.name,
            listed(parts, 10),
        )

    def written(code: str) -> str:
        if wanted == "nation" or code == WHOLE:
            return NATION
        if wanted == "prefecture":
            return code[:2] + "000"
        if wanted in ("municipality", "ward") and level != "auto":
            return (wanted == "municipality" and jis_codes.city_of(code[:5])) or code[:5]
        return code

    if lone := sorted({written(ward) for ward in kept & set(wards)} - set(levels.index)):
        journal.note(
            "{name} has no row for {lone}: check that it has all their wards.",
            cells.name,
            listed(lone),
        )
    sums = {total: parts for total, parts in cells.sums.items() if parts and set(parts) <= kept}
    for code in sorted(kept):
        above = [WHOLE] if source == "zone" else [code[:5], code[:2] + "000", NATION, WHOLE]
        for total in above:
            if total in levels.index and total not in kept and total not in cells.sums:
                sums.setdefault(total, []).append(code)
    return Choice({code: written(code) for code in kept}, sums)


def absorbed(cells: Cells, kept: set[str]) -> dict[str, str]:
    """Map each kept area whose counts e-Stat withholds to the area holding them, or to ``""``."""
    areas = cells.areas
    if "secrecy" not in areas or "into" not in areas:
        return {}
    found = {}
    for code, target in areas.into[(areas.secrecy == "2") & areas.index.isin(kept)].items():
        options = (
            [target]
            if "tier" not in areas
            else [
                code[:5] + target.zfill(n)[:cut]
                for n in (6, 4)
                if len(target) <= n
                for cut in (6, 4)
            ]
        )
        found[code] = next((option for option in options if option in kept and option != code), "")
    return found
