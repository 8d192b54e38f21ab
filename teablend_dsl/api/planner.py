"""The solves of one compiled model, which share its LP files and its payoff table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from teablend_dsl.api.errors import Interrupted, NoPlanError
from teablend_dsl.api.failures import Failures
from teablend_dsl.api.inputs import Inputs
from teablend_dsl.api.options import Effort
from teablend_dsl.api.stamps import Stamp
from teablend_dsl.diagnostics import Code, Diagnostic, SettingError, warning
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.diagnostic import refuse_warnings
from teablend_dsl.explain.alternatives import with_alternatives
from teablend_dsl.explain.trials import Edited
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.lp.writer import LpFile
from teablend_dsl.methods.choice import TradeOffSolver
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.plant.futures import in_every_scenario
from teablend_dsl.plant.passes import without_steps
from teablend_dsl.plant.tradeoff import METHODS, Request, TradeOff
from teablend_dsl.results.explanation import Explanation
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Solution, SolverError

if TYPE_CHECKING:
    from teablend_dsl.results.bids import Bids
    from teablend_dsl.results.surveys import Comparison, Frontier

Result = TypeVar("Result", Plan, "Frontier", "Comparison", "Bids")
# For the search among shared recipes, when a plan is solved again without its steps.
_UNROUNDED_SECONDS = 10.0


class Planner:
    def __init__(
        self,
        compiled: CompiledModel,
        stem: str,
        stamp: Stamp,
        effort: Effort,
        edited: Edited | None,
        is_strict: bool = False,
    ) -> None:
        """Without `edited`, the lack of a plan is not explained, and no tie is looked for."""
        keep, self._stamp = effort.get("keep_lp"), stamp
        self.problem = Problem(compiled, stem, None if keep is None else Path(keep))
        self.plant, self.trade_offs, self._edited = compiled.plant, TradeOffSolver(self.problem), edited
        self.failures, self._is_strict = Failures(self.problem, edited), is_strict

    def solve(
        self, request: Request, clock: Clock, explain: bool = False, notes: Sequence[Diagnostic] = ()
    ) -> Plan:
        def work() -> Plan:
            try:
                # A search would use up a time limit, and leave nothing to explain it with.
                is_shared = explain and self.problem.compiled.needs_search
                outcome = self.trade_offs.choose(
                    request, clock.share(0.7).as_hard_limit() if is_shared else clock
                )
            except KeyboardInterrupt:
                clock.interrupted.set()
                if not (so_far := self.trade_offs.best_so_far(request, clock)):
                    raise
                outcome = so_far
            plan = outcome.plan
            if self._edited and self.problem.is_loaded:  # not so where scenarios were solved one at a time
                plan = with_alternatives(self.problem, outcome, clock)
            if self._edited and any(each.batch for each in self.plant.blends.values()):
                from teablend_dsl.methods.part_batches import with_part_batches

                plan = with_part_batches(self.plant, plan, clock)
            if self._edited and self.problem.scenarios:
                from teablend_dsl.methods.hedging import with_worth_of_hedging_and_knowing

                plan = with_worth_of_hedging_and_knowing(
                    self.problem, plan, self.trade_offs.proved_best(plan), clock
                )
            if explain:
                asked = request._replace(lead=plan.settings.get("objective"))
                plan = replace(plan, explanation=self._explanation(outcome.solution, asked, clock))
            return self._stamp.on(replace(plan, diagnostics=(*notes, *plan.diagnostics)))

        return self._guarded(work, clock)

    def _explanation(self, solution: Solution, request: Request, clock: Clock) -> Explanation:
        from teablend_dsl.explain.sensitivity import explain_plan

        with suppress(UnsolvedError):
            self.problem.load(clock)
        if self.problem.is_loaded and self.problem.matrix.blocks:
            # With its steps fixed, a recipe could not move at all, and nothing would have a slope.
            problem = Problem(formulate(in_every_scenario(self.plant, without_steps)), "unrounded")
            with suppress(UnsolvedError):
                step = (
                    clock.share(0.3, _UNROUNDED_SECONDS).as_hard_limit()
                    if problem.compiled.program.pools
                    else clock
                )
                return explain_plan(
                    problem, TradeOffSolver(problem).choose(request, step).solution, request, clock, True
                )
        return explain_plan(self.problem, solution, request, clock)

    def add_closest(self, failure: NoPlanError, stem: str, clock: Clock) -> None:
        from teablend_dsl.explain.closest import closest_plan

        if failure.conflict:
            with suppress(OutOfTimeError, SolverError, UnsolvedError):
                failure.closest = closest_plan(self.plant, stem, clock.with_grace())
        if not failure.closest:
            message = "no closest plan was found: it may miss a `limit` or a `share`, and nothing else"
            note = warning(Code.NO_EFFECT, None, message, "Ease a demand, a supply or a capacity first.")
            failure.diagnostics = (note, *failure.diagnostics)

    def frontier(self, points: int | None, clock: Clock) -> Frontier:
        from teablend_dsl.methods.frontier import trace

        if points is not None and points < 2:
            raise SettingError(f"a frontier needs 2 points at least, not {points}", "Raise `--points`.")

        def work() -> Frontier:
            found = trace(self.trade_offs.payoff, points, clock)
            return replace(found, points=tuple(map(self._stamp.on, found.points)))

        return self._guarded(work, clock)

    def compare(self, method: str | None, clock: Clock) -> Comparison:
        from teablend_dsl.methods.compare import compare

        self.require_trade_off("compare")
        methods = [TradeOff().changed(0, method).method] if method else list(METHODS)
        return self._guarded(lambda: compare(self.trade_offs, methods, clock), clock)

    def bids(
        self, group: str, request: Request, clock: Clock, notes: Sequence[Diagnostic], inputs: Inputs
    ) -> Bids:
        """`inputs` are for the clock's executor."""
        from teablend_dsl.api.auction import bids_for, sources_on_offer

        sources = sources_on_offer(group, self.plant)

        def work() -> Bids:
            outcome = self.trade_offs.choose(request, self.problem.step_clock(clock, 0.3))
            asked = request._replace(lead=outcome.plan.settings.get("objective"))
            found = bids_for(sources, self.problem, outcome, asked, clock, inputs)
            return replace(found, diagnostics=(*notes, *found.diagnostics))

        return self._guarded(work, clock)

    def fuzzy_file(self, request: Request, clock: Clock) -> LpFile:
        with self.failures.explained(clock):
            ideals = self.trade_offs.payoff.ideals(clock)
            # A file would carry no word that its best and worst values are only the best found in time.
            if not self.trade_offs.payoff.proved and not clock.left:
                raise UnsolvedError("stopped")
        return self.trade_offs.fuzzy_file(self.trade_offs.without_idle_floor(request, clock), ideals)

    def require_trade_off(self, verb: str) -> None:
        if len(self.plant.objectives) < 2:
            message = f"the model has one objective, so there is no trade-off to {verb}"
            raise SettingError(message, "Use `solve`, or add a second objective.")

    def _guarded(self, work: Callable[[], Result], clock: Clock) -> Result:
        with self.failures.explained(clock):
            result = work()
        if clock.interrupted.is_set():
            raise Interrupted(result)
        if self._is_strict:
            refuse_warnings(result.diagnostics)
        return result
