"""A plan as the optimum of one linear program, whose duals then explain it.

The objective explained is the one that counts money. The others are held at their level in the plan. Integer
columns and the recipes of shared mixes are fixed, and each second-order cone is replaced by its cuts.
"""

import math
from functools import cached_property

import numpy as np

from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.aims import Objective
from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.tradeoff import Bound, Request
from teablend_dsl.results.explanation import Assumption
from teablend_dsl.solver.chance.cuts import OuterApproximation
from teablend_dsl.solver.chance.trials import Trials
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lp import sifting
from teablend_dsl.solver.lp.warm_start import WarmStart
from teablend_dsl.solver.matrix import Solution
from teablend_dsl.solver.pooling.terms import with_recipes_held

# Varying scores times limits with a confidence.
_FEW_VARYING_TERMS = 60


class Optimum:
    def __init__(
        self, problem: Problem, solution: Solution, request: Request, clock: Clock, is_unrounded: bool
    ) -> None:
        self.problem, self.clock, self.is_proved = problem, clock, solution.status == "optimal"
        goals, matrix = problem.plant.objectives, problem.matrix
        index = next((index for index, goal in enumerate(goals) if goal.is_money), 0)
        self.goal, self.cost, self.values = (
            goals[index],
            problem.costs[index],
            solution.values[: matrix.width],
        )
        is_lead = len(goals) == 1 or request.lead == self.goal.name
        others = [] if is_lead else [other for other in range(len(goals)) if other != index]
        self.held = tuple(goals[other] for other in others)
        self.whole = matrix
        """The model with the other objectives held, and nothing fixed."""
        for other in others:
            self.whole = self.whole.capped(problem.costs[other], float(problem.costs[other] @ self.values))
        self.bounds: list[tuple[Bound, Objective, int]] = []
        """Each with its row."""
        for bound in request.bounds:
            self._add_bound(bound, others)
        # With its choice at yes, a big-M is only our own estimate, and must not pass for the planner's.
        chosen = [row for row, column in problem.compiled.big_m_rows.items() if self.values[column] > 0.5]
        fixed = with_recipes_held(self.whole, self.values).fixed(matrix.integer, self.values)
        self.convex = self.linear = fixed.relaxed().without_rows(np.array(chosen, np.int64))
        self.ratio = self._as_difference() if problem.compiled.denominator else None
        self.corner = self._linearise_cones() if matrix.cones else self.values
        """An optimum of `linear`. It is `values`, unless a cone curves there."""
        self.is_wide = sifting.applies_to(self.linear) and not matrix.cones
        self.reduced = self.warm_start.reduced if self.is_wide else None
        applying = {
            Assumption.CHOICES: matrix.integer.any(),
            Assumption.RECIPES: matrix.shared_pools,
            Assumption.UNROUNDED: is_unrounded,
        }
        self.assumes = tuple(each for each, applies in applying.items() if applies)

    def _add_bound(self, bound: Bound, held: list[int]) -> None:
        index = self.problem.names.index(bound.objective)
        goal, cost = self.problem.plant.objectives[index], self.problem.costs[index]
        level = float(cost @ self.values)
        if goal is self.goal:
            return
        if index not in held:
            self.whole = self.whole.capped(cost, max(level, goal.sign * bound.value))
            self.bounds.append((bound, goal, self.whole.height - 1))
        elif math.isclose(level, goal.sign * bound.value, rel_tol=1e-7, abs_tol=1e-9):
            self.bounds.append((bound, goal, self.problem.matrix.height + held.index(index)))

    def _as_difference(self) -> float:
        """At the margin, a ratio moves as numerator - ratio * denominator does, over the denominator."""
        assert self.problem.compiled.denominator
        below = self.problem.compiled.denominator.expression.dense(len(self.values))
        ratio = float(self.cost @ self.values / (below @ self.values))
        self.cost = (self.cost - ratio * below) / (below @ self.values)
        return ratio

    def _linearise_cones(self) -> Floats:
        """Slopes are read from the cuts at the optimum. Their ranges are then confirmed by solving again."""
        cuts = OuterApproximation(self.convex, self.cost)
        found = cuts.solve_relaxation(self.clock)
        if not found.exists:
            raise OutOfTimeError
        self.linear, self.cost, self.values = cuts.outer, cuts.cost, found.values
        return cuts.corner.values

    @property
    def varying_terms(self) -> int:
        return sum(len(each.columns) for each in self.convex.cones)

    @property
    def has_many_cones(self) -> bool:
        return self.varying_terms > _FEW_VARYING_TERMS

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.convex, self.cost, self.values, self.clock)

    @cached_property
    def warm_start(self) -> WarmStart:
        return WarmStart(self.linear, self.cost, self.values, self.clock)

    @cached_property
    def limited(self) -> set[Measure]:
        """The measures that a limit, a bound or a held objective keeps in place."""
        goals = (*self.held, *(goal for _, goal, _ in self.bounds))
        in_limits = (measure for limit in self.problem.plant.all_limits for measure in limit.measures())
        return {*(measure for goal in goals for measure in goal.form.leaves()), *in_limits}
