"""What hedging gains, and what knowing the future would: the VSS and the EVPI of the first objective."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.program import Rule
from teablend_dsl.methods.futures.one_scenario import OneScenario
from teablend_dsl.methods.futures.scenarios import Scenarios
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lp.soft_rows import SoftRows
from teablend_dsl.solver.matrix import Matrix, attempt, padded
from teablend_dsl.solver.parallel import each_result
from teablend_dsl.solver.solve import solve

_SEARCH_SECONDS = 30.0


class _NotKnownError(Exception):
    """Its text says why."""


def with_worth_of_hedging_and_knowing(problem: Problem, plan: Plan, best: float | None, clock: Clock) -> Plan:
    """`best` is the first objective's proved optimum."""
    assert problem.scenarios
    goal = problem.plant.objectives[0]
    if not goal.is_expected_value:
        return plan
    if best is None:
        return replace(
            plan, scenario_notes=("What hedging and knowing are worth is not known without a proved plan.",)
        )
    if not problem.scenarios.compiled.committed:
        return replace(plan, value_of_hedging=0.0, value_of_knowing=0.0)
    if problem.compiled.needs_search:
        clock = clock.share(1.0, _SEARCH_SECONDS).as_hard_limit()
    worth, values, notes = (
        _Worth(problem, problem.scenarios, clock.describing(None)),
        list[float | None](),
        list[str](),
    )
    for what, cost, way in (
        ("hedging", worth.cost_of_the_means, 1.0),
        ("knowing", worth.cost_with_foresight, -1.0),
    ):
        try:
            value = way * (cost() - goal.sign * best)
            values.append(value if value > 1e-8 * abs(best) else 0.0)
        except (_NotKnownError, OutOfTimeError, UnsolvedError) as error:
            values.append(None)
            is_told = isinstance(error, _NotKnownError)
            notes.append(str(error) if is_told else f"What {what} is worth is not known: the time ran out.")
    return replace(plan, value_of_hedging=values[0], value_of_knowing=values[1], scenario_notes=tuple(notes))


class _Worth:
    def __init__(self, problem: Problem, scenarios: Scenarios, clock: Clock) -> None:
        self._problem, self._scenarios, self._clock = problem, scenarios, clock
        self._is_tied_by_limits = any(each.has_risks for each in problem.plant.limits)

    def cost_of_the_means(self) -> float:
        scenarios, clock = self._scenarios, self._clock
        clock.progress.say("Working out what hedging gains")
        if not scenarios.mean:
            why = scenarios.compiled.futures.without_mean or "the means do not make a valid model"
            raise _NotKnownError(f"What hedging is worth is not known: {why}.")
        if (amounts := scenarios.commitments_of(scenarios.mean, clock)) is None:
            if not clock.left:
                raise OutOfTimeError
            raise _NotKnownError("What hedging is worth is not known: the average future has no best plan.")
        costs = self._least_costs(lambda each: each.held_to(amounts))
        if names := self._named(costs, math.inf):
            raise _NotKnownError(
                f"Committing as if the average future were sure would leave no plan in {names}."
            )
        if not self._is_tied_by_limits:
            return float(scenarios.chances @ costs)
        self._problem.load(clock)
        matrix, is_committed = self._problem.matrix, np.zeros(self._problem.matrix.width, bool)
        is_committed[columns := scenarios.compiled.committed_columns] = True
        fixed = matrix.fixed(is_committed, padded(np.append(np.zeros(columns.start), amounts), matrix.width))
        if math.isinf(cost := _least_cost(fixed, self._problem.costs[0], clock)):
            raise _NotKnownError(
                "Committing as if the average future were sure would break a limit over the scenarios."
            )
        return cost

    def cost_with_foresight(self) -> float:
        self._clock.progress.say("Working out what knowing would gain")
        if self._is_tied_by_limits:
            self._problem.load(self._clock)
            rules = [row.statement and row.statement.kind for row in self._problem.compiled.program.rows]
            free = self._problem.matrix.without_rows(
                np.flatnonzero([each is Rule.COMMITMENT for each in rules])
            )
            cost = _least_cost(free, self._problem.costs[0], self._clock)
        else:
            costs = self._least_costs(lambda each: each.matrix)
            cost = float(self._scenarios.chances @ np.where(self._scenarios.chances > 0, costs, 0.0))
        if math.isinf(cost):
            raise _NotKnownError(
                "Knowing the future would be worth any amount: in some scenario, the gain has no end."
            )
        return cost

    def _least_costs(self, matrix_of: Callable[[OneScenario], Matrix]) -> Floats:
        self._scenarios.load(self._clock)
        tasks = (
            partial(_least_cost, matrix_of(each), each.cost, self._clock) for each in self._scenarios.each
        )
        return np.array(list(each_result(tasks, self._clock)))

    def _named(self, costs: Floats, value: float) -> str:
        branches = self._scenarios.compiled.branches
        return listing([str(branches[each].name) for each in np.flatnonzero(costs == value).tolist()], most=5)


def _least_cost(matrix: Matrix, cost: Floats, clock: Clock) -> float:
    """Infinite with no plan, and below all with no end."""
    found = attempt(solve, SoftRows(matrix, cost).left_out() if matrix.is_plain else matrix, cost, clock)
    if found.status in ("infeasible", "unbounded"):
        return math.inf if found.status == "infeasible" else -math.inf
    if found.status != "optimal":
        raise OutOfTimeError
    return float(cost @ found.values)
