"""Censuses to a projection."""

import importlib
from dataclasses import replace

import numpy as np

from geoproj import japan, journal
from geoproj.arrays import ratio
from geoproj.demography.fertility import WOMEN_15_49
from geoproj.demography.model_life_table import ModelLifeTable
from geoproj.demography.survival import Mortality
from geoproj.errors import InputError, counted, listed
from geoproj.io.control import read_control
from geoproj.io.csv import write_csv
from geoproj.io.life_tables import read_mortality
from geoproj.io.result import Result, write_result
from geoproj.io.result_tables import result_tables
from geoproj.io.tidy import read_population
from geoproj.models import METHODS
from geoproj.models.engine import Projection, Setting
from geoproj.operations.definitions.project import ProjectParameters
from geoproj.operations.geography import japanese_codes, locate
from geoproj.operations.operation import Outcome
from geoproj.operations.provenance import provenance
from geoproj.operations.selection import selected
from geoproj.population import STEP, Population, fold_ages
from geoproj.source import Source
from geoproj.spatial.neighbours import Neighbours

DEFAULT_YEARS = 30
MOST_YEARS = 200
# Growth by this factor in one period, on average, is a one-off that was taken for a trend.
_RUNAWAY = 1.2


def run(parameters: ProjectParameters) -> Outcome:
    name, method = parameters.population.name, METHODS[parameters.method]
    with journal.recording() as notes:
        journal.progress(0.0, f"Reading {name}")
        history = read_population(
            parameters.population, japanese_codes(parameters), parameters.base_year
        )
        _check_needs(history, parameters)
        periods = count_periods(history.years[-1], parameters.until)
        located = locate(history.regions, name, parameters)
        history = replace(history, regions=located.regions)
        wanted = selected(history.regions, parameters.select)
        setting = _setting(history, periods, located.neighbours, parameters)

        journal.progress(
            0.5, f"Projecting {counted(len(history.regions), 'region')} with {parameters.method}"
        )
        options = {option: getattr(parameters, option) for option in method.options}
        model = importlib.import_module(f"geoproj.models.{parameters.method}")
        projection: Projection = model.project(setting, **options)
        _report(projection.population)

    result = Result(
        result_tables(projection, wanted, located.boundaries, located.neighbours),
        provenance(parameters.method, parameters, projection.population, notes)
        | {"censuses": list(history.years)},
    )
    return Outcome(
        result,
        {
            "result": lambda path: write_result(result, path),
            "summary": lambda path: write_csv(result.summary, path),
        },
    )


def count_periods(base_year: int, until: int | None) -> int:
    years = DEFAULT_YEARS if until is None else until - base_year
    if years % STEP or not 0 < years <= MOST_YEARS:
        near = base_year + min(max(years // STEP * STEP, STEP), MOST_YEARS)
        cause = f"{until} is not 5, 10, ... or {MOST_YEARS} years after the base year, {base_year}"
        raise InputError("--until", cause, f"Give a year such as {near}")
    return years // STEP


def _check_needs(history: Population, parameters: ProjectParameters) -> None:
    name, method = parameters.population.name, METHODS[parameters.method]
    if len(history.years) < method.fewest_censuses:
        cause = f"{parameters.method} needs two censuses, and has only that of {history.years[0]}"
        raise InputError(name, cause, "Add the census five years earlier, or use --method closed")
    _require_mothers(name, history.open_age)
    placed = parameters.boundaries or parameters.graph or parameters.links
    if method.needs_graph and parameters.smoothing and len(history.regions) > 1 and not placed:
        cause = f"{parameters.method} smooths over neighbours, and none are known"
        raise InputError(name, cause, "Give --boundaries or --graph, or else --no-smoothing")


def _require_mothers(name: str, open_age: int) -> None:
    if open_age <= WOMEN_15_49[1]:
        cause = f"its last age group, {open_age}+, hides the women aged 15-49 who give the children"
        raise InputError(name, cause, "Give ages in years (0, 5, 10, ...) up to at least 50+")


def _setting(
    history: Population, periods: int, neighbours: Neighbours, parameters: ProjectParameters
) -> Setting:
    control = None
    if isinstance(source := parameters.control, Source):
        control = read_control(source, history, periods)
        open_age = (control.totals.shape[-1] - 1) * STEP
        _require_mothers(source.name, open_age)
        if open_age < history.open_age:
            journal.note(f"{source.name} ends at {open_age}+, so the projection does too.")
            history = history.with_open_age(open_age)
        control = replace(control, totals=fold_ages(control.totals, len(history.ages)))
    elif source is None:
        journal.note(
            "No control totals were given: regions add up to their parent's own projection."
        )

    mortality = Mortality(ModelLifeTable(history.years[-1]), len(history.ages))
    if parameters.survival is not None:
        mortality = read_mortality(parameters.survival, history.regions, mortality)
    modelled = np.array([area is None for area in mortality.sources(history.regions)])
    if modelled.any():
        where = "" if modelled.all() else f" in {listed(history.regions.codes[modelled], 4)}"
        national = (history.regions.prefectures[modelled] == japan.NATION).any()
        journal.note(
            f"Survival{where} comes from {mortality.model.describe()}, "
            + (
                "for Japan as a whole. Give --survival for other places."
                if national
                else "by prefecture."
            )
        )
    return Setting(
        history,
        periods,
        mortality,
        neighbours,
        control,
        control_to_parents=parameters.control != "none",
        sex_ratio=parameters.sex_ratio,
    )


def _report(population: Population) -> None:
    totals, codes, years = population.totals, population.regions.codes, population.years
    if (empty := (totals[0] == 0) & (totals[-1] == 0)).any():
        journal.note(
            f"Nobody lives in {listed(codes[empty])} in {years[0]}, nor in the projection."
        )
    if (runaway := ratio(totals[-1], totals[0]) > max(_RUNAWAY ** (len(years) - 1), 2)).any():
        journal.note(
            f"Check {listed(codes[runaway])}: growth of over 20% in every five years probably "
            "prolongs a one-off, such as a return after evacuation, and under control it is "
            "taken from the other regions."
        )
    journal.note(
        f"Total: {totals[0].sum():,.0f} in {years[0]}, {totals[-1].sum():,.0f} in {years[-1]}."
    )
