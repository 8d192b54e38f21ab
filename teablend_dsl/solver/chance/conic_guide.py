"""Says where to cut the cones of a large model.

Cones reward a recipe for using many sources, so the optimum is curved in hundreds of directions, and cutting
planes converge far too slowly. Clarabel finds the place at once. It is only a guide: the solution and its
bound both come from HiGHS, on the cuts.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, extremes
from teablend_dsl.formulation.algebra.program import ConeConstraint
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, padded
from teablend_dsl.solver.scaling import USUAL_VALUE, scale
from teablend_dsl.solver.shortcuts import Shortcut, has_clarabel

# With fewer sources times limits than this, plain cuts end before Clarabel is imported.
LEAST_TERMS = 400
_PADDING = 60


class Guide(NamedTuple):
    values: Floats
    """Empty if there seems to be no solution."""
    slopes: Floats
    """For each term of each cone: its weight in the tangent that bounds the cost best."""
    is_unused: Mask


def applies_to(matrix: Matrix) -> bool:
    is_large = sum(len(each.columns) for each in matrix.cones) >= LEAST_TERMS
    return is_large and Shortcut.CONES.is_on and has_clarabel()


def guide(matrix: Matrix, cost: Floats, clock: Clock) -> Guide | None:
    """Integer columns are relaxed."""
    from scipy import sparse

    from teablend_dsl.solver.clarabel_run import solve_interior

    scaled = scale(matrix.relaxed(), cost)
    inner, units = scaled.matrix, scaled.columns * USUAL_VALUE
    entries = _with_padding(sparse, inner, matrix.cones)
    cones = [_cone(sparse, cone, units) for cone in matrix.cones]
    found = solve_interior(inner, entries, scaled.cost, clock, cones)
    if not found or "DualInfeasible" in found.status or not clock.left:
        return None
    ends = np.cumsum([cone.shape[0] for cone in cones])
    # No longer than 1, so that each tangent holds for every plan, however rough the duals are.
    slopes = np.concatenate(
        [
            -dual[1:] / max(dual[0], float(np.linalg.norm(dual[1:])), 1e-300)
            for dual in np.split(found.cone_duals, ends[:-1])
        ]
    )
    if "PrimalInfeasible" in found.status:
        return Guide(np.empty(0), slopes, np.empty(0, bool))
    # Interior point leaves a trace of everything. What is truly unused has more of a dual than of a value.
    is_unused = (matrix.lower == 0) & (found.values < np.minimum(found.lower_duals[inner.height :], 1e-6))
    return Guide(np.clip(found.values * units, matrix.lower, matrix.upper), slopes, is_unused)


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
