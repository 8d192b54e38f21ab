"""How a plan compares with others: whether any is as good, and what steps and sharing cost."""

from dataclasses import replace
from random import Random

import numpy as np

from teablend_dsl.diagnostics import ModelError
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.keys import FLOWS
from teablend_dsl.formulation.algebra.program import Columns, Rule
from teablend_dsl.methods.problem import Outcome, Problem, UnsolvedError
from teablend_dsl.methods.ratio import best_ratio
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.solve import solve

_SECONDS = 5.0
# Coefficients. In a larger model no tie is searched for.
_MOST_FOR_TIES = 200_000


def with_alternatives(problem: Problem, outcome: Outcome, clock: Clock) -> Plan:
    plan = outcome.plan
    clock = clock.share(0.5, _SECONDS).as_hard_limit().describing(None)
    return replace(
        plan,
        tied=_is_tied(problem, outcome, clock) if plan.status == "optimal" else None,
        cost_of_steps=_cost_of(Rule.STEP, problem, outcome, clock),
        cost_of_sharing=_cost_of(Rule.SHARING, problem, outcome, clock),
    )


def _is_tied(problem: Problem, outcome: Outcome, clock: Clock) -> bool | None:
    solution, face = outcome.solution, outcome.solution.face
    if not face:
        return None
    weights = _telling_recipes_apart(face, problem.compiled.program.columns)

    def differs(other: Solution | None) -> bool:
        return bool(other and other.exists and abs(weights @ (other.values - solution.values)) > 1e-5)

    if differs(outcome.rival):
        return True
    if len(face.values) > _MOST_FOR_TIES:
        return None
    for way in (1.0, -1.0):
        other = attempt(solve, face, way * weights, clock, [solution], warm=True)
        if other.status == "unbounded" or differs(other):
            return True
        if not other.exists:
            return None
    return None if problem.compiled.program.needs_search else False


def _telling_recipes_apart(face: Matrix, columns: Columns) -> Floats:
    """A random weight for each ingredient. A source's flows in regular time and in overtime are one."""
    random, weights, chosen = Random(0), np.zeros(face.width), dict[object, float]()
    for column in np.flatnonzero(face.optional & (face.lower < face.upper)).tolist():
        if (key := columns.keys[column]).role in FLOWS:
            weights[column] = chosen.setdefault(key[1:], 1 + random.random()) / columns.sizes[column]
    return weights


def _cost_of(rule: Rule, problem: Problem, outcome: Outcome, clock: Clock) -> float | None:
    """What the objective that counts money would gain without this rule, with the others kept."""
    program, matrix, goals = problem.compiled.program, problem.matrix, problem.plant.objectives
    rows = np.array(
        [i for i, row in enumerate(program.rows) if row.statement and row.statement.kind is rule], np.int64
    )
    if not len(rows):
        return None
    is_freed = np.zeros(matrix.width, bool)
    is_freed[matrix.columns[np.isin(matrix.rows, rows)]] = True
    free = matrix.without_rows(rows)._replace(integer=matrix.integer & ~is_freed)
    index, levels = (
        next((i for i, goal in enumerate(goals) if goal.is_money), 0),
        problem.levels(outcome.solution),
    )
    is_lead = outcome.plan.settings.get("objective") == goals[index].name and not outcome.plan.settings.get(
        "bounds"
    )
    for other, (cost, level) in enumerate(zip(problem.costs, levels.tolist(), strict=True)):
        if other != index and not is_lead:
            free = free.capped(cost, level + noise(matrix, cost, outcome.solution.values[: matrix.width]))
    try:
        found = (
            best_ratio(problem, free, clock)
            if problem.compiled.denominator
            else solve(free, problem.costs[index], clock)
        )
    except (ModelError, SolverError, UnsolvedError):
        return None
    if found.status != "optimal":
        return None
    ours, theirs = (problem.values(each)[index] for each in (outcome.solution, found))
    loss = goals[index].sign * (ours - theirs)
    return loss if loss > 1e-8 * abs(ours) else 0.0
