"""Asks whether a plan exists when only some of the planner's statements hold."""

from collections.abc import Iterable

import numpy as np

from teablend_dsl.arrays import Mask
from teablend_dsl.formulation.crisp import formulate
from teablend_dsl.formulation.program import Statement
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.methods.study import Study
from teablend_dsl.solver.clock import Clock, OutOfTimeError
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.solve import solve


class Trials:
    def __init__(self, study: Study, clock: Clock) -> None:
        self.clock, self.crisp = clock, study.crisp
        self.rows: dict[Statement, list[int]] = {}
        for index, row in enumerate(self.crisp.program.rows):
            if row.statement:
                self.rows.setdefault(row.statement, []).append(index)
        self.matrix = study.matrix
        if self.crisp.switch_rows:
            # The bounds on yes/no choices rest on the statements, and would keep a dropped one in force.
            self.crisp = loose = formulate(study.plant, self.rows.keys())
            self.matrix, _ = study.read(None, LpFile(loose, loose.program, loose.goals[0]))
        self.stated: Mask = np.array([row.statement is not None for row in self.crisp.program.rows])
        self._seeds: list[Solution] = []

    def only(self, matrix: Matrix, rows: Iterable[int]) -> Matrix:
        dropped = self.stated.copy()
        dropped[list(rows)] = False
        return matrix.without_rows(dropped)

    def has_plan(self, matrix: Matrix) -> bool:
        found = solve(matrix, np.zeros(matrix.width), self.clock, self._seeds)
        if found.status == "stopped":
            raise OutOfTimeError
        if found.exists and not matrix.integer.any():
            self._seeds = [Solution("feasible", found.values)]
        return found.exists
