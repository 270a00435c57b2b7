"""Estimate Bayesian migration rates from movers and the resident register."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from geoproj.core import journal
from geoproj.core.arrays import Column, Flags, Floats, ratio
from geoproj.core.errors import InputError, counted, listed
from geoproj.core.population import SEXES
from geoproj.core.regions import Grouping
from geoproj.core.selection import selected
from geoproj.demography.bayes import Family, Posterior, Prior
from geoproj.formats.csv import write_csv
from geoproj.formats.geopackage import Style
from geoproj.formats.long_table import long_frame
from geoproj.formats.vector import region_layer
from geoproj.i18n import Message, _
from geoproj.i18n.messages import option
from geoproj.i18n.titles import heading
from geoproj.inputs.labels import stated_profile
from geoproj.inputs.movers import read_movers
from geoproj.models.bayes import AGE_WIDTH, PAPER_OPEN_AGE, Moves
from geoproj.models.evaluation import rate_checks
from geoproj.operations.operation import Outcome
from geoproj.operations.parameters import rising_numbers
from geoproj.operations.rates.definition import RatesParameters
from geoproj.operations.shared.deliverables import caption_for, deliverable_outcome
from geoproj.operations.shared.geography import Located, locate_among
from geoproj.render import palettes, qgis_styles
from geoproj.results.captions import Caption
from geoproj.results.exports import write_export

_FEW = 10  # regions in a stratum
_FAMILIES: tuple[Family, Family] = ("gamma", "beta")


def run(parameters: RatesParameters) -> Outcome:
    p = parameters
    breaks, others = (
        _breaks(p.strata, option("strata")),
        _breaks(p.other_strata, option("other_strata")),
    )
    journal.progress(0.0, _("Reading {movers}", listed(source.name for source in p.movers)))
    every = read_movers(
        p.movers,
        p.population,
        stated_profile(p.code_style),
        nearest=p.nearest_year,
        open_age=PAPER_OPEN_AGE if p.prior == "paper" else None,
    )
    located = locate_among(every.regions, p.movers[0].name, p)
    wanted, moves = selected(located.regions, p.select), _before(every, p.holdout)

    journal.progress(0.5, _("Estimating"))
    prior = _prior(moves, p, breaks, located)
    posterior = moves.posterior(prior, p.model)
    _report(moves, posterior)
    rivals = {
        "other_model": moves.posterior(prior, "beta" if p.model == "gamma" else "gamma"),
        "other_strata": moves.posterior(moves.prior(others), p.model),
        "one_stratum": moves.posterior(moves.prior(()), p.model),
    }
    if p.prior != "strata":
        rivals["strata"] = moves.posterior(moves.prior(breaks), p.model)
    factors = {
        name: np.exp(np.clip(posterior.log_evidence - rival.log_evidence, -700, 700))
        for name, rival in rivals.items()
    }
    errors: dict[str, Floats] = {}
    if p.holdout is not None:
        later = every.of([p.holdout]).raw
        errors = {family: moves.posterior(prior, family).mean - later for family in _FAMILIES}
        errors["raw"] = moves.raw - later

    strata, sides = Grouping.of(moves.strata(breaks)), rate_checks.outside(posterior)
    names = _names(breaks)[strata.labels]
    axes = {
        "sex": np.array(SEXES),
        "age": AGE_WIDTH * np.arange(sides.shape[2]),
        "direction": np.array(moves.directions),
    }
    checks = long_frame(
        {"stratum": names} | axes | {"age": np.array([*map(str, axes["age"]), "all"])},
        rate_checks.by_stratum(strata, sides, errors, factors),
    )
    columns = _columns(posterior) | {
        "stratum": np.broadcast_to(names[strata.index, None, None, None], sides.shape),
        "outside": sides,
    }
    columns |= {f"bayes_factor_{name}": factor for name, factor in factors.items()}
    table = long_frame(
        {"code": moves.regions.codes[wanted]} | axes, {k: v[wanted] for k, v in columns.items()}
    )

    years = "–".join(map(str, sorted({moves.years[0], moves.years[-1]})))
    method = _(
        "Yearly rates of {years}, as {model} posterior means after Kakihara, Nemoto and Haramiishi "
        "(2020); prior: {prior}.",
        years,
        p.model,
        p.prior,
    )
    caption = caption_for(p, located.regions, [], [method])
    layer, styles = _map(moves, posterior, located, wanted, caption)
    tables = {"regions": layer, "rates": table, "checks": checks}
    outcome = deliverable_outcome(
        p, tables, caption, lambda path: write_export(path, tables, table, caption, styles), tables
    )
    return replace(
        outcome, writers={**outcome.writers, "checks": lambda path: write_csv(checks, path)}
    )


def _breaks(text: str, where: Message) -> tuple[float, ...]:
    breaks = () if text == "none" else rising_numbers(text, where, _("10000,50000, or none"))
    if breaks and breaks[0] < 100:
        cause = _("a stratum would end at {breaks:g} people", breaks[0])
        raise InputError(where, cause, _("Write no thousands separators"))
    return breaks


def _names(breaks: Sequence[float]) -> Column:
    if not breaks:
        return np.array(["all"], dtype=object)
    inner = [f"{low:.0f} to {high - 1:.0f}" for low, high in pairwise(breaks)]
    return np.array([f"under {breaks[0]:.0f}", *inner, f"{breaks[-1]:.0f} and over"], dtype=object)


def _before(moves: Moves, holdout: int | None) -> Moves:
    if holdout is None:
        return moves
    if holdout not in moves.years[1:]:
        cause = _(
            "it must be a year of moves after the first, and they are of {years}",
            listed(moves.years),
        )
        raise InputError(option("holdout"), cause, _("Give such a year, or leave it out"))
    return moves.of([year for year in moves.years if year < holdout])


def _prior(moves: Moves, p: RatesParameters, breaks: Sequence[float], located: Located) -> Prior:
    if p.prior == "paper":
        return moves.paper_prior()
    if len(moves.regions) < 2:
        cause = _("one region gives no prior")
        raise InputError(option("movers"), cause, _("Give {--prior} paper, or more regions"))
    sizes = np.bincount(moves.strata(breaks))
    if (few := (sizes > 0) & (sizes < _FEW)).any():
        journal.note(
            "Priors rest on under {few} regions in the strata {names}. {--prior} paper has those "
            "of all Japan.",
            _FEW,
            listed(_names(breaks)[: len(few)][few]),
        )
    if p.prior == "strata":
        return moves.prior(breaks)
    prior, weight = moves.neighbours_prior(breaks, located.neighbours)
    journal.note("The neighbours' rates get a weight of {weight:.2f} in the priors.", weight)
    return prior


def _report(moves: Moves, posterior: Posterior) -> None:
    movers, exposure = moves.pooled
    no_prior = np.isnan(posterior.prior.mean)
    for cells, text in (
        ((exposure == 0) & ~no_prior, _("nobody lived, so the rate is the prior's mean")),
        (no_prior, _("the regions' rates do not differ, so there is no prior and no rate")),
        (
            np.isnan(posterior.mean) & ~no_prior,
            _("no beta fits, as with more movers than people, so there is no rate"),
        ),
    ):
        if cells.any():
            codes = listed(moves.regions.codes[cells.any(axis=(1, 2, 3))], 4)
            journal.note(
                "In {cells} ({codes}) {text}.",
                counted(int(cells.sum()), "cell of the table", "cells of the table"),
                codes,
                text,
            )
    journal.note("{total:,.0f} moves of {years} are pooled.", movers.sum(), listed(moves.years))


def _columns(posterior: Posterior) -> dict[str, Column]:
    (lower, upper), (alpha, beta) = posterior.interval, posterior.prior.parameters(posterior.family)
    return {
        "rate": posterior.mean,
        "raw": ratio(posterior.events, posterior.exposure),
        "lower": lower,
        "upper": upper,
        "movers": posterior.events,
        "person_years": posterior.exposure,
        "prior_mean": posterior.prior.mean,
        "prior_alpha": alpha,
        "prior_beta": 1 / beta if posterior.family == "gamma" else beta,
    }


def _map(
    moves: Moves, posterior: Posterior, located: Located, wanted: Flags, caption: Caption
) -> tuple[pd.DataFrame, list[Style]]:
    """The map layer and its styles: rates per 100 (all ages, 20-39), then rates by sex and age."""
    fields: dict[str, Floats] = {}
    styles, exposure = [], posterior.exposure
    expected = np.where(np.isnan(posterior.mean), posterior.events, posterior.mean * exposure)
    for way, direction in enumerate(moves.directions):
        for ending, ages in (("", slice(None)), ("_20_39", slice(4, 8))):
            shrunk, raw, people = (
                v[:, :, ages, way].sum(axis=(1, 2)) for v in (expected, posterior.events, exposure)
            )
            own = {f"{direction}{ending}_pct": shrunk, f"{direction}{ending}_raw_pct": raw}
            fields |= {name: 100 * ratio(values, people) for name, values in own.items()}
            palette = palettes.fitted_to(100 * ratio(shrunk, people), 2)
            for name in own:
                title = heading(name)
                styles.append(
                    qgis_styles.choropleth(
                        "regions", name, title, palette, caption.language, caption.synthetic
                    )
                )
    for way, sex, age in np.ndindex(len(moves.directions), *exposure.shape[1:3]):
        fields[f"{moves.directions[way]}_{SEXES[sex]}_{AGE_WIDTH * age}"] = posterior.mean[
            :, sex, age, way
        ]
    return region_layer(located.regions, fields, wanted, located.boundaries), styles
