"""Learns which trade-off a planner prefers, from choices between two plans.

It holds many guesses at the planner's taste. Half are weighted sums of the satisfactions, and half go by the
least of them, weighted. An answer makes the guesses that disagree with it less likely, and never rules one
out. Before each question, the best plans of a few likely guesses are solved for. The two plans to show are
those whose answer is expected to improve the final choice the most (Viappiani and Boutilier, 2010).
"""

from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.methods.payoff import Payoff, in_common_units
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Solution, attempt, padded

Answer: TypeAlias = Literal["first", "second", "either"]
_GUESSES, _SOLVES = 3_000, 5
# A guess is this likely to be right though an answer goes against it.
_SLIP = 0.003
# Parts of a guess's best utility: what is too small to tell apart, and too small to ask about.
_ALIKE, _WORTH_ASKING = 0.02, 1e-4


class Question(NamedTuple):
    first: int
    second: int


class Interview:
    """Plans are known by their place in `plans`. All are efficient."""

    def __init__(self, payoff: Payoff, clock: Clock) -> None:
        self._payoff, self._problem, self.ideals = payoff, payoff.problem, payoff.ideals(clock)
        self._random, count = np.random.default_rng(0), len(self.ideals)
        self._weights = self._random.dirichlet(np.full(count, 1.5), _GUESSES)
        self._is_sum = np.arange(_GUESSES) % 2 == 0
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
            self._keep(found._replace(values=found.values[: len(ties)], reduced=np.empty(0), face=None))

    def _utilities(self) -> Floats:
        """For each guess, each plan's utility as a part of its best."""
        table = np.array(self._satisfactions)
        least = (table[None, :, :] / self._weights[:, None, :]).min(axis=2)
        found = np.where(self._is_sum[:, None], self._weights @ table.T, least)
        utilities: Floats = found / np.maximum(found.max(axis=1, keepdims=True), 1e-9)
        return utilities

    def _chances(self, utilities: Floats) -> Floats:
        chances = np.ones(_GUESSES)
        for (first, second), answer in self.answers:
            lead = utilities[:, first] - utilities[:, second]
            agrees = {"first": lead >= 0, "second": lead <= 0, "either": np.abs(lead) <= _ALIKE}[answer]
            chances *= np.where(agrees, 1.0, _SLIP)
            chances /= chances.sum()
        return chances / float(chances.sum())

    def _widen(self, clock: Clock) -> None:
        clock.progress.say("Finding plans to compare")
        for guess in set(self._random.choice(_GUESSES, _SOLVES, p=self._chances(self._utilities())).tolist()):
            self._solve_for(self._weights[guess], bool(self._is_sum[guess]), clock)

    def question(self, clock: Clock) -> Question | None:
        """None once no answer would change the choice by much."""
        asked = [set(question) for question, _ in self.answers]
        for _ in range(3):
            self._widen(clock)
            utilities = self._utilities()
            weighed = utilities * self._chances(utilities)[:, None]
            now = weighed.sum(axis=0)
            pairs = [pair for pair in combinations(range(len(self.plans)), 2) if set(pair) not in asked]
            if not pairs:
                continue
            firsts, seconds = np.array(pairs).T
            if_first = (utilities[:, firsts] > utilities[:, seconds]).T @ weighed
            gains = if_first.max(axis=1) + (now - if_first).max(axis=1) - now.max()
            if gains.max() > _WORTH_ASKING:
                return Question(*pairs[int(gains.argmax())])
        return None

    def favourite(self) -> Solution:
        utilities = self._utilities()
        return self.plans[int((self._chances(utilities) @ utilities).argmax())]
