"""Steps 2 to 4 of the procedure: one plan for one request, and then one that no other plan beats."""

import math
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from teablend_dsl.diagnostics import Code, warning
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import listing, percent
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.fuzzy import Ideal, fuzzy, with_bounds
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.methods.doubts import for_a_proof
from teablend_dsl.methods.payoff import Payoff, in_common_units
from teablend_dsl.methods.problem import Outcome, Problem, UnsolvedError
from teablend_dsl.methods.reach import out_of_reach
from teablend_dsl.methods.whole_lots import cannot_add_up
from teablend_dsl.plant.tradeoff import Request, TradeOff
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import DEFAULT_GAP
from teablend_dsl.solver.lexicographic import solve_in_order
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.mip.patience import has_few_steps
from teablend_dsl.solver.shortcuts import Shortcut
from teablend_dsl.solver.solve import solve

MANY_WHOLE_NUMBERS = 50
# A first plan with a wider gap shows that the whole numbers matter too much for the estimate to be kept.
_ROUGH_ESTIMATE = 0.1
# The true payoff table is sought if this many times the first plan's time is left.
_TIME_FOR_A_PROOF = 5


class _FirstPlan(NamedTuple):
    solution: Solution
    ideals: Sequence[Ideal]


class TradeOffSolver:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.payoff = problem, Payoff(problem)
        self._recent: deque[Solution] = deque(maxlen=3)
        self._estimate: tuple[list[Ideal], list[Solution]] | None = None
        self._first: _FirstPlan | None = None

    def choose(self, request: Request, clock: Clock) -> Outcome:
        self._first, clock = None, clock.describing(self.problem.described)
        try:
            if request.lead is not None or len(self.problem.names) == 1:
                return self._led(request, clock)
            if self._wants_plan_first(clock):
                return self._plan_first(request, clock)
            return self.traded(request, clock)
        except UnsolvedError as error:
            if error.status == "stopped" and (so_far := self.best_so_far(request, clock)):
                return so_far
            raise

    def fuzzy_file(self, request: Request, ideals: Sequence[Ideal]) -> LpFile:
        compiled = self.problem.compiled
        return LpFile(
            compiled, *fuzzy(compiled, ideals, request.trade_off, request.bounds), str(request.trade_off)
        )

    def _seeds(self) -> list[Solution]:
        return [*(self.payoff.rows.values() or (self._estimate[1] if self._estimate else ())), *self._recent]

    def _wants_plan_first(self, clock: Clock) -> bool:
        problem = self.problem
        problem.load(clock)
        is_known = len(self.payoff.rows) == len(problem.names) and (self.payoff.proved or not self._estimate)
        is_long = problem.matrix.integer.sum() >= MANY_WHOLE_NUMBERS
        return bool(
            is_long and not is_known and Shortcut.ESTIMATE.is_on and not cannot_add_up(problem.compiled)
        )

    def _plan_first(self, request: Request, clock: Clock) -> Outcome:
        """A balanced plan on an estimated payoff table. The true table follows if there is time for it."""
        problem, began = self.problem, time.monotonic()
        if problem.matrix.pools or problem.matrix.blocks:
            clock = clock.with_default_limit() if problem.matrix.pools else clock.for_steps()
        if not (estimate := self._estimate or self.payoff.estimate(clock)):
            return self.traded(request, clock)
        self._estimate, ideals = estimate, estimate[0]
        matrix, costs = self._fuzzy_model(request, ideals, clock)
        found = attempt(solve, matrix, costs[0], clock.share(0.9).without_proof(), self._seeds())
        if not found.exists:
            return self.traded(request, clock)
        self._first = _FirstPlan(found, ideals)
        self._recent.append(found._replace(face=None))
        kept = problem.described(found.values)
        beside, took = clock.describing(lambda _: kept), time.monotonic() - began
        if found.gap > _ROUGH_ESTIMATE:
            if clock.left > took:
                return self.traded(request, beside)
        elif self._may_be_proved(found, took, clock):
            with suppress(UnsolvedError):
                self.payoff.complete(reserve=2, clock=beside, seeds=self._seeds(), only_if_proved=True)
                if self.payoff.proved:
                    return self.traded(request, beside)
        if clock.left > took / 3 and found.gap > clock.gap:
            clock.progress.say(f"Trading off: {request.trade_off}")
            better = attempt(solve, matrix, costs[0], clock.share(0.9).as_hard_limit(), [found])
            found = better if better.exists and costs[0] @ better.values <= costs[0] @ found.values else found
        return self._on_estimate(_FirstPlan(found, ideals), request, clock)

    def _may_be_proved(self, first: Solution, took: float, clock: Clock) -> bool:
        if self.problem.matrix.blocks and clock.stop is not Stop.TIME:
            return first.gap <= clock.gap or has_few_steps(self.problem.matrix)
        return clock.left > (_TIME_FOR_A_PROOF if first.gap > clock.gap else 1) * took

    def _on_estimate(self, first: _FirstPlan, request: Request, clock: Clock) -> Outcome:
        found, ideals = first
        self._recent.append(found._replace(face=None))
        how_far = (
            f": the gap is {percent(found.gap)} on the trade-off"
            if DEFAULT_GAP < found.gap < math.inf
            else ""
        )
        message = (
            f"this plan is not proved optimal{how_far}. It is weighed by the best and worst values of the "
            "plant without its whole numbers: no plan beats such a best, and a worst is an estimate"
        )
        doubt = warning(Code.NOT_PROVED, None, message, for_a_proof(clock, found.gap))
        found = found._replace(status="feasible", face=None)
        return self.problem.outcome(found, ideals, request.settings(len(ideals)), clock, doubt)

    def _led(self, request: Request, clock: Clock) -> Outcome:
        problem, count = self.problem, len(self.problem.names)
        first = problem.names.index(request.lead) if request.lead is not None else 0
        if not (request.bounds or problem.keeps_files) and (apart := self._by_scenarios(clock)):
            return problem.laid_out(apart, (), request.settings(count), clock)
        part = 0.9 if count == 1 else 0.6
        found = self.payoff.row(first, part / 2 if request.bounds else part, clock)
        if request.bounds:
            program = with_bounds(problem.compiled, request.bounds).program()
            matrix, _ = problem.read_variant("bounded", program, problem.compiled.goals[first], clock)
            found = self._checked(
                self.payoff.led_by(first, matrix, problem.step_clock(clock, part), self._seeds()),
                request,
                (),
                clock,
            )
        ideals: Sequence[Ideal] = ()
        if request.bounds:
            self.payoff.repair(found, clock)
        if count > 1:
            # The plan stands without the other objectives' extremes, so they are given only if they are sure.
            with suppress(UnsolvedError):
                self.payoff.complete(reserve=0.5, clock=clock)
                ideals = self.payoff.ideals(clock) if self.payoff.proved else ()
        found = found if request.bounds else self.payoff.rows[first]
        return problem.outcome(found, ideals, request.settings(count), clock)

    def _by_scenarios(self, clock: Clock) -> Solution | None:
        scenarios = self.problem.scenarios
        try:
            return scenarios.solve_apart(clock) if scenarios and scenarios.can_be_taken_apart else None
        except OutOfTimeError:
            raise UnsolvedError("stopped") from None

    def proved_best(self, plan: Plan) -> float | None:
        """Of the first objective, if the work on this plan has shown it."""
        name, settings = self.problem.names[0], plan.settings
        if settings in ({}, {"objective": name}):
            return plan.objectives[name].value if plan.status == "optimal" else None
        row = self.payoff.rows.get(0)
        return self.problem.values(row)[0] if row and row.status == "optimal" else None

    def traded(self, request: Request, clock: Clock) -> Outcome:
        problem, asked = self.problem, request
        for _ in problem.names:
            request = self.without_idle_floor(asked, clock)
            found, ideals = self._balanced(request, clock)
            found = self._checked(found, request, ideals, clock)
            if not (self.payoff.rows and self.payoff.repair(found, clock)):
                break
        ideals = [
            new._replace(caps=old.caps) for new, old in zip(self.payoff.ideals(clock), ideals, strict=True)
        ]
        doubt = None
        if not self.payoff.proved:
            gaps = {"the trade-off": found.gap}
            gaps |= {
                f"the best {problem.names[first]}": row.gap for first, row in sorted(self.payoff.rows.items())
            }
            parts = [
                f"{percent(gap)} on {what}" for what, gap in gaps.items() if DEFAULT_GAP < gap < math.inf
            ]
            message = (
                "this plan is not proved optimal, nor are the best and worst values that it is weighed by"
            )
            if parts:
                message += f": the gap is {listing(parts)}"
            doubt = warning(Code.NOT_PROVED, None, message, for_a_proof(clock, max(gaps.values())))
        outcome = problem.outcome(found, ideals, request.settings(len(ideals)), clock, doubt)
        if request != asked and asked.trade_off.floor != TradeOff().floor:
            message = f"the floor has no effect: `{problem.names[-1]}` is the same in all the best plans"
            note = warning(Code.NO_EFFECT, None, message, "Leave it out.")
            return outcome._replace(plan=replace(outcome.plan, diagnostics=(*outcome.plan.diagnostics, note)))
        return outcome

    def without_idle_floor(self, request: Request, clock: Clock) -> Request:
        """A floor asks nothing that a plan can give, if the last objective is always at its best."""
        last, trade_off = self.payoff.ideals(clock)[-1], request.trade_off
        if trade_off.method != "priority" or self.payoff.varies(-1):
            return request
        if last.satisfaction(self.problem.values(self.payoff.rows[0])[-1]) >= trade_off.floor:
            return request
        return request._replace(trade_off=trade_off._replace(floor=0.0))

    def _balanced(self, request: Request, clock: Clock) -> tuple[Solution, Sequence[Ideal]]:
        ideals, goals = self.payoff.ideals(clock), self.problem.plant.objectives
        found = self._fuzzy(request, ideals, clock)
        if found.status != "infeasible" or not self.payoff.rows:
            return found, ideals
        # A worst value is itself a solver's figure, and may lie a rounding error out of reach.
        eased = [
            Ideal(ideal.best + goal.sign * by, ideal.worst + goal.sign * by, ideal.held)
            for ideal, goal, by in zip(ideals, goals, self.payoff.roundings, strict=True)
        ]
        found = self._fuzzy(request, eased, clock)
        if found.status != "infeasible":
            return found, ideals
        # With three objectives, an efficient plan can be worse in one than any row of the payoff table is.
        eased, ideals = (
            [ideal._replace(caps=goal.worst is not None) for ideal, goal in zip(each, goals, strict=True)]
            for each in (eased, ideals)
        )
        return self._fuzzy(request, eased, clock), ideals

    def _fuzzy(self, request: Request, ideals: Sequence[Ideal], clock: Clock) -> Solution:
        problem = self.problem
        if not clock.left:
            return Solution("stopped")
        matrix, costs = self._fuzzy_model(request, ideals, clock)
        return solve_in_order(
            matrix, costs, problem.step_clock(clock, 0.85).describing(problem.described), self._seeds()
        )

    def _fuzzy_model(
        self, request: Request, ideals: Sequence[Ideal], clock: Clock
    ) -> tuple[Matrix, list[Floats]]:
        """The model, its goal, and the costs that break its ties."""
        problem = self.problem
        clock.progress.say(f"Trading off: {request.trade_off}")
        program, aim = fuzzy(problem.compiled, ideals, request.trade_off, request.bounds)
        matrix, goal = problem.read_variant("fuzzy", program, aim, clock, str(request.trade_off))
        # No method's goal falls when an objective improves, so the best plan among its ties is efficient.
        ties = [in_common_units(problem.costs, ideals)] if not matrix.is_plain else problem.costs
        return matrix, [goal, *(padded(cost, matrix.width) for cost in ties)]

    def _checked(self, found: Solution, request: Request, ideals: Sequence[Ideal], clock: Clock) -> Solution:
        if found.status == "infeasible":
            raise UnsolvedError("infeasible", out_of_reach(self.payoff, request, ideals, clock))
        if not found.exists:
            raise UnsolvedError(found.status)
        self._recent.append(found._replace(face=None))
        return found

    def best_so_far(self, request: Request, clock: Clock) -> Outcome | None:
        """The first plan, or else a row of the payoff table, for when the work was cut short."""
        if self._first:
            return self._on_estimate(self._first, request, clock)
        problem = self.problem
        for first, row in self.payoff.rows.items():
            values = dict(zip(problem.names, problem.values(row), strict=True))
            if all(
                (values[name] - value) * (1 if sense == "<=" else -1) <= 0
                for name, sense, value in request.bounds
            ):
                settings, doubt = Request(lead=problem.names[first]).settings(len(values)), None
                if len(values) > 1 and request.lead != problem.names[first]:
                    message = (
                        f"stopped before the trade-off: this plan aims at `{problem.names[first]}` alone"
                    )
                    doubt = warning(Code.NOT_PROVED, None, message, "Allow more time, or use `--objective`.")
                    row = row._replace(gap=math.inf)
                return problem.outcome(row, (), settings, clock, doubt)
        return None
