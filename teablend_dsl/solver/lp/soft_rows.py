"""A row with costless columns of its own to miss by, either way, is always met, as a target's is.

Such rows can be left out of a solve, and their misses worked out afterwards.
"""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask
from teablend_dsl.solver.matrix import Matrix


class SoftRows:
    def __init__(self, matrix: Matrix, cost: Floats, kept: Mask | None = None) -> None:
        """The `kept` rows stay, even if they are soft."""
        is_alone = np.bincount(matrix.columns, minlength=matrix.width) == 1
        own = (is_alone & np.isinf(matrix.upper) & ~matrix.integer & (cost == 0))[matrix.columns]
        up, down = (
            np.bincount(matrix.rows[own & (way * matrix.values > 0)], minlength=matrix.height) > 0
            for way in (1, -1)
        )
        self.is_soft: Mask = up & down if kept is None else up & down & ~kept
        self._matrix, self._misses = matrix, np.flatnonzero(own & self.is_soft[matrix.rows])

    def left_out(self) -> Matrix:
        """The model without them. Rows and columns keep their numbers."""
        matrix = self._matrix
        return matrix.without_rows(self.is_soft).keeping_entries(~self.is_soft[matrix.rows])

    def with_misses(self, values: Floats) -> Floats:
        """A solution of the model without them, made into one of the whole model."""
        matrix, values = self._matrix, values.copy()
        activity = matrix.activity(values)
        lacking = np.clip(activity, matrix.row_lower, matrix.row_upper) - activity
        steps = lacking[matrix.rows[self._misses]] / matrix.values[self._misses]
        helpful, steps = self._misses[steps > 0], steps[steps > 0]
        _, first = np.unique(matrix.rows[helpful], return_index=True)
        values[matrix.columns[helpful[first]]] += steps[first]
        return values
