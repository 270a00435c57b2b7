"""Solve the population and economy blocks together, by iterating in each period."""

from dataclasses import dataclass, replace

import numpy as np

from geoproj.core.arrays import Flags, Floats
from geoproj.core.errors import InputError
from geoproj.i18n import _
from geoproj.models.economy import population, production
from geoproj.models.economy.inputs import Model, State

# Equation 6-2 jumps where the last region's net migration changes sign, so there may be no
# solution on either side. After so many iterations, a cohort that is shifted once stays shifted.
_PATIENCE = 20


@dataclass(frozen=True, eq=False)
class Solution:
    """``states`` by year, the base's first; and each period's iterations and last residual."""

    model: Model
    states: list[State]
    iterations: list[int]
    residuals: list[float]


def solve(model: Model, max_residual: float, max_iterations: int) -> Solution:
    """Iterate each period until no log output, log workers or rate moves over ``max_residual``."""
    base, first = model.base, model.givens.at(0)
    adjustment = base.workers / production.workers(base.people, first, model.commuting)  # economy 6
    solution = Solution(model, [base], [], [])
    for period, year in enumerate(model.years[1:]):
        state, residual, iteration = solution.states[-1], np.inf, 0
        now, held = model.givens.at(period + 1), np.zeros(first.international.shape, dtype=bool)
        with np.errstate(all="ignore"):
            while residual > max_residual and iteration < max_iterations:  # NaN also stops it
                guess, state = state, _passed(solution, period, state, adjustment, held)
                if iteration >= _PATIENCE:
                    migrants = population.net_migrants(
                        solution.states[-1].people, now, state.group_rates
                    )
                    held |= population.of_one_sign(migrants)
                residual, iteration = _distance(guess, state), iteration + 1
        if not residual <= max_residual:
            left = _("a region has no people, workers or finite output")
            if np.isfinite(residual):
                left = _("the residual is {residual:.2g}, above {most:g}", residual, max_residual)
            cause = _(
                "the equations of {year} do not converge: after {count} iterations {left}",
                year,
                iteration,
                left,
            )
            fix = _(
                "Check the coefficients and the units, or raise {--max-iterations} or "
                "{--max-residual}"
            )
            raise InputError(_("The model"), cause, fix)
        solution.states.append(state)
        solution.iterations.append(iteration)
        solution.residuals.append(residual)
    return solution


def _passed(
    solution: Solution, period: int, guess: State, adjustment: Floats, held: Flags
) -> State:
    """One iteration: evaluate every equation, taking this year's unknowns from ``guess``."""
    model, before = solution.model, solution.states[-1]
    then, now = model.givens.at(period), model.givens.at(period + 1)
    earlier = solution.states[max(period - 1, 0)]
    rates = model.constants[:-1] + population.group_rates(
        model.coefficients,
        population.attractions(before, then, earlier.people),
        population.attractions(guess, now, before.people),
        before.group_rates[0],
    )
    people, domestic, abroad = population.next_people(before.people, now, rates, held)
    workers = adjustment * production.workers(people, now, model.commuting)
    state = State(
        people, workers, guess.gdp, production.capital(before, now), rates, domestic, abroad
    )
    return replace(
        state,
        gdp=production.output(model.coefficients, model.constants[-1], before, then, state, now),
    )


def _distance(one: State, other: State) -> float:
    changes = [
        np.log(other.gdp / one.gdp),
        np.log(other.workers / one.workers),
        *(other.group_rates - one.group_rates),
    ]
    return float(np.abs(changes).max())
