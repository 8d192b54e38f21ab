"""One cost, or several in order of priority, over a model in its own units."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.arrays import Floats, sums
from teablend_dsl.solver.clock import DEFAULT_GAP, Clock
from teablend_dsl.solver.integers import ROUNDING, solve_integers
from teablend_dsl.solver.linear import solve_linear
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.scaling import USUAL_COST, Scaled, in_use, is_lopsided, noise, scale
from teablend_dsl.solver.sifting import DUAL_TOLERANCE


def solve(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models. `warm` says that the first may well be optimal here."""
    scaled = scale(matrix, cost)
    found = _solve_scaled(matrix, cost, scaled, clock, seeds, warm)
    if found.status == "optimal" and matrix.integer.any() and is_lopsided(scaled.matrix):
        return found._replace(status="feasible", gap=np.inf)
    if found.status == "optimal":
        paid = in_use(matrix, found.values)
        if 0 < np.abs(scaled.cost[paid]).max(initial=0.0) < USUAL_COST / 1000:
            # Prohibitive prices set the scale, and the real ones were too faint to be told apart.
            again = _solve_scaled(matrix, cost, scale(matrix, cost, paid), clock, [found], False)
            return again if again.exists else found._replace(status="feasible", gap=np.inf)
    return found


def _solve_scaled(
    matrix: Matrix, cost: Floats, scaled: Scaled, clock: Clock, seeds: Sequence[Solution], warm: bool
) -> Solution:
    seeds = [
        Solution(
            seed.status,
            padded(seed.values, matrix.width) / scaled.columns,
            reduced=padded(seed.reduced, matrix.width, np.inf) * scaled.columns,
        )
        for seed in seeds
    ]
    if matrix.integer.any():
        found = solve_integers(scaled.matrix, scaled.cost, clock, seeds)
    else:
        found = solve_linear(scaled.matrix, scaled.cost, clock, seeds, warm)
    if found.status == "unbounded":
        feasible = solve(matrix, np.zeros(matrix.width), clock) if cost.any() else Solution("infeasible")
        return found if feasible.exists else feasible
    if not found.exists:
        return found
    value = float(scaled.cost @ found.values)
    short = max(0.0, value - found.bound)
    gap = (
        short / max(abs(value), abs(found.bound) if np.isfinite(short) else 1.0)
        if short > 2 * ROUNDING
        else 0.0
    )
    return Solution(
        "optimal" if found.status == "optimal" and gap <= 1.1 * DEFAULT_GAP else "feasible",
        found.values * scaled.columns,
        found.bound / scaled.cost_factor,
        found.duals * scaled.rows / scaled.cost_factor if len(found.duals) else found.duals,
        found.reduced / scaled.columns / scaled.cost_factor if len(found.reduced) else found.reduced,
        _face(matrix, scaled, found) if len(found.reduced) else None,
        gap,
    )


def _face(matrix: Matrix, scaled: Scaled, found: Solution) -> Matrix:
    """Every optimum keeps at its bound each column with a reduced cost, and each row with a dual."""
    inner = scaled.matrix
    weight = sums(inner.columns, np.abs(inner.values * found.duals[inner.rows]), inner.width)
    tolerance = DUAL_TOLERANCE + 1e-12 * weight
    low = (found.reduced > tolerance) & np.isfinite(matrix.lower)
    high = (found.reduced < -tolerance) & np.isfinite(matrix.upper)
    at_lower = (found.duals > DUAL_TOLERANCE) & np.isfinite(matrix.row_lower)
    at_upper = (found.duals < -DUAL_TOLERANCE) & np.isfinite(matrix.row_upper)
    face = (
        matrix.fixed(low, matrix.lower)
        .fixed(high, matrix.upper)
        .fixed(matrix.integer, np.round(found.values))
    )
    return face.relaxed()._replace(
        row_lower=np.where(at_upper, matrix.row_upper, matrix.row_lower),
        row_upper=np.where(at_lower, matrix.row_lower, matrix.row_upper),
    )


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
    matrix: Matrix, costs: Sequence[Floats], clock: Clock, seeds: Sequence[Solution]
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
