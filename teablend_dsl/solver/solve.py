"""One cost, or several in order of priority, over a model in its own units."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.chance.cuts import solve_without_pools
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, Status, attempt, padded
from teablend_dsl.solver.pooling.search import solve_pools
from teablend_dsl.solver.pooling.terms import with_recipes_held
from teablend_dsl.solver.scaling import noise

# How often the order is begun again, because breaking a tie has bettered an earlier cost.
_RESTARTS = 3


def solve(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models. `warm` says that the first may well be optimal here."""
    if matrix.shared_pools:
        found = solve_pools(matrix, cost, clock.with_default_limit(), seeds)
    else:
        found = solve_without_pools(
            matrix, cost, clock.with_default_limit() if matrix.blocks else clock, seeds, warm=warm
        )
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
    if not matrix.is_plain and len(costs) > 1:
        return _searched_in_order(matrix, costs, clock, seeds)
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


def with_choices_held(matrix: Matrix, values: Floats) -> Matrix:
    """The whole numbers and the recipes of shared mixes stay as they are in this solution."""
    return with_recipes_held(matrix.fixed(matrix.integer, padded(values, matrix.width)).relaxed(), values)


def _held(matrix: Matrix, costs: Sequence[Floats], at: Solution, roundings: int = 1) -> Matrix:
    for cost in costs:
        matrix = matrix.capped(cost, float(cost @ at.values) + roundings * noise(matrix, cost, at.values))
    return matrix


def _searched_in_order(
    matrix: Matrix, costs: Sequence[Floats], clock: Clock, seeds: Sequence[Solution], restarts: int = 0
) -> Solution:
    first = found = solve(matrix, costs[0], clock.share(2 / (len(costs) + 1)), seeds)
    if not first.exists:
        return first
    proved = first.status == "optimal"
    for done, cost in enumerate(costs[1:], 1):
        step = clock.share(1 / (len(costs) - done))
        ties = first.face if matrix.cones and not matrix.pools and first.face else matrix
        better = (
            attempt(solve, _held(ties, costs[:done], found), cost, step, [found])
            if step.left
            else Solution("stopped")
        )
        if better.status == "infeasible" and matrix.cones and matrix.pools:
            # A mix and a curve together can shut out the plan itself, and leave this cost unsettled.
            held = _held(with_choices_held(matrix, found.values), costs[:done], found, roundings=100)
            better = attempt(solve, held, cost, step.with_grace(), [found])
        if better.status == "unbounded":
            return better
        # On a cone, a hair's loss in one cost buys far more in the next, so only the first can be refuted.
        proofs = costs[:1] if matrix.cones else costs[:done]
        if proved and better.exists and any(beats(matrix, old, better, found) for old in proofs):
            if restarts < _RESTARTS:
                return _searched_in_order(matrix, costs, clock, [better], restarts + 1)
            proved = False
        # A plan may lie a hair outside a curve, so that no other is found to tie with it.
        is_alone = better.status == "infeasible" and bool(matrix.pools or matrix.cones)
        found, proved = (
            better if better.exists else found,
            proved and (better.status == "optimal" or is_alone),
        )
    if clock.interrupted.is_set() or matrix.cones:
        status: Status = "optimal" if proved and not clock.interrupted.is_set() else "feasible"
        return found._replace(status=status, bound=first.bound, gap=first.gap, face=None)
    # The rows that held the earlier costs gave a little way. With the whole numbers fixed, none need to.
    exact = attempt(
        solve_in_order,
        with_choices_held(matrix, found.values),
        costs,
        clock.with_grace(),
        [found],
    )
    is_kept = exact.status == "optimal" and not (matrix.pools and beats(matrix, costs[0], found, exact))
    found = exact if is_kept else found._replace(face=None)
    return found._replace(status="optimal" if proved else "feasible", bound=first.bound, gap=first.gap)
