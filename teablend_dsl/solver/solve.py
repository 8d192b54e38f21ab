"""One cost, or several in order of priority, over a model in its own units."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.continuous import solve_continuous
from teablend_dsl.solver.integers import solve_integers
from teablend_dsl.solver.matrix import Matrix, Solution, attempt
from teablend_dsl.solver.scaling import noise

# How often the order is begun again, because breaking a tie has bettered an earlier cost.
_RESTARTS = 3


def solve(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models. `warm` says that the first may well be optimal here."""
    if matrix.integer.any():
        found = solve_integers(matrix, cost, clock, seeds)
    else:
        found = solve_continuous(matrix, cost, clock, seeds, warm=warm)
    if found.status == "unbounded":
        feasible = solve(matrix, np.zeros(matrix.width), clock) if cost.any() else Solution("infeasible")
        return found if feasible.exists else feasible
    return found


def beats(matrix: Matrix, cost: Floats, challenger: Solution, optimum: Solution) -> bool:
    """Whether a solution costs less than an optimum can, beyond the optimum's gap and rounding."""
    ours, theirs = (each.values[: len(cost)] for each in (optimum, challenger))
    margin = 100 * noise(matrix, cost, ours) + optimum.gap * abs(float(cost @ ours))
    return bool(cost @ (ours - theirs) > margin)


def solve_in_order(
    matrix: Matrix, costs: Sequence[Floats], clock: Clock, seeds: Sequence[Solution] = ()
) -> Solution:
    """Minimises the first cost, and breaks its ties by each of the others in turn."""
    if matrix.integer.any() and len(costs) > 1:
        return _integers_in_order(matrix, costs, clock, seeds)
    first = found = solve(matrix, costs[0], clock, seeds)
    for done, cost in enumerate(costs[1:], 1):
        if found.status != "optimal":
            break
        found = break_tie(matrix, costs[:done], cost, clock, found, seeds)
    return found._replace(bound=first.bound, gap=first.gap, reduced=first.reduced) if found.exists else found


def break_tie(
    matrix: Matrix,
    kept: Sequence[Floats],
    cost: Floats,
    clock: Clock,
    last: Solution,
    seeds: Sequence[Solution] = (),
) -> Solution:
    """Minimises `cost` without losing on the `kept` costs, of which `last` is an optimum."""
    assert last.face
    seeds = [last._replace(reduced=np.empty(0)), *seeds]
    found = attempt(solve, last.face, cost, clock, seeds, warm=True)
    if found.status in ("infeasible", "stopped") or (
        found.exists
        and any(old @ (found.values - last.values) > noise(matrix, old, last.values) for old in kept)
    ):
        # The duals were too faint to mark the face. A row for each cost is slower, and sure.
        found = attempt(
            solve, _held(matrix.fixed(matrix.integer, last.values).relaxed(), kept, last), cost, clock, seeds
        )
    return found if found.exists or found.status == "unbounded" else last._replace(status="feasible")


def _held(matrix: Matrix, costs: Sequence[Floats], at: Solution) -> Matrix:
    for cost in costs:
        matrix = matrix.capped(cost, float(cost @ at.values) + noise(matrix, cost, at.values))
    return matrix


def _integers_in_order(
    matrix: Matrix, costs: Sequence[Floats], clock: Clock, seeds: Sequence[Solution], restarts: int = 0
) -> Solution:
    first = found = solve(matrix, costs[0], clock.share(2 / (len(costs) + 1)), seeds)
    if not first.exists:
        return first
    proved = first.status == "optimal"
    for done, cost in enumerate(costs[1:], 1):
        step = clock.share(1 / (len(costs) - done))
        better = (
            attempt(solve, _held(matrix, costs[:done], found), cost, step, [found])
            if step.left
            else Solution("stopped")
        )
        if better.status == "unbounded":
            return better
        if proved and better.exists and any(beats(matrix, old, better, found) for old in costs[:done]):
            if restarts < _RESTARTS:
                return _integers_in_order(matrix, costs, clock, [better], restarts + 1)
            proved = False
        found, proved = better if better.exists else found, proved and better.status == "optimal"
    if clock.interrupted.is_set():
        return found._replace(status="feasible", bound=first.bound, gap=first.gap, face=None)
    # The rows that held the earlier costs gave a little way. With the whole numbers fixed, none need to.
    exact = attempt(
        solve_in_order,
        matrix.fixed(matrix.integer, found.values).relaxed(),
        costs,
        clock.with_grace(),
        [found],
    )
    found = exact if exact.status == "optimal" else found._replace(face=None)
    return found._replace(status="optimal" if proved else "feasible", bound=first.bound, gap=first.gap)
