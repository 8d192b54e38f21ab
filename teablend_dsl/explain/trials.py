"""Feasibility tests: with only some of the planner's statements, or with one of their numbers edited."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from teablend_dsl.diagnostics import ModelError, deadline
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.explain.derivatives import by_statement
from teablend_dsl.formulation.algebra.arrays import Mask
from teablend_dsl.formulation.algebra.program import Statement
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.formulation.network.partial import Purpose
from teablend_dsl.methods.lp_files import read_first_goal
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.edits import Edit
from teablend_dsl.plant.plant import Plant
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lp.feasibility import FeasibilityCheck
from teablend_dsl.solver.lp.soft_rows import SoftRows
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.solve import solve

# Reads the model again, with one number changed.
Edited: TypeAlias = Callable[[Edit], Plant]


class Trials:
    def __init__(self, problem: Problem, edited: Edited, clock: Clock) -> None:
        self.compiled, self.matrix, self._edited = problem.compiled, problem.matrix, edited
        plant = problem.plant
        stores = [each.storage for each in plant.materials.values() if each.storage]
        stores += [each.storage for each in plant.products.values() if each.storage]
        has_derived_numbers = self.compiled.program.has_integers or any(
            each.current for each in plant.products.values()
        )
        has_tiny_floor = self.compiled.flows.sizes.has_tiny_floor
        if (
            has_derived_numbers
            or plant.futures
            or has_tiny_floor
            or plant.streams
            or plant.geography.places
            or any(each.opening or each.life for each in stores)
        ):
            self.compiled = formulate(plant, Purpose.DIAGNOSIS)
            self.matrix, _ = read_first_goal(self.compiled, clock.whole())
        self.rows: dict[Statement, list[int]] = {}
        for index, row in enumerate(self.compiled.program.rows):
            if row.statement:
                self.rows.setdefault(row.statement, []).append(index)
        self.stated: Mask = np.array([row.statement is not None for row in self.compiled.program.rows])
        self.matrix = SoftRows(self.matrix, np.zeros(self.matrix.width), self.stated).left_out()
        bounded = np.isfinite(self.matrix.row_lower) | np.isfinite(self.matrix.row_upper)
        self.derivatives = {
            statement: [derivative for derivative in derivatives if bounded[derivative.row]]
            for statement, derivatives in by_statement(self.compiled.program).items()
        }
        self.spend(clock)

    def spend(self, clock: Clock) -> None:
        self.clock, self._feasibility = clock, FeasibilityCheck(self.matrix.relaxed(), clock)

    def only(self, matrix: Matrix, rows: Iterable[int]) -> Matrix:
        dropped = self.stated.copy()
        dropped[list(rows)] = False
        return matrix.without_rows(dropped)

    def has_plan_after(self, edit: Edit) -> bool:
        """As the planner would find out: the number is changed, and the model checked and compiled anew."""
        try:
            with deadline.within(self.clock.left):
                return self.has_plan_for(self._edited(edit))
        except ModelError:
            return False

    def has_plan_for(self, plant: Plant) -> bool:
        matrix, _ = read_first_goal(formulate(plant), self.clock)
        return self._is_feasible(solve(matrix, np.zeros(matrix.width), self.clock))

    def has_plan(self, matrix: Matrix) -> bool:
        found = self._feasibility.solve(matrix) if self._feasibility.fits(matrix) else None
        return self._is_feasible(found or solve(matrix, np.zeros(matrix.width), self.clock))

    def _is_feasible(self, found: Solution) -> bool:
        if found.status == "stopped":
            raise OutOfTimeError
        return found.exists
