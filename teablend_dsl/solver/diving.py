"""Settles yes/no columns a batch at a time, by solving the relaxation again. It only gives a start."""

import numpy as np

from teablend_dsl.formulation.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs import Run
from teablend_dsl.solver.matrix import Matrix

_ROUNDS = 60
# A slight cost keeps each yes/no column as low as its amount lets it be.
_NUDGE = 1.0


def dive(matrix: Matrix, cost: Floats, clock: Clock) -> Matrix | None:
    """The model with every yes/no column fixed, at values that leave its relaxation a solution."""
    binary = matrix.integer & (matrix.upper == 1)
    run = Run(matrix.relaxed(), cost + _NUDGE * binary, clock, solver="ipx")
    for _ in range(_ROUNDS):
        if (found := run.solve(retries=False)).status != "optimal":
            return None
        rounded = np.where(binary, found.values > 1e-7, found.values)
        to_no, to_yes = _choices(matrix, binary & (matrix.lower < matrix.upper), found.values, rounded)
        if not (to_no | to_yes).any():
            return matrix.fixed(binary, rounded)
        matrix = matrix.fixed(to_no | to_yes, np.where(to_no, 0.0, 1.0))
        run.bound_columns(matrix.lower, matrix.upper)
        run.set(solver="simplex")
    return None


def _choices(matrix: Matrix, undecided: Mask, values: Floats, rounded: Floats) -> tuple[Mask, Mask]:
    """For each row that yes to all would break: drop its faintest choices, or insist on one nearly met."""
    activity = matrix.activity(rounded)
    over, under = activity - matrix.row_upper, matrix.row_lower - activity
    excess = np.maximum(over, under)
    relief = matrix.values * np.where(over > under, 1.0, -1.0)[matrix.rows]
    to_blame = (excess > 1e-6)[matrix.rows] & (relief > 0) & (undecided & (rounded > values))[matrix.columns]
    to_no, to_yes = np.zeros(matrix.width, bool), np.zeros(matrix.width, bool)
    for entry in sorted(np.flatnonzero(to_blame).tolist(), key=lambda entry: values[matrix.columns[entry]]):
        row, column = matrix.rows[entry], matrix.columns[entry]
        if excess[row] > 1e-6:
            (to_no if excess[row] > relief[entry] / 2 else to_yes)[column] = True
            excess[row] -= relief[entry]
    return to_no, to_yes
