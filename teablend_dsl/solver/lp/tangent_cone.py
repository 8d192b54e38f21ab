"""Directional derivatives of an LP's optimal value, each found by an LP over the tangent cone at the optimum.

At a degenerate optimum the duals are not unique, and any one of them is wrong on one side or both (Jansen, de
Jong, Roos and Terlaky, 1997). The cone keeps only the constraints that are active, and gives each side's
slope.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.algebra.arrays import Floats, Ints, sums
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lp.ranging import Direction, Ranging
from teablend_dsl.solver.lp.working_set import WorkingSet, promising
from teablend_dsl.solver.matrix import Matrix, SolverError, attempt
from teablend_dsl.solver.scaling import USUAL_VALUE, scale
from teablend_dsl.solver.shortcuts import Shortcut

# Columns to start with, for each gauge.
_FOR_EACH_GAUGE = 2
# Coefficients. With fewer, an LP from the last basis is as quick.
_WORTH_RANGING = 3_000


class Move(NamedTuple):
    slope: float
    """What the cost gains for each unit of the change."""
    reach: float
    """How many units the change can run before something else binds."""


class TangentCone:
    def __init__(
        self,
        matrix: Matrix,
        cost: Floats,
        values: Floats,
        gauges: Sequence[tuple[Ints, Floats]],
        reduced: Floats | None,
        clock: Clock,
    ) -> None:
        """`values` is an optimum of the LP. `gauges` are sums of columns that `pull` can ask about.

        With its `reduced` costs, the least promising columns are left out until they are needed.
        """
        self._height = matrix.height
        if gauges:
            rows = np.repeat(matrix.height + np.arange(len(gauges)), [len(columns) for columns, _ in gauges])
            matrix = matrix.with_rows(np.full(len(gauges), -np.inf), np.full(len(gauges), np.inf))
            matrix = matrix.with_entries(rows, *(np.concatenate(part) for part in zip(*gauges, strict=True)))
        self._scaled = scaled = scale(matrix, cost)
        inner, at = scaled.matrix, values / scaled.columns
        activity = inner.activity(at)
        near = 1e-6 + 1e-9 * sums(inner.rows, np.abs(inner.values * at[inner.columns]), inner.height)
        self._down = np.concatenate([activity - inner.row_lower, at - inner.lower])
        self._up = np.concatenate([inner.row_upper - activity, inner.upper - at])
        near = np.concatenate([near, np.full(inner.width, 1e-7)])
        lower, upper = np.where(self._down <= near, 0.0, -np.inf), np.where(self._up <= near, 0.0, np.inf)
        self._down[lower == 0], self._up[upper == 0] = np.inf, np.inf
        self._lower, self._upper = lower[: inner.height], upper[: inner.height]
        self.binding = ((self._lower == 0) | (self._upper == 0))[: self._height]
        cone = inner._replace(
            row_lower=self._lower,
            row_upper=self._upper,
            lower=lower[inner.height :],
            upper=upper[inner.height :],
        )
        working = promising(matrix, values, reduced)
        if reduced is not None:
            for columns, _ in gauges:
                working[columns[np.argsort(reduced[columns])[:_FOR_EACH_GAUGE]]] = True
        self._cone, self._first_columns, self._clock = cone, working, clock

    def _working_set(self) -> WorkingSet:
        return WorkingSet(self._cone, self._scaled.cost, self._first_columns, self._clock)

    @cached_property
    def _working(self) -> WorkingSet:
        return self._working_set()

    @cached_property
    def _ranging(self) -> Ranging | None:
        if len(self._cone.values) < _WORTH_RANGING or not Shortcut.RANGING.is_on:
            return None
        working, cone, columns = self._working_set(), self._cone, self._first_columns
        # What is free to move both ways was basic in the plan.
        working.run.start_at(
            np.append(cone.row_lower, cone.lower[columns]) == 0,
            np.append(cone.row_upper, cone.upper[columns]) == 0,
        )
        found = attempt(working.solve)
        return Ranging(self._cone, self._scaled.cost, working, found.duals) if found.exists else None

    def shift(self, gains: Floats) -> Move | None:
        """`gains` is what each row's left side gains for one unit of a change. None if no plan can follow."""
        gains = np.append(gains, np.zeros(len(self._lower) - len(gains))) * self._scaled.rows
        rows = np.flatnonzero(gains)
        units = USUAL_VALUE / float(np.abs(gains).max())
        self._check_time()
        found = (self._ranging and self._ranging.following(units * gains)) or self._solve(
            rows, self._lower[rows] - units * gains[rows], self._upper[rows] - units * gains[rows]
        )
        if not found:
            return None
        rates = np.concatenate([found.activity + units * gains, found.values])
        moving = np.abs(rates) > 1e-7
        room = np.where(rates > 0, self._up, self._down)[moving] / np.abs(rates[moving])
        return Move(self._cost(found) / units, units * float(room.min(initial=np.inf)))

    def pull(self, gauge: int, way: float) -> float:
        """The least cost of moving a gauge by one unit, up (1) or down (-1)."""
        row, amount, ranging = self._height + gauge, way * USUAL_VALUE, self._ranging
        self._check_time()
        if ranging and not ranging.can_move(row, way):
            return np.inf
        found = (ranging and ranging.moving(row, amount)) or self._solve(
            np.array([row]), np.array([amount]), np.array([amount])
        )
        return max(0.0, self._cost(found)) * float(self._scaled.rows[row]) / USUAL_VALUE if found else np.inf

    def _check_time(self) -> None:
        if not self._clock.left:
            raise OutOfTimeError

    def _cost(self, found: Direction) -> float:
        cost = self._scaled.cost
        value = float(cost @ found.values)
        is_rounding = abs(value) <= 1e-10 * float(np.abs(cost) @ np.abs(found.values))
        return 0.0 if is_rounding else value / self._scaled.cost_factor

    def _solve(self, rows: Ints, lower: Floats, upper: Floats) -> Direction | None:
        run = self._working.run
        run.bound_rows(rows, lower, upper)
        found = self._working.solve()
        if found.status == "unbounded":
            # A direction between tied plans costs nothing, and rounding made that less than nothing.
            run.set(dual_feasibility_tolerance=1e-5)
            run.highs.clearSolver()
            found = self._working.solve()
        if found.status == "stopped":
            raise OutOfTimeError
        if found.status == "unbounded":
            raise SolverError("the plan is too near a tie for its slopes to be told")
        run.bound_rows(rows, self._lower[rows], self._upper[rows])
        return Direction(found.values, self._cone.activity(found.values)) if found.exists else None
