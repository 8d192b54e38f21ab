"""The interview of `choose`. Before each question, the best plans of a few likely tastes are solved for."""

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.methods.payoff import Payoff, in_common_units
from teablend_dsl.methods.tastes import Answer, Guesses, Question, Tastes
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Solution, attempt, padded

_GUESSES, _SOLVES = 3_000, 5


class Interview:
    """Plans are known by their place in `plans`. All are efficient."""

    def __init__(self, payoff: Payoff, clock: Clock) -> None:
        self._payoff, self._problem, self.ideals = payoff, payoff.problem, payoff.ideals(clock)
        self._random, count = np.random.default_rng(0), len(self.ideals)
        self._guesses = Guesses(_GUESSES, count, self._random)
        self.answers: list[tuple[Question, Answer]] = []
        self.plans: list[Solution] = []
        self._satisfactions: list[Floats] = []
        for row in payoff.rows.values():
            self._keep(row)
        self._solve_for(np.full(count, 1 / count), is_sum=False, clock=clock)

    def _keep(self, plan: Solution) -> None:
        pairs = zip(self.ideals, self._problem.values(plan), strict=True)
        found = np.array(
            [1.0 if each.held else (each.worst - value) / (each.worst - each.best) for each, value in pairs]
        )
        if not any((found <= other + 1e-6).all() for other in self._satisfactions):
            self.plans.append(plan)
            self._satisfactions.append(found)

    def _solve_for(self, weights: Floats, is_sum: bool, clock: Clock) -> None:
        problem, matrix = self._problem, self._problem.matrix
        signs = [goal.sign for goal in problem.plant.objectives]
        for cost, sign, goal, ideal in zip(
            problem.costs, signs, problem.plant.objectives, self.ideals, strict=True
        ):
            matrix = matrix.capped(cost, sign * ideal.worst) if goal.worst else matrix
        ties = in_common_units(problem.costs, self.ideals)
        aim = in_common_units(
            [cost * weight for cost, weight in zip(problem.costs, weights, strict=True)], self.ideals
        )
        if not is_sum:
            matrix = matrix.with_columns(np.ones(1))
            for cost, sign, weight, ideal in zip(problem.costs, signs, weights, self.ideals, strict=True):
                if not ideal.held:
                    matrix = matrix.capped(
                        np.append(cost, weight * abs(ideal.worst - ideal.best)), sign * ideal.worst
                    )
            aim = np.append(np.zeros(len(ties)), -1.0)
        seeds = self.plans[-3:] if problem.compiled.program.needs_search else []
        found = attempt(
            solve_in_order, matrix, [aim, padded(ties, matrix.width)], problem.step_clock(clock, 0.3), seeds
        )
        if found.exists:
            self._keep(found._replace(values=found.values[: len(ties)], face=None))

    @property
    def _tastes(self) -> Tastes:
        return Tastes(self._guesses, np.array(self._satisfactions))

    def _widen(self, clock: Clock) -> None:
        clock.progress.say("Finding plans to compare")
        for guess in set(
            self._random.choice(_GUESSES, _SOLVES, p=self._tastes.chances(self.answers)).tolist()
        ):
            self._solve_for(self._guesses.weights[guess], bool(self._guesses.is_sum[guess]), clock)

    def question(self, clock: Clock) -> Question | None:
        """None once no answer would change the choice by much."""
        for _ in range(3):
            self._widen(clock)
            if question := self._tastes.question(self.answers):
                return question
        return None

    def favourite(self) -> Solution:
        return self.plans[self._tastes.favourite(self.answers)]
