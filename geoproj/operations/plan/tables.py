"""A plan's figures as the library's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geoproj.core.arrays import Floats, ratio
from geoproj.core.population import SEXES
from geoproj.formats.long_table import long_frame
from geoproj.japan.plans import AGE_BEFORE_SCHOOL, LEVELS, OLDEST, STAGES, Group
from geoproj.operations.plan import need
from geoproj.operations.plan.model import Plan


def plan_tables(plan: Plan, names: Sequence[str]) -> dict[str, pd.DataFrame]:
    kind, ahead = plan.kind, plan.years.ahead

    def table(
        rows: Sequence[Mapping[str, Any]], years: Sequence[int], **values: Floats
    ) -> pd.DataFrame:
        """``values`` are (area, row, year), of every area or of only the whole."""
        areas = min(len(each) for each in values.values())
        axes = {"area": np.arange(areas), "row": np.arange(len(rows)), "year": np.array(years)}
        frame = long_frame(axes, {name: each[:areas] for name, each in values.items()})
        places = pd.DataFrame({"code": plan.codes, "name": names}).iloc[frame.pop("area")]
        labels = pd.DataFrame(rows).iloc[frame.pop("row")]
        parts = (part.reset_index(drop=True) for part in (places, labels, frame))
        return pd.concat(parts, axis=1)

    def population(run: str) -> pd.DataFrame:
        people = plan.runs[run].transpose(1, 2, 0).astype(int)
        return table([_labels(plan, c) for c in kind.cells], plan.years.shown, population=people)

    def needs(run: str) -> pd.DataFrame:
        people, needed = plan.ahead(kind.items, run), need.need(plan, run)
        values = {"population": people.astype(int), "rate": need.rates(plan), "need": needed}
        if kind.zoned and len(plan.codes) > 1:
            values["rate"][0] = ratio(needed[0], people[0])
        if kind.name == "children":
            values |= {"supply": need.supply(plan), "shortfall": needed - need.supply(plan)}
        if kind.name == "schools":
            caps = np.broadcast_to(plan.given.caps, needed.shape)
            values |= {"cap": caps, "classes": need.classes(plan, run)}
        return table(items, ahead, **values)

    items = [_labels(plan, item) for item in kind.items]
    tables = {"population": population(plan.chosen), "need": needs(plan.chosen)}
    tables["population"]["counted"] = tables["population"].year <= plan.years.counted
    counts = plan.given.counts[..., None]
    given = table(items, [plan.given.year], population=plan.behind_counts[..., None], count=counts)
    tables["counts"] = given.dropna(subset="count").reset_index(drop=True)
    if kind.name == "schools":
        pupils, classes = (
            need.summed(values, kind.items, kind.rated)
            for values in (need.need(plan), need.classes(plan))
        )
        stage = {ages: name for name, ages in STAGES.items()}
        rows = [{"school": stage[group.first, group.last]} for group in kind.rated]
        rooms = need.supply(plan)
        tables["schools"] = table(
            rows, ahead, need=pupils, classes=classes, supply=rooms, shortfall=classes - rooms
        )
    if kind.name == "care":
        rows = [{"level": level} for level in LEVELS]
        tables["certified"] = table(rows, ahead, need=need.certified_by_zone(plan))
    if plan.bounds:
        lower, people, upper = np.array(list(plan.bounds.values())).transpose(1, 3, 0, 2)
        rows = [{"ages": _ages(group)} for group in plan.bounds]
        found = table(rows, plan.years.shown, lower=lower, population=people, upper=upper)
        tables["intervals"] = found[found.year >= plan.years.first].dropna().reset_index(drop=True)
    if len(plan.runs) > 1:
        for name, make in (("scenario_population", population), ("scenario_need", needs)):
            frames = {run: make(run) for run in plan.runs}
            stacked = pd.concat(frames, names=["scenario"]).reset_index(level=0)
            tables[name] = stacked.reset_index(drop=True)
    return tables


def _ages(group: Group) -> str:
    if group.last == OLDEST:
        return f"{group.first}+"
    return f"{group.first}-{group.last}" if group.first < group.last else str(group.first)


def _labels(plan: Plan, group: Group) -> dict[str, Any]:
    """An age is its group's lower bound, as in every tidy table."""
    if plan.kind.name == "schools":
        return {"grade": group.first - AGE_BEFORE_SCHOOL}
    if group.sex is None:
        return ({"service": group.service} if group.service else {}) | {"age": group.first}
    level = {"level": group.service} if group.service else {}
    return {"sex": SEXES[group.sex], "age": group.first} | level
