"""A series of feasibility LPs that differ only in their row bounds, each warm-started from the last."""

import numpy as np

from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.scaling import scale
from teablend_dsl.solver.sizes import fitted_to_misses


class FeasibilityCheck:
    def __init__(self, matrix: Matrix, clock: Clock) -> None:
        self._scaled, self._last = scale(matrix, np.zeros(matrix.width)), matrix
        self._run = HighsModel(
            self._scaled.matrix, self._scaled.cost, clock, presolve="off", solver="simplex"
        )

    def fits(self, matrix: Matrix) -> bool:
        return matrix.values is self._last.values and matrix.is_plain

    def solve(self, matrix: Matrix) -> Solution | None:
        """Only its status is of use. None if the answer hangs on an amount too small to be seen here."""
        last, self._last = self._last, matrix
        rows = np.flatnonzero((matrix.row_lower != last.row_lower) | (matrix.row_upper != last.row_upper))
        factors = self._scaled.rows[rows]
        self._run.bound_rows(rows, matrix.row_lower[rows] * factors, matrix.row_upper[rows] * factors)
        found = self._run.solve()
        return (
            None if found.exists and fitted_to_misses(matrix, found.values * self._scaled.columns) else found
        )
