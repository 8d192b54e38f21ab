"""Powers of two that bring a model to the magnitudes for which HiGHS's fixed tolerances are meant."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.arrays import Floats, Mask, extremes, middle
from teablend_dsl.solver.matrix import Matrix

# With values near 1,000, a tolerance of 1e-7 is one part in 1e10.
USUAL_VALUE = 1024.0
USUAL_COST = 64.0


class Scaled(NamedTuple):
    """True values are scaled ones times `columns`. A scaled row or cost is the true one times its factor."""

    matrix: Matrix
    cost: Floats
    rows: Floats
    columns: Floats
    cost_factor: float


def _power_of_two(values: Floats) -> Floats:
    powers: Floats = np.exp2(np.round(np.log2(values)))
    return powers


def scale(matrix: Matrix, cost: Floats, paid: Mask | None = None) -> Scaled:
    """`paid` marks the columns whose costs matter, where that is known."""
    columns = np.where(matrix.integer, 1.0, _power_of_two(matrix.sizes / USUAL_VALUE))
    values = matrix.values * columns[matrix.columns]
    # Whole-number columns keep their unit, so their terms are judged by what a usual value would give.
    sizes = np.abs(values) * np.where(matrix.integer, 1 / USUAL_VALUE, 1.0)[matrix.columns]
    least, most = extremes(matrix.rows, sizes, matrix.height)
    rows = 1 / np.sqrt(np.maximum(least, 1e-12 * most) * most)
    ends = np.abs(np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower)) * rows
    small = (ends > 0) & (ends < 1)
    rows[small] /= np.maximum(ends[small], 1e-3)
    whole = np.bincount(matrix.rows[~matrix.integer[matrix.columns]], minlength=matrix.height) == 0
    rows[whole] = 1 / (USUAL_VALUE * least[whole])
    rows = _power_of_two(rows)

    scaled_cost = cost * columns
    weighed = np.where(
        matrix.lower == matrix.upper, 0.0, scaled_cost / np.where(matrix.integer, USUAL_VALUE, 1.0)
    )
    usual = max(middle(weighed), float(np.abs(weighed).max(initial=0.0)) * 1e-7)
    if paid is not None:
        usual = max(middle(weighed[paid]), float(np.abs(weighed).max()) * 1e-13)
    factor = float(_power_of_two(np.array(USUAL_COST / usual)))
    scaled = matrix._replace(
        values=values * rows[matrix.rows],
        row_lower=matrix.row_lower * rows,
        row_upper=matrix.row_upper * rows,
        lower=matrix.lower / columns,
        upper=matrix.upper / columns,
    )
    return Scaled(scaled, scaled_cost * factor, rows, columns, factor)


def noise(matrix: Matrix, cost: Floats, values: Floats) -> float:
    """How far a cost can be off at a solution, through the solver's rounding alone."""
    weights = cost * matrix.sizes
    paid = in_use(matrix, values) & (cost != 0)
    usual = middle(weights[paid] if paid.any() else weights) * bool(cost.any())
    return 1e-9 * (float(np.abs(cost) @ np.abs(values)) + usual)


def in_use(matrix: Matrix, values: Floats) -> Mask:
    return (np.abs(values) > 1e-7 * matrix.sizes) & (matrix.lower < matrix.upper)


def is_lopsided(scaled: Matrix) -> bool:
    """Whether a row's coefficients differ so much that a search among whole numbers can miss its optimum."""
    free = ~scaled.integer[scaled.columns]
    least, most = extremes(scaled.rows[free], np.abs(scaled.values[free]), scaled.height)
    return bool((most > 1e8 * least).any())
