"""Rows that are totals of other rows, and would count people twice."""

from collections.abc import Mapping

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats, Ints
from geoproj.core.errors import InputError, listed
from geoproj.core.regions import Regions
from geoproj.i18n import Words, _
from geoproj.inputs.layout import subtotals
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN

_MOST_IN_DISTRICT = 60


def refuse_nested_codes(name: Words, regions: Regions) -> None:
    """Refuse Japanese codes that list the nation, a prefecture or a city beside its own parts."""
    if regions.profile == JAPAN and (nested := jis_codes.nested_codes(regions.codes)):
        raise _double_count(name, nested)


def refuse_sums(name: Words, regions: Regions, counts: Floats) -> None:
    """Refuse districts and parents whose ``counts`` (region, sex, age) sum other rows."""
    codes, parents = regions.codes, regions.parents

    def is_sum(at: int, total: Floats) -> bool:
        return bool(counts[at].any()) and np.allclose(counts[at], total, rtol=1e-9, atol=0)

    nested: dict[str, Words] = {}
    for at in np.flatnonzero(np.isin(codes.astype(str), parents.labels.astype(str))).tolist():
        parts = (parents.values == codes[at]) & (codes != codes[at])
        if parts.sum() > 1 and is_sum(at, counts[parts].sum(axis=0)):
            nested[codes[at]] = codes[parts][0]
    # A district's code ends in 0 and comes just before its towns', but so do some towns' own.
    for at, code in enumerate(codes if regions.profile == JAPAN else ()):
        if code.endswith("0") and code[2] >= "2":
            running = np.cumsum(counts[at + 1 : at + _MOST_IN_DISTRICT], axis=0)
            near = np.isclose(running.sum(axis=(1, 2)), counts[at].sum())
            if np.ptp(counts[at]) and any(is_sum(at, total) for total in running[near]):
                nested[code] = codes[at + 1]
    if nested:
        raise _double_count(name, nested)


def warn_of_sums(name: Words, regions: Regions, counts: Floats, order: Ints) -> None:
    """Warn of regions that equal all the others, or those beside them in the file's ``order``."""
    cells = counts[order].reshape(len(order), -1)
    codes, sizes = regions.codes[order].tolist(), cells.sum(axis=1, keepdims=True)
    found, largest = set(), int(sizes.argmax())
    if (
        len(codes) > 2
        and sizes.any()
        and np.allclose(2 * cells[largest], cells.sum(axis=0), 1e-9, 0)
    ):
        found.add(largest)
    if regions.profile != JAPAN:
        rows = subtotals.Rows(codes, regions.names[order].tolist(), [""] * len(codes), cells, sizes)
        nesting = subtotals.nested(rows, subtotals.Trust.EXACT)
        found |= {
            row
            for row, parts in nesting.totals.items()
            if sizes[row] and np.allclose(cells[row], cells[parts].sum(axis=0))
        }
    if sums := [codes[row] for row in sorted(found)]:
        journal.warn(
            "{name}: each of {codes} has as many people of every age as other rows together. If it "
            "is their total, remove it, as {@convert} does.",
            name,
            listed(sums),
        )


def _double_count(name: Words, nested: Mapping[str, Words]) -> InputError:
    pairs = listed((_("{total} holds {part}", total, part) for total, part in nested.items()), 4)
    cause = _("it mixes totals with their parts, which counts people twice ({pairs})", pairs)
    fix = _("Keep one level, as {@convert} does: municipalities, with designated cities whole")
    return InputError(name, cause, fix)
