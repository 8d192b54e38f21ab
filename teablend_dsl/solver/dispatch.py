"""Hands a model with no bilinear terms to the solver for its class: cones, MILP or LP.

Most models are LPs, and do not wait for the other solvers to be imported.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lp.continuous import solve_continuous
from teablend_dsl.solver.matrix import Matrix, Solution


def solve_without_pools(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """The status "unbounded" may also mean infeasible."""
    if matrix.cones:
        from teablend_dsl.solver.chance.with_integers import solve_cones

        return solve_cones(matrix, cost, clock, seeds)
    if matrix.integer.any():
        from teablend_dsl.solver.mip.integers import solve_integers

        return solve_integers(matrix, cost, clock, seeds)
    return solve_continuous(matrix, cost, clock, seeds, warm=warm)
