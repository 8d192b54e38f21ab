"""Asks whether a plan exists when only some of the planner's statements hold."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from teablend_dsl.explain.drifts import by_statement
from teablend_dsl.formulation.arrays import Mask
from teablend_dsl.formulation.crisp import formulate
from teablend_dsl.formulation.program import Statement
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.materials import Material
from teablend_dsl.solver.clock import Clock, OutOfTimeError
from teablend_dsl.solver.feasibility import FeasibilityCheck
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.solve import solve


class Trials:
    def __init__(self, problem: Problem, clock: Clock) -> None:
        self.crisp, self.matrix = problem.crisp, problem.matrix
        self.problem, plant = problem, problem.plant
        stores = [each.storage for each in plant.materials.values() if each.storage]
        stores += [each.storage for each in plant.products.values() if each.storage]
        if self.crisp.switch_rows or plant.streams or any(each.opening or each.life for each in stores):
            self.crisp = loose = formulate(problem.plant, for_diagnosis=True)
            self.matrix, _ = problem.read(None, LpFile(loose, loose.program, loose.goals[0]), clock.whole())
        self.rows: dict[Statement, list[int]] = {}
        for index, row in enumerate(self.crisp.program.rows):
            if row.statement:
                self.rows.setdefault(row.statement, []).append(index)
        self.stated: Mask = np.array([row.statement is not None for row in self.crisp.program.rows])
        self.matrix = _without_soft_rows(self.matrix, self.stated)
        bounded = np.isfinite(self.matrix.row_lower) | np.isfinite(self.matrix.row_upper)
        self.drifts = {
            statement: [drift for drift in drifts if bounded[drift.row]]
            for statement, drifts in by_statement(self.crisp.program).items()
        }
        self.spend(clock)

    def spend(self, clock: Clock) -> None:
        self.clock, self._feasibility = clock, FeasibilityCheck(self.matrix.relaxed(), clock)

    def only(self, matrix: Matrix, rows: Iterable[int]) -> Matrix:
        dropped = self.stated.copy()
        dropped[list(rows)] = False
        return matrix.without_rows(dropped)

    def has_plan_with(self, materials: Iterable[Material]) -> bool:
        """For a change that no moving of numbers in the rows can stand for."""
        plant = self.problem.plant
        crisp = formulate(
            replace(plant, materials={**plant.materials, **{each.name: each for each in materials}})
        )
        return self.has_plan(
            self.problem.read(None, LpFile(crisp, crisp.program, crisp.goals[0]), self.clock)[0]
        )

    def has_plan(self, matrix: Matrix) -> bool:
        found = self._feasibility.solve(matrix) if self._feasibility.fits(matrix) else None
        found = found or solve(matrix, np.zeros(matrix.width), self.clock)
        if found.status == "stopped":
            raise OutOfTimeError
        return found.exists


def _without_soft_rows(matrix: Matrix, stated: Mask) -> Matrix:
    """A row with columns of its own to miss by, either way, can always be met. A target's is often so."""
    own = (
        (np.bincount(matrix.columns, minlength=matrix.width) == 1) & np.isinf(matrix.upper) & ~matrix.integer
    )[matrix.columns]
    up, down = (
        np.bincount(matrix.rows[own & (way * matrix.values > 0)], minlength=matrix.height) > 0
        for way in (1, -1)
    )
    soft = up & down & ~stated
    kept = ~soft[matrix.rows]
    return matrix.without_rows(soft)._replace(
        rows=matrix.rows[kept], columns=matrix.columns[kept], values=matrix.values[kept]
    )
