"""Put a result's people on mesh cells."""

import re
from collections.abc import Iterator

import numpy as np

from geoproj.core import journal
from geoproj.core.arrays import Floats
from geoproj.core.errors import InputError, counted, listed, quoted
from geoproj.core.selection import selected
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.i18n.text import normal
from geoproj.inputs.mesh_population import AGE_BOUNDS
from geoproj.japan import fitted_mesh
from geoproj.operations.grid import estates, outputs, projecting
from geoproj.operations.grid.definition import GridParameters
from geoproj.operations.operation import Outcome
from geoproj.operations.shared.cell_weights import check_cells
from geoproj.operations.shared.deliverables import caption_for
from geoproj.operations.shared.weighted_cells import Placement, broad_groups, place
from geoproj.results.estates import LAYERS as ESTATE_LAYERS
from geoproj.results.estates import own_estates, report_unplaced
from geoproj.results.stored import Stored, open_result
from geoproj.spatial import apportion

_MOST_ROWS = 10_000_000  # cells times years


def run(parameters: GridParameters) -> Outcome:
    stored = open_result(parameters.result, ["history", *ESTATE_LAYERS])
    boundaries, wanted = stored.shapes(_("a grid")), selected(stored.regions, parameters.select)
    years, counts = _years(parameters, stored), broad_groups(stored)
    lived = counts[[stored.years.index(year) for year in years]].any(axis=(0, 2, 3))
    if not (wanted & lived).any():
        cause = _("nobody lives there in {year}", listed(years))
        raise InputError(stored.name, cause, _("Give other regions"))
    wanted = wanted & (lived | counts[0].any(axis=(1, 2)))
    placed = place(parameters, stored, boundaries, wanted, only_covered=parameters.select is None)
    cells, pieces, shares = placed.resized()
    check_cells(len(cells) * len(years), _MOST_ROWS, _("Give fewer years, or larger cells"))

    built = [own for own in own_estates(stored) if own.region in pieces.region]
    sites = estates.taken_out(built, counts, stored.about["age_width"], boundaries, cells.split)
    cells, in_cells = sites.with_cells(cells, pieces.cell)
    report_unplaced(stored)

    with_base = sorted({stored.years[0], *years})
    by_year: dict[int, outputs.Fields] = {}
    for done, people in enumerate(_people(parameters, stored, placed, counts, with_base)):
        year, people = with_base[done], apportion.summed(shares, people)
        people = in_cells.sum(np.concatenate([people, sites.people[stored.years.index(year)]]))
        journal.progress(0.5 + 0.5 * done / len(with_base), _("Placing the people of {year}", year))
        if not done:
            base = people.sum(axis=1).sum(axis=1)
        if year in years:
            by_year[year] = outputs.fields_of(people, base)
    journal.note(
        "{total:,.0f} people of {regions} in {year} are on {cells}.",
        by_year[years[-1]]["population"].sum(),
        counted(len(np.unique(pieces.region)), "region"),
        years[-1],
        counted(len(cells), "cell"),
    )
    method = _method(parameters, placed, years, stored.years[0])
    if built:
        method.append(_("New housing is wholly in the cell that holds its site's middle."))
    caption = caption_for(parameters, stored.regions, [stored.about], method)
    return outputs.outcome(parameters, cells, by_year, stored.years, caption)


def _years(parameters: GridParameters, stored: Stored) -> list[int]:
    """The years to write, in order. A range stands for the result's years within it."""
    if parameters.years is None:
        return [stored.years[stored.year_index(parameters.year)]]
    text = normal(parameters.years).lower()
    if text in ("all", "すべて", "全て"):
        return list(stored.years)
    text, years = re.sub(r"\s*[-~〜−–]\s*", "-", text.replace("年", "")), set[int]()
    for part in re.split(r"[,、;\s]+", text.strip(",、; ")):
        if not re.fullmatch("[0-9]{4}(-[0-9]{4})?", part):
            cause = _("{text} is not a year or a range of years", quoted(part))
            raise InputError(option("years"), cause, _("Write 2030,2040 or 2030-2040 or all"))
        first, last = sorted((int(part[:4]), int(part[-4:])))
        for year in (first, last):
            if year not in stored.years:
                cause = _("{name} has no year {year}", stored.name, year)
                fix = _("Give one of {years}", tuple(map(str, stored.years)))
                raise InputError(option("years"), cause, fix)
        years.update(year for year in stored.years if first <= year <= last)
    return sorted(years)


def _people(
    parameters: GridParameters, stored: Stored, placed: Placement, counts: Floats, years: list[int]
) -> Iterator[Floats]:
    """(piece, sex, group) in each of ``years``."""
    if parameters.method == "apportion" or placed.given is None:
        return (placed.spread(counts[stored.years.index(year)]) for year in years)
    if counts.shape[-1] < len(AGE_BOUNDS):
        cause = _("its ages end below {age}, and cells are projected by age", AGE_BOUNDS[-1])
        raise InputError(stored.name, cause, _("Use {--method} apportion"))
    model = fitted_mesh.cell_model(with_ages=placed.given.has_ages)
    terms = projecting.piece_terms(placed, placed.given)
    return projecting.projected(placed, terms, model, counts, stored.years, years)


def _method(
    parameters: GridParameters, placed: Placement, years: list[int], base_year: int
) -> list[Message]:
    """The caption's sentences. Those that tell of an even spread are notes too."""
    basis = _("the cells' population of {year}", placed.year)
    if not placed.year:
        basis = _("the cells' population")
    when = listed(years, len(years))
    if placed.given is None:
        lines = [
            _(
                "The regions' people of {year} are spread evenly over their area, hills and "
                "fields included; cells are not projected.",
                when,
            )
        ]
        journal.note(lines[0])
        journal.note("To put them where people live, give {--mesh} or {--weights}.")
    elif parameters.method == "apportion":
        lines = [
            _(
                "The regions' people of {year} are apportioned by {basis}; cells are not "
                "projected.",
                when,
                basis,
            )
        ]
    else:
        lines = [
            _(
                "Cells are projected from {basis} by {terms}, and held to their regions. The "
                "effects were fitted on Hiroshima and the Tokyo area from 2015 to 2020.",
                basis,
                _("their ages, size and neighbours")
                if placed.given.has_ages
                else _("their size and neighbours"),
            )
        ]
    if placed.given is not None and placed.cells.split % placed.split:
        lines.append(_("Within each cell of the weights, a region's people are spread evenly."))
        journal.note(lines[-1])
    return [*lines, _("Change is since {year}.", base_year)]
