"""Classical ranging: the cheapest direction in a tangent cone, read from one optimal basis.

The basis gives a direction and a proof that none is cheaper. At a degenerate optimum that direction may leave
the cone. It then says nothing, and an LP must be solved.
"""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints
from teablend_dsl.solver.lp.working_set import WorkingSet
from teablend_dsl.solver.matrix import Matrix

# HiGHS's own tolerance for a bound, and the least entry of a tableau that is more than rounding.
_FEASIBLE, _PIVOT = 1e-7, 1e-9


class Direction(NamedTuple):
    values: Floats
    activity: Floats


class Ranging:
    """Rows and columns are numbered together, the rows first."""

    def __init__(self, cone: Matrix, cost: Floats, solved: WorkingSet, duals: Floats) -> None:
        """`solved` is at the cone's apex, with these `duals`. It must not be changed afterwards."""
        self._cone, self._run, self._basics = cone, solved.run, solved.basics
        self._is_basic = np.zeros(cone.height + cone.width, bool)
        self._is_basic[self._basics] = True
        self._narrow = cone.keeping(self._is_basic[cone.height :])
        self._reduced = np.append(duals, cone.reduced_costs(cost, duals))
        self._may_fall = np.append(cone.row_lower, cone.lower) < 0
        self._may_rise = np.append(cone.row_upper, cone.upper) > 0
        self._last_row: tuple[int, Floats] = -1, np.empty(0)

    def following(self, gains: Floats) -> Direction | None:
        """What makes up for these gains of the rows."""
        cone = self._cone
        both = np.zeros(cone.height + cone.width)
        both[self._basics] = self._run.solve_with_basis(-gains)
        values = both[cone.height :]
        activity = self._narrow.activity(values[self._is_basic[cone.height :]])
        rates = np.append(activity + gains, values)
        leaves = ((rates < -_FEASIBLE) & ~self._may_fall) | ((rates > _FEASIBLE) & ~self._may_rise)
        return None if leaves.any() else Direction(values, activity)

    def can_move(self, row: int, way: float) -> bool:
        """False only if it is sure that this free row cannot."""
        return not self._is_basic[row] or bool(self._helpers(row, way).size)

    def moving(self, row: int, amount: float) -> Direction | None:
        """What moves a free row by this amount: one step of the dual simplex method."""
        if not self._is_basic[row]:
            return None
        cone, helpers, effects = self._cone, self._helpers(row, amount), self._effects(row)
        steps = amount / effects[helpers]
        # Of those that tie, the shortest step is the least spoilt by rounding.
        best = np.argmin(np.maximum(self._reduced[helpers] * steps, 0.0) + _PIVOT * np.abs(steps))
        entering = np.zeros(cone.height + cone.width)
        entering[helpers[best]] = steps[best]
        values, gains = entering[cone.height :], np.zeros(cone.height)
        own = slice(*np.searchsorted(cone.columns, helpers[best] - cone.height + np.arange(2)))
        gains[cone.rows[own]] = cone.values[own] * steps[best]
        # A row that is to leave its bound is made up for as if it had lost as much.
        rest = self.following(gains - entering[: cone.height])
        return rest and Direction(rest.values + values, rest.activity + gains)

    def _helpers(self, row: int, way: float) -> Ints:
        """The rows and columns outside the basis that are free to move this row this way."""
        effects = self._effects(row) * np.sign(way)
        helps = ((effects > _PIVOT) & self._may_rise) | ((effects < -_PIVOT) & self._may_fall)
        return np.flatnonzero(helps & ~self._is_basic)

    def _effects(self, row: int) -> Floats:
        """Its row of the tableau: what it gains for one more of each row and column."""
        if self._last_row[0] != row:
            weights = self._run.solve_with_basis((self._basics == row).astype(float), transposed=True)
            weights /= -weights[row]
            self._last_row = (
                row,
                np.append(weights, self._cone.reduced_costs(np.zeros(self._cone.width), weights)),
            )
        return self._last_row[1]
