"""Several regions projected as one."""

from dataclasses import replace

import numpy as np

from geoproj.core import journal
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import Population
from geoproj.core.regions import Grouping, Regions
from geoproj.core.source import Source
from geoproj.formats.table import read_table
from geoproj.i18n import Words, _
from geoproj.i18n.messages import option
from geoproj.inputs.labels import read_codes_among, read_places
from geoproj.japan import jis_codes
from geoproj.japan.profile import JAPAN
from geoproj.operations.shared.geography import Located
from geoproj.spatial.boundaries import dissolved
from geoproj.spatial.neighbours import Neighbours


def merge(located: Located, how: Source | str, name: Words) -> Located:
    """Apply a table ``code,into``, or one of the mergers that IPSS makes."""
    regions = located.regions
    into, names = regions.codes.copy(), {}
    where: Words = option("merge")
    if isinstance(how, str):
        members, code, names[code] = jis_codes.MERGERS[how]
        into[[regions.profile == JAPAN and bool(members.fullmatch(c)) for c in regions.codes]] = (
            code
        )
    else:
        table, where = read_table(how, ("code", "into")), how.name
        places, targets = (
            read_places(table, regions, name),
            read_codes_among(table, regions, "into").values,
        )
        into[places] = targets
        problem = _("differs in another row")
        table.refuse(into[places] != targets, "into", problem, _("Keep one row a code"))
        onward = [code for code, target in zip(regions.codes, into, strict=True) if code != target]
        problem = _("is itself merged away")
        table.refuse(np.isin(targets, onward), "into", problem, _("Name the final code"))
        if regions.profile == JAPAN:
            fix = _("Give it a five-digit code of its prefecture, such as that of one of its parts")
            odd = np.array([not code for code in jis_codes.standard_codes(list(targets))])
            table.refuse(odd, "into", _("is not a Japanese code"), fix)
    moved = into != regions.codes
    if not moved.any():
        if isinstance(how, str) and code in regions.codes:  # the table has it merged already
            return located
        raise InputError(where, _("it merges none of these regions"), _("Leave it out"))

    groups = Grouping.of(into)
    parents = regions.parents.values
    own = regions.places(groups.labels)
    first = np.where(own >= 0, own, np.unique(groups.index, return_index=True)[1])
    if (split := parents != parents[first][groups.index]).any():
        cause = _(
            "it would merge regions of different parents into {into}", listed(set(into[split]))
        )
        fix = _("Merge within one parent, or give the parents as a column")
        raise InputError(where, cause, fix)
    attributes = {key: values[first] for key, values in regions.attributes.items()}
    kept = np.where(own >= 0, regions.names[first], groups.labels)
    attributes["name"] = np.array(list(map(names.get, groups.labels, kept)), dtype=object)
    attributes |= {"parent": parents[first], "province": regions.provinces[first]}
    parts = np.isin(groups.index, groups.index[moved])
    gone = dict(zip(regions.codes[parts], into[parts], strict=True))
    gone |= {part: gone.get(whole, whole) for part, whole in regions.merged.items()}
    merged = Regions(groups.labels, regions.profile, attributes, gone, regions.spellings)
    journal.note(
        "Merged {regions} into {into}.",
        counted(len(gone), "region"),
        listed(np.unique(into[moved])),
    )

    if (renamed := (own < 0) & (np.bincount(groups.index) == 1)).any() and isinstance(how, Source):
        journal.warn(
            "{name}: no region has the code {into}, and only one goes into it, so that one is "
            "renamed and not merged. Check the column into.",
            where,
            listed(groups.labels[renamed]),
            regions=groups.labels[renamed],
        )

    boundaries = located.boundaries
    if boundaries is not None:
        boundaries = replace(
            boundaries, regions=merged, shapes=dissolved(boundaries.shapes, groups.index)
        )
    neighbours = Neighbours.from_pairs(len(merged), groups.index[located.neighbours.pairs])
    return Located(merged, neighbours, boundaries)


def on_regions(population: Population, regions: Regions) -> Population:
    """Sum a population onto ``regions``, in which some of its own may be merged or dropped."""
    if np.array_equal(regions.codes, population.regions.codes):
        return replace(population, regions=regions)
    places = regions.places(population.regions.codes)
    groups = Grouping(regions.codes, places[places >= 0])
    return population.regrouped(regions, lambda people: groups.sum(people[..., places >= 0, :, :]))
