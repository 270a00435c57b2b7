"""A result whose regions are zones: every table of the regions' result, summed."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import sparse

from geoproj.core.arrays import Floats
from geoproj.core.regions import WHOLE
from geoproj.demography.indicators import indicators
from geoproj.demography.splitting import children_of
from geoproj.formats.long_table import Rows, long_frame
from geoproj.models.engine import Projection
from geoproj.models.groups import with_counts
from geoproj.models.sums import summed
from geoproj.operations.zones.intervals import bounds_of
from geoproj.operations.zones.sharing import Sharing
from geoproj.results.batches import sex_and
from geoproj.results.estates import LAYERS as ESTATE_LAYERS
from geoproj.results.estates import estates_of, own_estates
from geoproj.results.frames import by_year
from geoproj.results.result import RATE_LAYERS
from geoproj.results.stored import Stored
from geoproj.results.tables import result_tables, scenario_tables
from geoproj.spatial.neighbours import Neighbours

LAYERS = (
    *RATE_LAYERS,
    *ESTATE_LAYERS,
    *("components", "history", "history_population", "group_population"),
    *("scenarios", "scenario_population", "area_intervals"),
)
_EVENTS = ("births", "deaths")


def zoned_tables(stored: Stored, sharing: Sharing) -> dict[str, Rows]:
    """The layers of a result. ``stored`` is opened with the ``LAYERS``."""
    years, everyone = stored.years, np.ones(len(sharing.zones), dtype=bool)
    whole = stored.projection()
    people = replace(stored.population, groups=_groups(stored))
    whole = replace(whole, population=people, estates=tuple(own_estates(stored)))
    periods = {"start_year": years[:-1], "code": stored.regions.codes}
    events = np.array([stored.cube("components", name, **periods) for name in _EVENTS], float)
    own = _in_zones(whole, events, sharing)

    bands: dict[str, Floats] = {}
    if "intervals" in stored.about:
        people = own.population
        centres = indicators(people.counts, people.age_width, children_of(people))
        bands = bounds_of(stored, sharing.matrix, centres)
    boundaries = sharing.draw() if sharing.draw else None
    tables = result_tables(own, everyone, boundaries, Neighbours.from_pairs(len(everyone)), bands)
    if bands and not sharing.overlap:
        sums = {name: each.sum(axis=1, keepdims=True) for name, each in centres.items()}
        together = sparse.csr_array(sharing.matrix.sum(axis=0)[None])
        values = {"population": sums["population"]} | bounds_of(stored, together, sums)
        axes = {"area": np.array([WHOLE]), "year": np.array(years)}
        tables["area_intervals"] = long_frame(axes, {name: v.T for name, v in values.items()})
    if "history" in stored.tables:
        tables |= _history(stored, sharing)
    if "scenarios" in stored.tables:
        runs = {
            name: _in_zones(*_scenario(stored, name, whole, events), sharing)
            for name in stored.tables["scenarios"].scenario.unique()
        }
        tables |= scenario_tables(runs, everyone)
    return tables


def _groups(stored: Stored) -> dict[str, Floats]:
    if not (names := stored.about.get("groups")):
        return {}
    counts = stored.counts("group_population", stored.regions.codes, group=names)
    return dict(zip(names, counts, strict=True))


def _in_zones(run: Projection, events: Floats, sharing: Sharing) -> Projection:
    """The run by zone. ``events`` (2, period, region) are its births and deaths."""
    people = run.population
    of_people = partial(sharing.of_people, age_width=people.age_width)
    own = summed(run, sharing.zones, of_people, sharing.of_totals)
    singles = {year: sharing.of_people(each, 1) for year, each in people.singles.items()}
    unseen = events - [run.components[name] for name in _EVENTS]
    return replace(
        own,
        population=with_counts(
            replace(own.population, singles=singles), sharing.with_estates(people, run.estates)[0]
        ),
        survival=own.survival.round(12),  # so that zones with the same ratios share one schedule
        unseen=sharing.of_totals(unseen[..., None, None])[..., 0, 0],
    )


def _scenario(
    stored: Stored, name: str, main: Projection, events: Floats
) -> tuple[Projection, Floats]:
    """One of a result's scenarios for all regions, with its births and deaths."""
    named, events = stored.in_scenarios, events.copy()
    axes = {"scenario": [name], "year": stored.years[1:], "code": stored.regions.codes[named]}
    events[..., named] = [stored.cube("scenarios", event, **axes)[0] for event in _EVENTS]
    estates = tuple(estates_of(stored, name))
    return replace(main, population=stored.under(name), estates=estates), events


def _history(stored: Stored, sharing: Sharing) -> dict[str, Rows]:
    """The latest earlier counts by sex and age, and the others as shares of everyone."""
    years, table = stored.about["censuses"][:-1], stored.tables["history"]
    values = {
        name: stored.cube("history", name, year=years, code=stored.regions.codes) @ sharing.matrix.T
        for name in table.columns.difference(["code", "year"], sort=False)
    }
    tables: dict[str, Rows] = {}
    if past := stored.past:
        counts = sharing.of_people(past.counts, past.age_width)
        exact = indicators(counts, past.age_width)
        for name, each in values.items():
            each[-len(counts) :] = exact[name]
        tables["history_population"] = by_year(
            sharing.zones.codes, np.array(past.years), sex_and(past.ages), {"population": counts}
        )
    return {"history": by_year(sharing.zones.codes, np.array(years), {}, values), **tables}
