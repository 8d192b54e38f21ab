"""Solves models with cones that differ a little from one whose optimum is known.

A tangent of a norm holds whatever the model's other numbers are. So each trial starts from the optimum's
basis and the tangents around it, and adds a few of its own.
"""

from copy import copy

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.algebra.arrays import Floats, Ints
from teablend_dsl.solver.chance.cuts import add_cuts
from teablend_dsl.solver.chance.tangents import Tangents, with_cuts
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix, SolverError
from teablend_dsl.solver.scaling import scale

_ROUNDS = 60
_DEVEX = 1


class Trials:
    def __init__(self, convex: Matrix, cost: Floats, values: Floats, clock: Clock) -> None:
        """`cost` and the optimum's `values` have the width of the model with its cuts."""
        self._convex, self._level, tangents = convex, float(cost @ values), Tangents(convex)
        self._rounding = 1e-8 * float(np.abs(cost) @ np.abs(values))
        self._scaled, self._clock = scale(with_cuts(tangents.uncut(), tangents.around(values)), cost), clock
        self._run = self._new_run()
        self._run.solve()
        self._basis = self._run.basis

    def _new_run(self) -> HighsModel:
        run = HighsModel(
            self._scaled.matrix, self._scaled.cost, self._clock, presolve="off", solver="simplex"
        )
        run.set(simplex_dual_edge_weight_strategy=_DEVEX)
        return run

    def twin(self) -> "Trials":
        """The same, for another thread."""
        twin = copy(self)
        twin._run = self._new_run()
        twin._run.resume_from(self._basis)
        return twin

    def least(self, moved: Matrix, rows: Ints, near_enough: float) -> float | None:
        """The least cost of the model with these rows as in `moved`. None if it has no optimum.

        It is right to about the part `near_enough` of its change.
        """
        is_own = np.isin(moved.rows, rows)
        where = moved.rows[is_own], moved.columns[is_own]
        is_old = np.isin(self._convex.rows, rows)
        self._write(moved, rows, where, moved.values[is_own])
        try:
            return self._converged(moved, near_enough)
        finally:
            self._run.drop_rows_from(self._scaled.matrix.height)
            self._write(moved, rows, where, np.zeros(len(where[0])))
            old = self._convex.rows[is_old], self._convex.columns[is_old]
            self._write(self._convex, rows, old, self._convex.values[is_old])
            self._run.resume_from(self._basis)

    def _write(self, matrix: Matrix, rows: Ints, where: tuple[Ints, Ints], values: Floats) -> None:
        scaled = self._scaled
        self._run.change_entries(*where, values * scaled.rows[where[0]] * scaled.columns[where[1]])
        factors = scaled.rows[rows]
        self._run.bound_rows(rows, matrix.row_lower[rows] * factors, matrix.row_upper[rows] * factors)

    def _converged(self, moved: Matrix, near_enough: float) -> float | None:
        scaled, tangents, run = self._scaled, Tangents(moved), self._run
        is_root = np.isin(moved.columns, tangents.roots)
        for _ in range(_ROUNDS):
            if (found := run.solve()).status == "stopped":
                raise OutOfTimeError
            if not found.exists:
                return None
            values, cost = found.values * scaled.columns, found.bound / scaled.cost_factor
            duals = found.duals[: moved.height] * scaled.rows[: moved.height] / scaled.cost_factor
            short = np.zeros(moved.width)
            short[tangents.roots] = np.maximum(tangents.slopes(values)[1] - values[tangents.roots], 0.0)
            # What the true norms would add, at the duals' prices.
            unpaid = float(np.abs(duals[moved.rows] * moved.values * short[moved.columns])[is_root].sum())
            is_near = unpaid <= near_enough * abs(cost - self._level) + self._rounding
            if not (cuts := tangents.cuts(values)) or (
                is_near and not tangents.misses_unpriced(values, duals)
            ):
                return cost + unpaid * bool(cuts)
            add_cuts(run, cuts, scaled)
        raise SolverError("the cuts for a limit `with` a confidence do not close in")
