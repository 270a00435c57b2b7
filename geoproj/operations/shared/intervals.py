"""A projection's intervals and probabilities, from its method's past errors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from geoproj.core import journal, parallel
from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError
from geoproj.core.population import Population
from geoproj.core.regions import SELECTED, WHOLE, Regions
from geoproj.demography.statistics import quantiles
from geoproj.formats.long_table import long_frame
from geoproj.i18n import _
from geoproj.i18n.messages import option
from geoproj.models.engine import Projection
from geoproj.models.hindcast import Hindcast
from geoproj.models.uncertainty import errors, yearly_errors, yearly_paths
from geoproj.models.uncertainty.paths import Paths
from geoproj.operations.shared.preparation import Prepared

_MOST_HINDCASTS, _FEWEST_REGIONS = 4, 10
_MOST_VALUES = 400_000_000  # of all the paths, four bytes each


@dataclass(frozen=True, eq=False)
class Intervals:
    """Paths (path, year, region) by band. ``tested`` is the longest horizon with past errors."""

    drawn: Mapping[str, Floats]
    level: float
    below: Sequence[float]
    tested: int

    def columns(self, drawn: Mapping[str, Floats] | None = None) -> dict[str, Floats]:
        """The bounds, and the chances of falling ``below``: each (year, region or area)."""
        drawn = self.drawn if drawn is None else drawn
        found: dict[str, Floats] = {}
        for name, paths in drawn.items():
            bounds = quantiles(paths, [0.5 - self.level / 2, 0.5 + self.level / 2])
            start = "" if name == "population" else f"{name}_"
            found |= {f"{start}lower": bounds[0], f"{start}upper": bounds[1]}
        if not self.below:
            return found
        lowest = np.minimum.accumulate(drawn["population"], axis=1)
        return found | {f"below_{limit:.0f}": (lowest < limit).mean(axis=0) for limit in self.below}

    def of_areas(self, population: Population, wanted: Flags) -> pd.DataFrame:
        """Intervals for sums of regions, from summed paths: summed bounds would be too wide."""
        areas = _areas(population.regions, wanted)
        members = np.array(list(areas.values()), dtype=float).T
        values = {"population": population.totals @ members} | self.columns(
            {name: np.tensordot(paths, members, 1) for name, paths in self.drawn.items()}
        )
        axes = {"area": np.array(list(areas)), "year": np.array(population.years)}
        return long_frame(axes, {name: each.T for name, each in values.items()})


def _areas(regions: Regions, wanted: Flags) -> dict[str, Flags]:
    parents = regions.parents
    own = {str(parents.labels[n]): parents.index == n for n in np.unique(parents.index[wanted])}
    return (
        own
        | {WHOLE: np.ones(len(regions), dtype=bool)}
        | ({} if wanted.all() else {SELECTED: wanted})
    )


def count_hindcasts(prepared: Prepared, method: str) -> int:
    """How many earlier censuses the errors come from. Refuses intervals that cannot be drawn."""
    p, setting = prepared.parameters, prepared.setting
    tries = (_yearly_hindcasts if setting.history.yearly else _census_hindcasts)(prepared, method)
    bands = len(yearly_errors.BANDS) if setting.history.yearly else 5
    most = _MOST_VALUES // (bands * (setting.periods + 1) * len(setting.history.regions))
    if p.paths > most:
        cause = _("{paths:,} would take too much memory", p.paths)
        raise InputError(option("paths"), cause, _("Give {most:,} or fewer", most))
    return tries


def _yearly_hindcasts(prepared: Prepared, method: str) -> int:
    years, fewest = prepared.setting.history.years, prepared.methods[method].censuses_as_itself
    if len(years) <= fewest:
        cause = _(
            "they come from {method}'s past errors, which need the counts of {fewest} years",
            method,
            fewest + 1,
        )
        fix = _("Add the counts of {year}, or leave it out", years[0] - 1)
        raise InputError(option("intervals"), cause, fix)
    return min(len(years) - fewest, yearly_errors.LONGEST_TEST)


def _census_hindcasts(prepared: Prepared, method: str) -> int:
    setting, fewest = prepared.setting, prepared.methods[method].censuses_as_itself
    tries = min(len(setting.history.years) - fewest, _MOST_HINDCASTS)
    if tries < 1 or (setting.history.totals[-2:] > 0).all(axis=0).sum() < _FEWEST_REGIONS:
        cause = _(
            "they come from {method}'s past errors, which need {fewest} censuses of "
            "{fewest_regions} regions",
            method,
            fewest + 1,
            _FEWEST_REGIONS,
        )
        fix = _("Add earlier censuses or more regions, or leave it out")
        raise InputError(option("intervals"), cause, fix)
    return tries


def intervals_of(
    prepared: Prepared, method: str, projection: Projection, below: Sequence[float] = ()
) -> Intervals:
    p, setting, counts = prepared.parameters, prepared.setting, projection.population.counts
    assert p.intervals is not None
    tries = count_hindcasts(prepared, method)
    if setting.history.yearly:
        drawn = _yearly_paths(prepared, method, counts, tries, p.intervals)
        return Intervals(drawn, p.intervals / 100, below, min(tries, setting.periods))
    journal.progress(
        0.55, _("Measuring {method}'s errors from {tries} earlier censuses", method, tries)
    )
    hindcast = partial(Hindcast.of, setting, prepared.methods[method], periods=setting.periods)
    hindcasts = list(parallel.each(hindcast, range(1, tries + 1), threads=True))
    level = p.intervals / 100
    model = errors.fit(hindcasts, setting, level)
    paths = Paths(counts, model, setting, level, projection.workings.first_error, p.seed)
    tested = setting.step * len(model.widths)
    since = setting.base_year - setting.step * tries
    journal.note(
        "{level:g}% intervals come from {paths:,} paths, calibrated on {method}'s errors since "
        "{year}, those of the national total included.",
        p.intervals,
        p.paths,
        method,
        since,
    )
    if len(model.widths) < setting.periods:
        journal.note("Beyond {years} years they are extrapolated.", tested)
    return Intervals(paths.draw(p.paths), level, below, tested)


def _yearly_paths(
    prepared: Prepared, name: str, counts: Floats, tries: int, per_cent: float
) -> dict[str, Floats]:
    p, setting, method = prepared.parameters, prepared.setting, prepared.methods[name]
    journal.progress(0.55, _("Measuring {method}'s errors from {tries} earlier years", name, tries))
    hindcast = partial(yearly_errors.past_errors, setting, method)
    by_tier = list(zip(*parallel.each(hindcast, range(1, tries + 1)), strict=True))
    carried = yearly_errors.chance_carried(method, len(setting.history.years) - 1)
    tiers, level = yearly_errors.tiers(counts, setting.regions), per_cent / 100
    widths = [
        yearly_errors.widths(past, tier, carried, level)
        for past, tier in zip(by_tier, tiers, strict=True)
    ]

    journal.note(
        "{level:g}% intervals come from {paths:,} paths, calibrated on {method}'s errors since "
        "{year}.",
        per_cent,
        p.paths,
        name,
        setting.base_year - tries,
    )
    if yearly_errors.trust_in(by_tier[0], tries) < 0.5:
        journal.note(
            "There are few regions and years to learn from, so their widths rest mostly on the "
            "errors that are usual elsewhere."
        )
    if tries < setting.periods:
        journal.note("Beyond {years} years they are extrapolated.", tries)
    return yearly_paths.draw(tiers, widths, level, p.paths, p.seed)
