"""An objective that is a ratio, by Dinkelbach's method (1967).

If some plan has the ratio r, then a plan with numerator - r * denominator below 0 has a lower one. So that
difference is minimised, r is taken from the new plan, and so on until no plan gains. It works with whole
numbers and shared mixes too, since each step is an ordinary solve.
"""

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic, Mistake
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.plant.aims import Objective
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.gaps import DEFAULT_GAP, gap_between
from teablend_dsl.solver.matrix import Matrix, Solution, padded
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.solve import solve

_ROUNDS = 50


def best_ratio(problem: Problem, matrix: Matrix, clock: Clock) -> Solution:
    assert problem.compiled.denominator
    goal, clock = problem.plant.objectives[0], clock.describing(None)
    above = padded(problem.costs[0], matrix.width)
    below = problem.compiled.denominator.expression.dense(matrix.width)
    best = solve(matrix, below, clock.share(0.3))
    if not best.exists and best.status != "unbounded":
        return best
    if not best.exists or below @ best.values <= 100 * noise(matrix, below, best.values):
        message = f"the denominator of `{goal.name}` can be 0 or less, where the ratio means nothing"
        hint = "Keep it above 0 in every plan, such as by a least demand: `demand 1..`."
        raise Mistake(Code.NEGATIVE_DENOMINATOR, goal.span, message, hint)
    least = float(below @ best.values) if best.status == "optimal" else max(best.bound, 0.0)
    for _ in range(_ROUNDS):
        ratio = float(above @ best.values / (below @ best.values))
        found = solve(matrix, above - ratio * below, clock.share(0.5), [best] if matrix.integer.any() else [])
        if found.status == "unbounded":
            found = _near_asymptote(goal, matrix, above, below, clock)
        if not found.exists:
            break
        rounding = noise(matrix, above, best.values)
        if (ratio * below - above) @ found.values > rounding:
            best = found
            continue
        if found.status == "optimal" and (above - ratio * below) @ found.values <= rounding:
            return found._replace(gap=0.0)
        bound = ratio + min(found.bound, 0.0) / least if least else -np.inf
        gap = gap_between(ratio, bound)
        return best._replace(status="optimal" if gap <= DEFAULT_GAP else "feasible", gap=gap, face=None)
    return best._replace(status="feasible", gap=np.inf, face=None)


def _near_asymptote(goal: Objective, matrix: Matrix, above: Floats, below: Floats, clock: Clock) -> Solution:
    """A plan that is at least as good as the ratio which ever larger plans come near to."""
    size = float(np.abs(below) @ matrix.sizes)
    ray = solve(matrix.recession_cone().capped(below, size).capped(-below, -size), above, clock)
    if ray.exists:
        cost = above - float(above @ ray.values) / size * (1 - 1e-9 * np.sign(above @ ray.values)) * below
        found = solve(matrix, cost, clock)
        if found.exists and cost @ found.values <= 100 * noise(matrix, above, found.values):
            return found
    if ray.status == "stopped":
        return ray
    message = f"`{goal.name}` gets better without end as more is made, so no plan is the best"
    hint = "Give the product a most, such as `demand 10..5000`, or its sources a `supply`."
    raise UnsolvedError("unbounded", Diagnostic(Code.UNBOUNDED, message, hint, goal.span))
