"""The report's sums of regions: the whole and each prefecture, taken before any rounding."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from geoproj.core.arrays import Column, Flags, Floats, Ints, ratio
from geoproj.core.errors import counted
from geoproj.core.regions import Regions
from geoproj.demography.indicators import indicators
from geoproj.i18n import Words, _
from geoproj.render.report.contents import Run, Sum
from geoproj.render.web import prefectures_of
from geoproj.results.stored import Stored

# The rest of a sum's indicators come from its people by sex and age.
_ADDED = ("births", "deaths", "natural_change", "social_change", "age_6_11", "age_12_14")


def sum_of(key: str, name: Words, members: Flags) -> Sum:
    """Its name counts the regions, since a result may have only some of a prefecture's."""
    title = _("{name} ({regions} together)", name, counted(int(members.sum()), "region"))
    return Sum(key, title, np.flatnonzero(members))


def usual_sums(regions: Regions) -> list[Sum]:
    """The whole, then any prefectures that have some of the regions but not all."""
    sums = [Sum("all", _("All regions together"), np.arange(len(regions)))]
    prefectures = np.array(prefectures_of(regions))
    for name in filter(None, dict.fromkeys(prefectures.tolist())):
        if 1 < (members := prefectures == name).sum() < len(regions):
            sums.append(sum_of(regions.provinces[members][0], name, members))
    return sums


def followed_by_sums(values: Floats, members: Sequence[Ints]) -> Floats:
    """(year, region, ...) -> (year, place, ...). A sum is missing if any of its parts is."""
    sums = (values[:, own].sum(axis=1, keepdims=True) for own in members)
    return np.concatenate([values, *sums], axis=1)


def with_sums(run: Run, stored: Stored, sums: Sequence[Sum], regions: int) -> Run:
    """The run, with those of the ``sums`` whose regions it has, as places after the ``regions``."""
    kept = [n for n, own in enumerate(sums) if np.isin(own.members, run.places).all()]
    if not kept:
        return run
    members = [np.flatnonzero(np.isin(run.places, sums[n].members)) for n in kept]
    counts, first = followed_by_sums(run.counts, members), len(run.places)
    known = indicators(counts[:, first:], run.age_width)
    for name in set(_ADDED) & set(run.values):
        known[name] = followed_by_sums(run.values[name], members)[:, first:]
    if "density" in run.values:
        hectares = np.fmax.reduce(ratio(run.values["population"], run.values["density"]))
        known["density"] = known["population"] / [hectares[own].sum() for own in members]

    def extended(own: Mapping[str, Column], more: Mapping[str, Floats]) -> dict[str, Column]:
        missing = np.full((len(run.years), len(kept)), np.nan)
        return {name: np.hstack([each, more.get(name, missing)]) for name, each in own.items()}

    return replace(
        run,
        places=np.concatenate([run.places, regions + np.array(kept)]),
        values=extended(run.values, known),
        counts=counts,
        net_rates=np.pad(run.net_rates, [(0, 0), (0, len(kept)), (0, 0)], constant_values=np.nan),
        bands=extended(run.bands, _bands(run, stored, members)),
        groups={title: followed_by_sums(each, members) for title, each in run.groups.items()},
    )


def _bands(run: Run, stored: Stored, members: Sequence[Ints]) -> dict[str, Floats]:
    """(year, sum). Bounds do not add up, so a sum has them only if it is a stored area."""
    bands = {name: np.full((len(run.years), len(members)), np.nan) for name in run.bands}
    for n, own in enumerate(members if bands else ()):
        found = stored.area_intervals.of(run.values["population"][:, own].sum(axis=1))
        for name in found.keys() & bands.keys():
            bands[name][:, n] = found[name]
    return bands
