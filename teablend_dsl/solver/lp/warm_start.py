"""Solves LPs that differ a little from one whose optimum is known, starting from its basis."""

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.algebra.arrays import Floats, Mask
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp import sifting
from teablend_dsl.solver.lp.working_set import WorkingSet, promising
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.scaling import scale

# Exact edge weights would take longer to set up than the few pivots take.
_DEVEX = 1


class WarmStart:
    def __init__(self, matrix: Matrix, cost: Floats, values: Floats, clock: Clock) -> None:
        self._cost, self._clock = cost, clock
        self._scaled = scaled = scale(matrix, cost)
        start = values / scaled.columns

        def started(working: Mask) -> tuple[HighsModel, Solution]:
            narrow = scaled.matrix.keeping(working)
            run = HighsModel(narrow, scaled.cost[working], clock, presolve="off")
            run.start_from(start[working], narrow.activity(start[working]))
            return run, run.solve()

        self.reduced: Floats | None = None
        """The optimum's reduced costs, if the model is wide enough for sifting."""
        self._working = np.ones(matrix.width, bool)
        run, found = started(self._working)
        if found.status == "optimal" and sifting.applies_to(matrix):
            self.reduced = scaled.matrix.reduced_costs(scaled.cost, found.duals) / scaled.columns
            self._working = promising(matrix, values, self.reduced)
            run, _ = started(self._working)
        self._basis = run.highs.getBasis()

    def least(self, matrix: Matrix) -> float | None:
        """The least cost of a model with the same rows and columns, or None if it has no optimum."""
        scaled = scale(matrix, self._cost) if self.reduced is None else self._scaled.alike(matrix)
        working = WorkingSet(scaled.matrix, scaled.cost, self._working, self._clock)
        working.run.set(simplex_dual_edge_weight_strategy=_DEVEX)
        working.run.highs.setBasis(self._basis)
        found = working.solve()
        if found.status == "stopped":
            raise OutOfTimeError
        return float(scaled.cost @ found.values) / scaled.cost_factor if found.exists else None
