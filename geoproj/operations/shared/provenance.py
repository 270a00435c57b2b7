"""What a result records of how it was made."""

import hashlib
from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from geoproj._version import __version__
from geoproj.core.errors import InputError
from geoproj.core.population import Population
from geoproj.core.source import Source, shown_name
from geoproj.formats.files import file_digest
from geoproj.i18n import Message, Words, _
from geoproj.i18n.messages import as_flag, mapped, speaking, to_json
from geoproj.japan.profile import JAPAN
from geoproj.operations.parameters import Parameters
from geoproj.results.captions import credit_beside, data_among, labelled
from geoproj.results.result import read_result_file


def provenance(
    title: Message,
    method: str,
    parameters: Parameters,
    population: Population,
    notes: list[Message],
) -> dict[str, Any]:
    """A run's record, as JSON values. Inputs appear by file name and hash, without folders."""
    sources = parameters.sources()
    first, last = population.years[0], population.years[-1]

    estimated = sorted({population.regions.merged.get(c, c) for c in population.estimated})
    description = _(
        "{title} {first}-{last} by geoproj ({method}). Not official.", title, first, last, method
    )
    return {
        "description": labelled(description, population.regions, parameters.language),
        "language": parameters.language,
        "geoproj_version": __version__,
        "method": method,
        "base_year": first,
        "until": last,
        "open_age": population.open_age,
        "step": population.step,
        "age_width": population.age_width,
        **({"date": population.date} if population.date else {}),
        **({"groups": list(population.groups)} if population.groups else {}),
        **({"estimated": estimated} if estimated else {}),
        "profile": population.profile.name,
        "japanese": population.profile == JAPAN,
        "synthetic": population.regions.synthetic,
        "parameters": {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in parameters.by_name().items()
            if name not in sources and f"{name}_1" not in sources
        },
        "inputs": identities(sources),
        **recorded(notes, parameters),
    }


def recorded(notes: list[Message], parameters: Parameters) -> dict[str, Any]:
    """The ``notes`` in English and as ``messages``, with the inputs' names but no folders."""
    files = [(s.name, s.path) for s in parameters.sources().values() if s.path]

    def without_folders(words: Words) -> Words:
        for name, path in files:
            if isinstance(words, str) and isinstance(name, str):
                words = words.replace(name, shown_name(path.name))
            elif words == name:
                return shown_name(path.name)
        return words

    notes = [mapped(note, without_folders) for note in notes]
    with speaking("en", as_flag):
        return {"notes": list(map(str, notes)), "messages": list(map(to_json, notes))}


def about_of(source: Source) -> dict[str, Any]:
    """The provenance of an input that is itself a result's file. Any other has none."""
    try:
        return read_result_file(source, ["provenance"])[1] if source.suffix == ".gpkg" else {}
    except InputError:
        return {}


def identities(sources: Mapping[str, Source]) -> dict[str, dict[str, Any]]:
    """Each input's file name, hash and credit. A file that is several inputs is read once."""
    files = {source.path: source for source in sources.values() if source.path}
    known = {path: _identity(source) for path, source in files.items()}
    return {
        name: known[source.path] if source.path else _identity(source)
        for name, source in sources.items()
    }


def _identity(source: Source) -> dict[str, Any]:
    if source.path is not None:
        found = {"file": shown_name(source.path.name), "sha256": file_digest(source.path)}
        if credit := credit_beside(source.path):
            return found | {"credit": credit}
        earlier = {own["sha256"]: own for own in data_among([about_of(source).get("inputs", {})])}
        return found | ({"made_from": list(earlier.values())} if earlier else {})
    if isinstance(source.value, Mapping):
        return {"file": None, "sha256": hashlib.sha256(repr(source.value).encode()).hexdigest()}
    data = getattr(source.value, "adjacency", source.value)
    frame = data.to_wkb(hex=True) if isinstance(data, gpd.GeoDataFrame) else pd.DataFrame(data)
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    try:
        rows = pd.util.hash_pandas_object(frame)
    except TypeError:  # cells such as lists, in columns that are not read
        rows = pd.util.hash_pandas_object(frame.astype(str))
    digest.update(rows.to_numpy().tobytes())
    return {"file": None, "sha256": digest.hexdigest()}
