"""What joins the regions: travel times and commuting."""

import numpy as np

from geoproj.core.arrays import Floats, filled, ratio
from geoproj.core.errors import InputError, listed
from geoproj.core.population import SEXES
from geoproj.i18n import _
from geoproj.inputs.economy.columns import Columns
from geoproj.inputs.economy.sheets import places, through_time
from geoproj.inputs.labels import Axis, read_sexes
from geoproj.inputs.rows_to_arrays import cell_keys
from geoproj.models.economy import production, stand_ins
from geoproj.models.economy.inputs import (
    Givens,
)
from geoproj.spatial.boundaries import Boundaries, on_the_earth


def _kilometres(columns: Columns, boundaries: Boundaries | None, wanted: str) -> Floats:
    lon, lat = (np.radians(columns.series(name)[0]) for name in ("longitude", "latitude"))
    if not np.isnan(lon + lat).any():
        points = on_the_earth(lon, lat)
    elif boundaries is not None:
        points = boundaries.positions()
    else:
        fix = _("Fill it in, or give {--boundaries}, or longitude and latitude in economy")
        cause = _("{wanted} is not complete, and no distances are known", wanted)
        raise InputError(columns.book.name, cause, fix)
    return np.linalg.norm(points[:, None] - points, axis=-1)


def travel(columns: Columns, boundaries: Boundaries | None) -> Floats:
    """(year, region, destination), in minutes."""
    book, regions, years = columns.book, columns.regions, columns.years
    minutes = np.full((len(years), len(regions), len(regions)), np.nan)
    if (table := book.tables.get("travel")) is not None:
        times = table.numbers("minutes")
        table.refuse(times <= 0, "minutes", _("is not above 0"), _("Correct it"))
        shares = table.counts("share") if "share" in table else np.ones(len(table))
        axes = {
            "code": places(table, regions),
            "destination": places(table, regions, "destination"),
        }
        axes["mode"] = Axis.of(table.texts("mode") if "mode" in table else np.zeros(len(table)))
        time, share = (through_time(table, axes, v, years, name="minutes") for v in (times, shares))
        minutes = ratio(np.nansum(time * share, axis=-1), np.nansum(share, axis=-1))
        minutes = filled(minutes, minutes.swapaxes(1, 2))
    minutes[:, np.eye(len(regions), dtype=bool)] = 0
    if np.isnan(minutes).any():
        book.assume(
            "travel",
            _("the quickest of road, rail and air at standard speeds, as the crow flies"),
        )
        minutes = filled(minutes, stand_ins.travel(_kilometres(columns, boundaries, "travel")))
    return minutes


def commuting(
    columns: Columns, boundaries: Boundaries | None, people: Floats, first: Givens
) -> Floats:
    """(sex, region, workplace): shares of the workers among the base year's ``people``."""
    book, regions = columns.book, columns.regions
    shape = (len(SEXES), len(regions), len(regions))
    if (table := book.tables.get("commuting")) is not None:
        axes = {"sex": read_sexes(table)} if "sex" in table else {}
        axes |= {
            "code": places(table, regions),
            "workplace": places(table, regions, "workplace"),
        }
        flows = np.zeros(shape[-len(axes) :])
        flows.flat[cell_keys(table, axes, "workers")] = table.counts("workers", dash_is_zero=True)
        at_home = np.diagonal(np.broadcast_to(flows, shape), axis1=1, axis2=2)
        if (absent := (at_home == 0).any(axis=0)).any():
            cause = _("nobody works in their own region in {codes}", listed(regions.codes[absent]))
            fix = _("Add the rows whose workplace is their own code")
            raise InputError(table.name, cause, fix)
        return np.broadcast_to(flows / flows.sum(axis=-1, keepdims=True), shape)
    leaving, entering = (columns.series(f"commuters_{way}")[0] for way in ("out", "in"))
    if np.isnan(leaving + entering).any():
        book.assume("commuting", _("everyone works in their own region"))
        return np.broadcast_to(np.eye(len(regions)), shape)
    residents = production.resident_workers(people, first.participation, first.unemployment).sum(
        axis=1
    )
    if (many := leaving >= residents).any():
        cause = _(
            "commuters_out is not below the resident workers of {codes}",
            listed(regions.codes[many]),
        )
        raise InputError(book.tables["economy"].name, cause, _("Give both in persons"))
    book.assume("commuting", _("flows fall with distance, and add up to the commuters out and in"))
    return np.broadcast_to(
        stand_ins.commuting(
            leaving, entering, residents, _kilometres(columns, boundaries, "commuting")
        ),
        shape,
    )
