"""Minimises one cost over any model, in the model's own units."""

from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.dispatch import solve_without_pools
from teablend_dsl.solver.interrupts import stopping_the_clock
from teablend_dsl.solver.matrix import Matrix, Solution


def solve(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """`seeds` are solutions of related models. `warm` says that the first may well be optimal here."""
    is_search = matrix.shared_pools or matrix.cones or matrix.integer.any()
    with stopping_the_clock(clock) if is_search else nullcontext():
        if matrix.shared_pools:
            from teablend_dsl.solver.pooling.search import solve_pools

            found = solve_pools(matrix, cost, clock.with_default_limit(), seeds)
        else:
            limited = clock.for_steps() if matrix.blocks else clock
            found = solve_without_pools(matrix, cost, limited, seeds, warm=warm)
    if found.status == "unbounded":
        # HiGHS may say this of an infeasible model too. With no cost, it cannot.
        feasible = solve(matrix, np.zeros(matrix.width), clock) if cost.any() else Solution("infeasible")
        return found if feasible.exists else feasible
    return found
