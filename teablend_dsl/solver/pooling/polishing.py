"""Makes a plan with tanks exact. With scores held, their last digits would be bought as crumbs."""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.dispatch import solve_without_pools
from teablend_dsl.solver.matrix import Matrix, Solution, attempt
from teablend_dsl.solver.pooling.descent import Descent
from teablend_dsl.solver.pooling.terms import Terms, with_recipes_held
from teablend_dsl.solver.sizes import without_noise

# Of an amount's usual size.
_CRUMB = 1e-6


def polished(matrix: Matrix, cost: Floats, terms: Terms, values: Floats, clock: Clock) -> Solution:
    """The plan nearby in which every term holds, and that has no crumbs if it can do without."""
    values, clock = np.where(matrix.integer, np.round(values), values), clock.with_grace().describing(None)
    whole = matrix.fixed(matrix.integer, values).relaxed()
    is_crumb = matrix.amounts & (values < _CRUMB * matrix.sizes) & (matrix.lower == 0) & (matrix.optional)
    for model, start in (
        (whole.fixed(is_crumb, matrix.lower), np.where(is_crumb, 0.0, values)),
        (whole, values),
    ):
        rough = Descent(model, cost, terms, clock).settled(start)
        if not rough.exists:
            continue
        held = attempt(solve_without_pools, with_recipes_held(model, rough.values), cost, clock)
        if held.exists:
            return held
        if terms.hold(rough.values) and not matrix.cones:
            return Solution("feasible", without_noise(matrix, rough.values))
    return Solution("stopped")
