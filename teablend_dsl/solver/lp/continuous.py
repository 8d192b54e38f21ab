"""Solves an LP in the model's own units. It is scaled, and solved again if the scale proves a poor one."""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, sums
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.linear import solve_linear
from teablend_dsl.solver.lp.sifting import DUAL_TOLERANCE
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt
from teablend_dsl.solver.scaling import Scaled, scale, with_tiny_costs
from teablend_dsl.solver.sizes import fitted_to_largest, fitted_to_misses, without_noise

_REFITS = 4


def solve_continuous(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """The status "unbounded" may also mean infeasible."""
    found = _solve_once(matrix, cost, clock, seeds, warm=warm)
    if found.status in ("infeasible", "unbounded") and matrix.guessed.any():
        # With no solution to check the guessed sizes by, HiGHS is asked without them.
        plain = attempt(lambda: HighsModel(matrix, cost, clock, presolve="off").solve())
        if plain.status == "optimal" and (fitted := fitted_to_largest(matrix, plain.values)):
            matrix, found = fitted, _solve_once(fitted, cost, clock, seeds)
    for _ in range(_REFITS):
        if found.status != "optimal":
            return found
        fitted = fitted_to_largest(matrix, found.values) or fitted_to_misses(matrix, found.values)
        if not fitted:
            break
        try:
            again = _solve_once(fitted, cost, clock, [found])
        except SolverError:
            break
        if again.status == "stopped":
            return found._replace(status="feasible", gap=np.inf)
        matrix, found = fitted, again
    if found.status == "optimal" and (paid := with_tiny_costs(matrix, cost, found.values)) is not None:
        again = _solve_once(matrix, cost, clock, [found], paid=paid)
        return again if again.exists else found._replace(status="feasible", gap=np.inf)
    return found


def _solve_once(
    matrix: Matrix,
    cost: Floats,
    clock: Clock,
    seeds: Sequence[Solution],
    *,
    warm: bool = False,
    paid: Mask | None = None,
) -> Solution:
    scaled = scale(matrix, cost, paid)
    found = solve_linear(scaled.matrix, scaled.cost, clock, [scaled.seed(seed) for seed in seeds], warm=warm)
    if not found.exists:
        return found
    values = without_noise(matrix, found.values * scaled.columns)
    if found.status != "optimal":
        return Solution(found.status, values, gap=np.inf)
    return Solution(
        "optimal",
        values,
        found.bound / scaled.cost_factor,
        found.duals * scaled.rows / scaled.cost_factor,
        found.reduced / scaled.columns / scaled.cost_factor,
        _face(matrix, scaled, found),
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
    face = matrix.fixed(low, matrix.lower).fixed(high, matrix.upper)
    return face.without_zero_columns()._replace(
        row_lower=np.where(at_upper, matrix.row_upper, matrix.row_lower),
        row_upper=np.where(at_lower, matrix.row_lower, matrix.row_upper),
    )
