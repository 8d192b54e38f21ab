"""Diving heuristics: fix a batch of binary columns, solve the relaxation again, and repeat (Berthold, 2006).

They give an incumbent, and never a bound.
"""

from collections.abc import Callable

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix

_ROUNDS = 60
# A slight cost keeps each binary column as low as its amount lets it be.
_NUDGE = 1.0


def dive(matrix: Matrix, cost: Floats, clock: Clock) -> Matrix | None:
    """The model with every binary column fixed, at values that leave its relaxation a solution."""
    binary = matrix.integer & (matrix.upper == 1)
    run = HighsModel(matrix.relaxed(), cost + _NUDGE * binary, clock, solver="ipx")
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


def round_binaries(matrix: Matrix, values: Floats, solve: Callable[[Matrix], Floats | None]) -> Floats | None:
    """Values whose binary columns fit every row, reached from `values` by way of `solve`.

    `solve` gets the choices made so far, and need only return the amounts.
    """
    if (matrix.upper[matrix.integer] > 1).any():
        return None
    for _ in range(_ROUNDS):
        undecided = matrix.integer & (matrix.lower < matrix.upper)
        least = _least_binaries(matrix, undecided, np.where(matrix.integer, matrix.lower, values))
        rounded = np.where(matrix.integer, least > 1e-7, least)
        to_no, to_yes = _choices(matrix, undecided, least, rounded)
        if not (to_no | to_yes).any():
            return rounded
        matrix = matrix.fixed(to_no | to_yes, np.where(to_no, 0.0, 1.0))
        if (found := solve(matrix)) is None:
            return None
        values = found
    return None


def _least_binaries(matrix: Matrix, undecided: Mask, values: Floats) -> Floats:
    """Each undecided column is raised as far as the amounts need it."""
    eases = undecided[matrix.columns] & (matrix.values < 0) & np.isfinite(matrix.row_upper)[matrix.rows]
    for _ in range(2):  # a choice may hang on another
        excess, more = matrix.activity(values) - matrix.row_upper, np.zeros(matrix.width)
        np.maximum.at(more, matrix.columns[eases], excess[matrix.rows[eases]] / -matrix.values[eases])
        values = np.minimum(values + more, np.where(undecided, 1.0, np.inf))
    return values


def quick_dive(matrix: Matrix, cost: Floats, relaxed: Floats, allowed: Mask, clock: Clock) -> Floats | None:
    """From the relaxation's own basis, on an LP with no row for any big-M. It is blind to fixed charges."""
    kept = allowed & ~matrix.integer
    narrow = matrix.keeping(kept)
    # A choice at yes leaves its bound to the last solve, and a choice at no fixes its amounts at 0.
    is_big_m = np.zeros(matrix.height, bool)
    is_big_m[matrix.rows[matrix.integer[matrix.columns] & (matrix.values < 0)]] = True
    rows = ~(is_big_m & np.isfinite(matrix.row_upper)) & (
        np.bincount(narrow.rows, minlength=matrix.height) > 0
    )
    narrow = narrow.keeping_rows(rows)
    run = HighsModel(narrow, cost[kept], clock, presolve="off", solver="simplex")
    run.start_from(relaxed[kept], narrow.activity(relaxed[kept]))
    run.solve(retries=False)

    def solve(decided: Matrix) -> Floats | None:
        taken = decided.activity(np.where(decided.integer, decided.lower, 0.0))
        run.bound_all_rows((decided.row_lower - taken)[rows], (decided.row_upper - taken)[rows])
        run.bound_columns(narrow.lower, decided.with_forced_zeros().upper[kept])
        if (found := run.solve(retries=False)).status != "optimal":
            return None
        values = np.zeros(matrix.width)
        values[kept] = found.values
        return values

    return round_binaries(matrix, relaxed, solve)


def _choices(matrix: Matrix, undecided: Mask, values: Floats, rounded: Floats) -> tuple[Mask, Mask]:
    """For each row that yes to all would break: drop its smallest binaries, or insist on one nearly met."""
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
