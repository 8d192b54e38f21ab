"""A good solution where many recipes are weighed in steps, found one recipe at a time.

Recipes meet only in a few rows, such as supplies. A search over all of them at once multiplies their trees.
So each is made whole in turn, while the others stay as they are: whole already, or as in the relaxation.
"""

import numpy as np

from teablend_dsl.formulation.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock, gap_between
from teablend_dsl.solver.highs import Run
from teablend_dsl.solver.linear import solve_linear
from teablend_dsl.solver.matrix import Matrix, Solution, attempt

# Each round has a gap and a number of nodes, for one recipe.
_ROUNDS = ((8e-4, 200), (2e-4, 500))


def pays(matrix: Matrix) -> bool:
    return sum(bool(matrix.integer[block].any()) for block in matrix.blocks) > 1


def block_by_block(matrix: Matrix, cost: Floats, clock: Clock) -> Solution:
    """Its bound holds for the whole model. Its whole numbers are not yet rounded."""
    relaxed = attempt(solve_linear, matrix.relaxed(), cost, clock.whole())
    if relaxed.status != "optimal":
        return Solution("infeasible" if relaxed.status == "infeasible" else "stopped")
    values, in_a_block = relaxed.values.copy(), np.zeros(matrix.width, bool)
    in_a_block[np.concatenate(matrix.blocks)] = True
    waiting = np.ones(matrix.width, bool)
    for gap, nodes in _ROUNDS:
        for block in matrix.blocks:
            if not waiting[block].any() and gap_between(float(cost @ values), relaxed.bound) <= clock.gap:
                break
            own = np.zeros(matrix.width, bool)
            own[block] = True
            step, is_whole = clock.with_gap(gap).firm(), not waiting[block].any()
            free = own | ~in_a_block
            found = _solve_part(matrix, cost, step, values, free, nodes, is_whole)
            if not found.exists and not is_whole:
                # What the others have left is not enough, so those that still wait may give way.
                free |= waiting
                loose = matrix._replace(integer=matrix.integer & (own | ~in_a_block))
                found = _solve_part(loose, cost, clock.with_gap(gap), values, free, 10 * nodes, is_whole)
            if not found.exists and not is_whole:
                return Solution("stopped", bound=relaxed.bound)
            if found.exists:
                values[free], waiting[block] = found.values, False
        clock.show(float(cost @ values), relaxed.bound)
        if gap_between(float(cost @ values), relaxed.bound) <= clock.gap:
            break
    return Solution("feasible", values, relaxed.bound)


def _solve_part(
    matrix: Matrix, cost: Floats, clock: Clock, values: Floats, free: Mask, nodes: int, has_start: bool
) -> Solution:
    taken = matrix.activity(np.where(free, 0.0, values))
    part = matrix.keeping(free)._replace(
        row_lower=matrix.row_lower - taken, row_upper=matrix.row_upper - taken
    )
    part = part.keeping_rows(np.bincount(part.rows, minlength=part.height) > 0)
    # Searches around a start pay in the second round. In the first, they would take most of the time.
    effort = {f"mip_heuristic_run_{name}": has_start for name in ("rins", "root_reduced_cost")}
    run = Run(
        part,
        cost[free],
        clock,
        mip_max_nodes=nodes,
        mip_allow_restart=False,
        mip_heuristic_run_feasibility_jump=False,
        mip_pscost_minreliable=0,
        **effort,
    )
    if has_start:
        run.start_from(values[free], part.activity(values[free]))
    return run.solve(retries=False)
