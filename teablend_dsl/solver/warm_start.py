"""Solves LPs that differ a little from one whose optimum is known, starting from its basis."""

from teablend_dsl.formulation.arrays import Floats
from teablend_dsl.solver.clock import Clock, OutOfTimeError
from teablend_dsl.solver.highs import Run
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.scaling import scale


class WarmStart:
    def __init__(self, matrix: Matrix, cost: Floats, values: Floats, clock: Clock) -> None:
        self._cost, self._clock = cost, clock
        scaled = scale(matrix, cost)
        run, start = Run(scaled.matrix, scaled.cost, clock, presolve="off"), values / scaled.columns
        run.start_from(start, scaled.matrix.activity(start))
        run.solve()
        self._basis = run.highs.getBasis()

    def least(self, matrix: Matrix) -> float | None:
        """The least cost of a model with the same rows and columns, or None if it has no optimum."""
        scaled = scale(matrix, self._cost)
        run = Run(scaled.matrix, scaled.cost, self._clock, presolve="off")
        run.highs.setBasis(self._basis)
        found = run.solve()
        if found.status == "stopped":
            raise OutOfTimeError
        return float(scaled.cost @ found.values) / scaled.cost_factor if found.exists else None
