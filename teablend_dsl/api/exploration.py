"""Many requests of one model, which share its payoff table: what `explore`, `choose` and `report` ask."""

from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from teablend_dsl.api.errors import NoPlanError
from teablend_dsl.api.options import Effort, Options, clock_for, read_request
from teablend_dsl.api.planner import Planner
from teablend_dsl.methods.preferences import Interview
from teablend_dsl.methods.tastes import Answer as Answer  # for the front ends
from teablend_dsl.methods.tastes import Question
from teablend_dsl.plant.tradeoff import Bound, Request, TradeOff, loosened
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.surveys import Frontier, Overview
from teablend_dsl.solver.clock import Clock

# A page with every corner of a large plant would be slow to make and too large to mail.
_MOST_CORNERS = 80


class Exploration:
    def __init__(self, planner: Planner, effort: Effort) -> None:
        self._planner, self._effort = planner, effort

    def payoff_table(self) -> dict[str, list[float]]:
        """For each objective, the values of all in the plan that is best for it."""
        planner, clock = self._planner, clock_for(self._effort)
        planner.require_trade_off("explore")
        problem, payoff = planner.problem, planner.trade_offs.payoff
        with planner.failures.explained(clock):
            payoff.ideals(clock)
        if clock.interrupted.is_set():
            raise KeyboardInterrupt
        return {problem.names[first]: problem.values(row) for first, row in sorted(payoff.rows.items())}

    def solve(self, request: Request) -> Plan:
        return self._planner.solve(request, clock_for(self._effort))

    def questionnaire(self) -> "Questionnaire":
        return Questionnaire(self._planner, self._effort)

    def overview(self, options: Options, points: int | None, saved: Plan | None = None) -> Overview:
        """The chosen plan, explained, with the balanced one and the frontier if there is time for them."""
        planner, problem, clock = self._planner, self._planner.problem, clock_for(self._effort)
        request, notes = read_request(planner.plant, cast(Options, saved.settings) if saved else options)
        trades = len(problem.names) > 1
        step = problem.step_clock(clock, 0.5 if trades else 1.0)
        chosen = self._explained(saved, request, step) if saved else planner.solve(request, step, True, notes)
        if not trades:
            return Overview(chosen)
        balanced = frontier = None
        even = Request(bounds=request.bounds)
        with suppress(NoPlanError):
            balanced = chosen if request == even else planner.solve(even, problem.step_clock(clock, 0.2))
        with suppress(NoPlanError):
            most = _MOST_CORNERS if points is None and problem.has_exact_frontier else points
            frontier = self._within(planner.frontier(most, clock), request.bounds, clock)
        return Overview(chosen, balanced if balanced and balanced.settings.get("method") else None, frontier)

    def _within(self, frontier: Frontier, bounds: tuple[Bound, ...], clock: Clock) -> Frontier:
        """The plans past a bound give way to those at it."""

        def meets(plan: Plan, bound: Bound) -> bool:
            excess = (plan.objectives[bound.objective].value - bound.value) * (
                1 if bound.sense == "<=" else -1
            )
            return excess <= 1e-9 * abs(bound.value)

        points = [each for each in frontier.points if all(meets(each, bound) for bound in bounds)]
        if len(points) == len(frontier.points):
            return frontier
        for name in self._planner.problem.names:
            with suppress(NoPlanError):
                end = self._planner.solve(Request(lead=name, bounds=bounds), clock.with_grace())
                values = [goal.value for goal in end.traded.values()]
                if not any(
                    np.allclose(values, [g.value for g in each.traded.values()], 1e-7, 0) for each in points
                ):
                    points.append(end)
        return replace(frontier, points=tuple(points))

    def _explained(self, saved: Plan, request: Request, clock: Clock) -> Plan:
        """Explanations are of one optimum. They are taken over only if solving again gives this very plan."""
        if saved.explanation or saved.status != "optimal":
            return saved
        with suppress(NoPlanError):
            again = self._planner.solve(request, clock, explain=True)
            if again.run and saved.run and again.run.id == saved.run.id:
                return replace(saved, explanation=again.explanation)
        return saved


class Questionnaire:
    """Shows two `plans` at a time, until the planner's taste is known. Then it has none."""

    def __init__(self, planner: Planner, effort: Effort) -> None:
        self._planner, self._effort, clock = planner, effort, clock_for(effort)
        with planner.failures.explained(clock):
            self._interview = Interview(planner.trade_offs.payoff, clock)
        self._ask()

    @property
    def answered(self) -> int:
        return len(self._interview.answers)

    def _ask(self, question: Question | None = None) -> None:
        interview, problem, clock = self._interview, self._planner.problem, clock_for(self._effort)
        with self._planner.failures.explained(clock):
            self._open = question or interview.question(clock)
            shown = (interview.plans[each] for each in self._open or ())
            self.plans = [problem.outcome(each, interview.ideals, {}, clock).plan for each in shown]

    def answer(self, answer: Answer) -> None:
        assert self._open
        self._interview.answers.append((self._open, answer))
        self._ask()

    def undo(self) -> None:
        self._ask(self._interview.answers.pop()[0])

    def request(self) -> Request:
        """An efficient plan is the best for the first objective, among those as good for the others."""
        goals, values = (
            self._planner.plant.objectives,
            self._planner.problem.values(self._interview.favourite()),
        )
        bounds = [
            Bound(goal.name, goal.no_worse, float(loosened(value, goal.maximize)))
            for goal, value in zip(goals, values, strict=True)
        ]
        weights = tuple(float(goal is goals[0]) for goal in goals)
        return Request(TradeOff("weighted", floor=0.0, weights=weights), bounds=tuple(bounds[1:]))
