"""Column generation over a known matrix, for an LP that is solved many times with small changes."""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import DUAL, PRIMAL, HighsModel
from teablend_dsl.solver.lp.sifting import DUAL_TOLERANCE, lowest
from teablend_dsl.solver.matrix import Matrix, Solution

# Columns to start with, for each row.
_FOR_EACH_ROW = 2


def promising(matrix: Matrix, values: Floats, reduced: Floats | None) -> Mask:
    """The columns that an optimum uses, and those that it nearly does. With no reduced costs, all."""
    if reduced is None:
        return np.ones(matrix.width, bool)
    is_used: Mask = values != 0
    return ~matrix.optional | is_used | lowest(reduced * matrix.sizes, _FOR_EACH_ROW * matrix.height)


class WorkingSet:
    """The columns outside `working` are at 0. They are priced in until none would help."""

    def __init__(self, matrix: Matrix, cost: Floats, working: Mask, clock: Clock) -> None:
        self._matrix, self._cost, self._order = matrix, cost, np.flatnonzero(working)
        self._is_outside = ~working & (matrix.upper > 0)
        self.run = HighsModel(matrix.keeping(working), cost[working], clock, presolve="off", solver="simplex")
        self.run.is_warm = True

    def solve(self) -> Solution:
        self.run.set(simplex_strategy=DUAL)
        while True:
            found = self.run.solve()
            if not (entering := self._entering(found)).any():
                break
            self.run.add_columns(self._matrix.keeping(entering), self._cost[entering])
            # New columns leave a solution feasible, and the dual method would be slow to find it again.
            self.run.set(simplex_strategy=PRIMAL if found.exists else DUAL)
            self._order = np.append(self._order, np.flatnonzero(entering))
            self._is_outside &= ~entering
        if not found.exists:
            return found
        values = np.zeros(self._matrix.width)
        values[self._order] = found.values
        return found._replace(values=values)

    @property
    def basics(self) -> Ints:
        """As those of its run, by the whole matrix's columns."""
        height = self._matrix.height
        return np.append(np.arange(height), height + self._order)[self.run.basics]

    def _entering(self, found: Solution) -> Mask:
        if not self._is_outside.any():
            return self._is_outside.copy()
        if found.status == "infeasible":
            # The proof of that holds for every column that has no part in it.
            _, has_proof, ray = self.run.highs.getDualRay()
            parts = (
                self._matrix.reduced_costs(np.zeros(self._matrix.width), np.array(ray)) if has_proof else 1.0
            )
            entering: Mask = self._is_outside & (np.abs(parts) > 1e-11)
            return entering
        if found.status != "optimal":
            return np.zeros(self._matrix.width, bool)
        return self._is_outside & (self._matrix.reduced_costs(self._cost, found.duals) < -DUAL_TOLERANCE)
