"""Says where to cut the cones of a large model.

Cones reward a recipe for using many sources, so the optimum is curved in hundreds of directions, and cutting
planes converge far too slowly. Clarabel, an interior point solver (Goulart and Chen, 2024), finds the place
at once. It is only a guide: the solution and its bound both come from HiGHS, on the cuts.
"""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, extremes
from teablend_dsl.formulation.algebra.program import ConeConstraint
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, padded
from teablend_dsl.solver.scaling import USUAL_COST, USUAL_VALUE, scale
from teablend_dsl.solver.shortcuts import Shortcut

# With fewer sources times limits than this, plain cuts end before Clarabel is imported.
LEAST_TERMS = 400
_TOLERANCE = 1e-9
_MOST_STEPS = 60
_PADDING = 60


class Guide(NamedTuple):
    values: Floats
    """Empty if there seems to be no solution."""
    slopes: Floats
    """For each term of each cone: its weight in the tangent that bounds the cost best."""
    is_unused: Mask


def applies_to(matrix: Matrix) -> bool:
    is_large = sum(len(each.columns) for each in matrix.cones) >= LEAST_TERMS
    # Clarabel has no wheel for Windows on ARM, so it is not installed there.
    return is_large and Shortcut.CONES.is_on and find_spec("clarabel") is not None


def guide(matrix: Matrix, cost: Floats, clock: Clock) -> Guide | None:
    """Integer columns are relaxed."""
    import clarabel
    from scipy import sparse

    scaled = scale(matrix.relaxed(), cost)
    # Clarabel wants values near 1.
    inner, units = scaled.matrix, scaled.columns * USUAL_VALUE
    width = inner.width + _PADDING
    sides = sparse.vstack(
        [_with_padding(sparse, inner, matrix.cones), sparse.eye(inner.width, width)], format="csr"
    )
    lower = np.append(inner.row_lower, inner.lower) / USUAL_VALUE
    upper = np.append(inner.row_upper, inner.upper) / USUAL_VALUE
    is_equal = lower == upper
    has_most, has_least = np.isfinite(upper) & ~is_equal, np.isfinite(lower) & ~is_equal
    cones = [_cone(sparse, cone, units) for cone in matrix.cones]
    left = sparse.vstack([sides[is_equal], sides[has_most], -sides[has_least], *cones], format="csc")
    right = np.concatenate([upper[is_equal], upper[has_most], -lower[has_least]])

    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit, settings.max_threads = False, clock.left, 1
    settings.direct_solve_method, settings.max_iter = "qdldl", _MOST_STEPS
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix((width, width)),
        padded(scaled.cost / USUAL_COST, width),
        sparse.csc_matrix(left),
        np.append(right, np.zeros(left.shape[0] - len(right))),
        [
            clarabel.ZeroConeT(int(is_equal.sum())),
            clarabel.NonnegativeConeT(int(has_most.sum() + has_least.sum())),
            *(clarabel.SecondOrderConeT(cone.shape[0]) for cone in cones),
        ],
        settings,
    )
    with _interrupt_deferred() as interrupted:
        solver.set_termination_callback(lambda _: interrupted.is_set() or not clock.left)
        found = solver.solve()
    values, duals, status = np.array(found.x[: inner.width]), np.array(found.z), str(found.status)
    if "DualInfeasible" in status or not clock.left or not np.isfinite(duals).all():
        return None
    ends = np.cumsum([cone.shape[0] for cone in cones])
    # No longer than 1, so that each tangent holds for every plan, however rough the duals are.
    slopes = np.concatenate(
        [
            -dual[1:] / max(dual[0], float(np.linalg.norm(dual[1:])), 1e-300)
            for dual in np.split(duals[len(right) :], ends[:-1])
        ]
    )
    if "PrimalInfeasible" in status:
        return Guide(np.empty(0), slopes, np.empty(0, bool))
    # Interior point leaves a trace of everything. What is truly unused has more of a dual than of a value.
    pressed = np.zeros(len(lower))
    pressed[has_least] = duals[len(right) - has_least.sum() : len(right)]
    is_unused = (matrix.lower == 0) & (values < np.minimum(pressed[inner.height :], 1e-6))
    return Guide(np.clip(values * units, matrix.lower, matrix.upper), slopes, is_unused)


@contextmanager
def _interrupt_deferred() -> Iterator[threading.Event]:
    """Clarabel would print and swallow a KeyboardInterrupt in its callback, so it is raised afterwards."""
    interrupted = threading.Event()
    is_ours = threading.current_thread() is threading.main_thread()
    if not is_ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupted
        return
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if interrupted.is_set():
        raise KeyboardInterrupt


def _with_padding(sparse: Any, matrix: Matrix, cones: Sequence[ConeConstraint]) -> Any:
    """The rows, with zeros in some idle columns for each row that several recipes share.

    Clarabel eliminates short rows first. A supply is short, and would tie all recipes into one dense block.
    """
    recipe = np.zeros(matrix.width)
    for number, cone in enumerate(cones, 1):
        recipe[cone.columns] = number
    first, last = extremes(matrix.rows, recipe[matrix.columns], matrix.height)
    shared = np.flatnonzero(first != last)
    rows = np.append(matrix.rows, np.repeat(shared, _PADDING))
    columns = np.append(matrix.columns, matrix.width + np.tile(np.arange(_PADDING), len(shared)))
    return sparse.coo_array(
        (padded(matrix.values, len(rows)), (rows, columns)), (matrix.height, matrix.width + _PADDING)
    )


def _cone(sparse: Any, cone: ConeConstraint, units: Floats) -> Any:
    """The root and then its terms, as rows that Clarabel subtracts from 0."""
    weights = np.append(1.0, cone.weights * units[cone.columns] / units[cone.column])
    places = np.append(0, cone.terms + 1), np.append(cone.column, cone.columns)
    return sparse.coo_array((-weights, places), (cone.terms.max() + 2, len(units) + _PADDING))
