"""Powers of two that bring a model to the magnitudes for which HiGHS's fixed tolerances are meant."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, extremes, middle
from teablend_dsl.solver.matrix import Matrix, Solution, padded
from teablend_dsl.solver.sizes import sizes_at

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

    def alike(self, matrix: Matrix) -> "Scaled":
        """For a model that differs from this one in a few numbers."""
        return self._replace(matrix=_rescaled(matrix, self.rows, self.columns))

    def seed(self, solution: Solution) -> Solution:
        """A solution of a related model, at this one's width and scale."""
        return Solution(solution.status, padded(solution.values, self.matrix.width) / self.columns)


def _power_of_two(values: Floats) -> Floats:
    powers: Floats = np.exp2(np.round(np.log2(values)))
    return powers


def _column_factors(matrix: Matrix) -> Floats:
    return np.where(matrix.integer, 1.0, _power_of_two(matrix.sizes / USUAL_VALUE))


def _weighed(matrix: Matrix, cost: Floats) -> Floats:
    """The cost of a scaled unit of each column that is free to move."""
    weights = cost * _column_factors(matrix) / np.where(matrix.integer, USUAL_VALUE, 1.0)
    return np.where(matrix.lower == matrix.upper, 0.0, weights)


def _usual_cost(weighed: Floats, paid: Mask | None = None) -> float:
    largest = float(np.abs(weighed).max(initial=0.0))
    return (
        max(middle(weighed), largest * 1e-7) if paid is None else max(middle(weighed[paid]), largest * 1e-13)
    )


def scale(matrix: Matrix, cost: Floats, paid: Mask | None = None) -> Scaled:
    """`paid` marks the columns whose costs matter, where that is known."""
    columns = _column_factors(matrix)
    values = matrix.values * columns[matrix.columns]
    # Integer columns keep their unit, so their terms are judged by what a usual value would give.
    sizes = np.abs(values) * np.where(matrix.integer, 1 / USUAL_VALUE, 1.0)[matrix.columns]
    least, most = extremes(matrix.rows, sizes, matrix.height)
    rows = 1 / np.sqrt(np.maximum(least, 1e-12 * most) * most)
    ends = np.abs(np.where(np.isfinite(matrix.row_upper), matrix.row_upper, matrix.row_lower))
    small = (ends > 0) & (ends * rows < 1)
    rows[small] /= np.maximum((ends * rows)[small], 1e-3)
    whole = np.bincount(matrix.rows[~matrix.integer[matrix.columns]], minlength=matrix.height) == 0
    rows[whole] = 1 / (USUAL_VALUE * least[whole])
    # A row with no columns holds or fails by its sign alone, however small its number is.
    empty = (np.bincount(matrix.rows, minlength=matrix.height) == 0) & (ends > 0) & np.isfinite(ends)
    rows[empty] = USUAL_VALUE / ends[empty]
    rows = _power_of_two(rows)

    usual = _usual_cost(_weighed(matrix, cost), paid)
    factor = float(_power_of_two(np.array(USUAL_COST / usual)))
    return Scaled(_rescaled(matrix, rows, columns), cost * columns * factor, rows, columns, factor)


def _rescaled(matrix: Matrix, rows: Floats, columns: Floats) -> Matrix:
    return matrix._replace(
        values=matrix.values * columns[matrix.columns] * rows[matrix.rows],
        row_lower=matrix.row_lower * rows,
        row_upper=matrix.row_upper * rows,
        lower=matrix.lower / columns,
        upper=matrix.upper / columns,
    )


def noise(matrix: Matrix, cost: Floats, values: Floats) -> float:
    """How far a cost can be off at a solution, through the solver's rounding alone."""
    weights = cost * sizes_at(matrix, values)
    paid = in_use(matrix, values) & (cost != 0)
    usual = middle(weights[paid] if paid.any() else weights) if cost.any() else 0.0
    return 1e-9 * (float(np.abs(cost) @ np.abs(values)) + usual)


def in_use(matrix: Matrix, values: Floats) -> Mask:
    return (np.abs(values) > 1e-7 * sizes_at(matrix, values)) & (matrix.lower < matrix.upper)


def with_tiny_costs(matrix: Matrix, cost: Floats, values: Floats) -> Mask | None:
    """The columns in use, if prohibitive prices set the scale and theirs are too small to be told apart."""
    paid, weighed = in_use(matrix, values), _weighed(matrix, cost)
    return paid if 0 < np.abs(weighed[paid]).max(initial=0.0) < _usual_cost(weighed) / 1000 else None


def is_badly_scaled(scaled: Matrix) -> bool:
    """Whether a row's coefficients differ so much that branch and bound can miss its optimum."""
    free = ~scaled.integer[scaled.columns]
    least, most = extremes(scaled.rows[free], np.abs(scaled.values[free]), scaled.height)
    return bool((most > 1e8 * least).any())
