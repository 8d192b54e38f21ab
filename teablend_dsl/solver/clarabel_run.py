"""A scaled model in Clarabel, an interior point solver (Goulart and Chen, 2024). It only guides HiGHS.

Clarabel and SciPy are slow to import, so this module is imported where it is needed.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.interrupts import stopping_the_clock
from teablend_dsl.solver.matrix import Matrix, padded
from teablend_dsl.solver.scaling import USUAL_COST, USUAL_VALUE

_TOLERANCE = 1e-9
_MOST_STEPS = 60
# With factors this many times the size of the model, HiGHS is quicker, and one step may outlast a time limit.
_MOST_FILL = 3


class Interior(NamedTuple):
    """In units in which a usual value is 1. The duals are those of the rows, and then of the columns."""

    status: str
    values: Floats
    lower_duals: Floats
    upper_duals: Floats
    cone_duals: Floats


def entries_of(matrix: Matrix) -> Any:
    return sparse.coo_array((matrix.values, (matrix.rows, matrix.columns)), (matrix.height, matrix.width))


def solve_interior(
    matrix: Matrix,
    entries: Any,
    cost: Floats,
    clock: Clock,
    cones: Sequence[Any] = (),
    *,
    is_rough: bool = False,
) -> Interior | None:
    """`entries` may have idle columns after those of `matrix`. Each cone's rows are subtracted from 0.

    A rough solve takes less care over rounding. None if that would be slow, or if a dual is not finite.
    """
    width = entries.shape[1]
    sides = sparse.vstack([entries, sparse.eye(matrix.width, width)], format="csr")
    lower = np.append(matrix.row_lower, matrix.lower) / USUAL_VALUE
    upper = np.append(matrix.row_upper, matrix.upper) / USUAL_VALUE
    is_equal = lower == upper
    has_most, has_least = np.isfinite(upper) & ~is_equal, np.isfinite(lower) & ~is_equal
    left = sparse.vstack([sides[is_equal], sides[has_most], -sides[has_least], *cones], format="csc")
    right = np.concatenate([upper[is_equal], upper[has_most], -lower[has_least]])
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((width, width)),
        padded(cost / USUAL_COST, width),
        sparse.csc_matrix(left),
        padded(right, left.shape[0]),
        [
            clarabel.ZeroConeT(int(is_equal.sum())),
            clarabel.NonnegativeConeT(int(has_most.sum() + has_least.sum())),
            *(clarabel.SecondOrderConeT(cone.shape[0]) for cone in cones),
        ],
        _settings(clock, is_rough),
    )
    factors = solver.get_info().linsolver
    if is_rough and factors.nnzL > _MOST_FILL * factors.nnzA:
        return None
    # Clarabel would print and swallow a KeyboardInterrupt in its callback.
    with stopping_the_clock(clock):
        solver.set_termination_callback(lambda _: not clock.left)
        found = solver.solve()
    if not np.isfinite(duals := np.array(found.z)).all():
        return None
    lower_duals, upper_duals = np.zeros(len(lower)), np.zeros(len(upper))
    ends = np.cumsum([is_equal.sum(), has_most.sum(), has_least.sum()])
    _, upper_duals[has_most], lower_duals[has_least], cone_duals = np.split(duals, ends)
    return Interior(
        str(found.status), np.array(found.x[: matrix.width]), lower_duals, upper_duals, cone_duals
    )


def _settings(clock: Clock, is_rough: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, clock.left, 1
    settings.direct_solve_method, settings.max_iter = "qdldl", _MOST_STEPS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    settings.iterative_refinement_enable = settings.equilibrate_enable = not is_rough
    return settings
