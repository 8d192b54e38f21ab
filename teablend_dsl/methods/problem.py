"""One plant on its way through the solver: its LP files as HiGHS read them, and its audited plans."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from teablend_dsl.diagnostics import Code, Diagnostic, deadline
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import figure, listing, ticked
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.program import Goal, Program
from teablend_dsl.formulation.compiled import CompiledModel
from teablend_dsl.formulation.decisions import decisions
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.lp.names import file_parts
from teablend_dsl.methods.baseline import Baseline
from teablend_dsl.methods.doubts import not_proved, with_its_worth
from teablend_dsl.methods.lp_files import read_program
from teablend_dsl.methods.tie_breakers import best_of_ties
from teablend_dsl.methods.ties import with_least_overtime, with_ties_broken
from teablend_dsl.results.audit.faults import faults
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.measuring import Evaluator
from teablend_dsl.results.plan import Plan
from teablend_dsl.results.planning import lay_out
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, Status

if TYPE_CHECKING:
    from teablend_dsl.methods.futures.scenarios import Scenarios


class UnsolvedError(Exception):
    """There is no plan. Without a diagnostic, the cause lies in the model and is still to be found."""

    def __init__(self, status: Status, diagnostic: Diagnostic | None = None) -> None:
        super().__init__(status, diagnostic)
        self.status, self.diagnostic = status, diagnostic


def _scenarios_of(compiled: CompiledModel) -> "Scenarios | None":
    if not compiled.plant.futures:
        return None
    from teablend_dsl.formulation.futures.whole import CompiledFutures
    from teablend_dsl.methods.futures.scenarios import Scenarios

    assert isinstance(compiled, CompiledFutures)
    return Scenarios(compiled)


class Outcome(NamedTuple):
    plan: Plan
    solution: Solution
    rival: Solution | None = None
    """What was found before the last ties were broken. It is as good."""


class Problem:
    def __init__(self, compiled: CompiledModel, stem: str, keep: Path | None = None) -> None:
        self.compiled, self.plant = compiled, compiled.plant
        self.names = [objective.name for objective in self.plant.objectives]
        self._stem, self._keep = stem, keep
        self._rows: Matrix | None = None
        self._costs: list[Floats] = []
        self.baseline, self.scenarios = Baseline(self.plant), _scenarios_of(compiled)

    @property
    def keeps_files(self) -> bool:
        return self._keep is not None

    def read_variant(
        self, part: str, program: Program, goal: Goal, clock: Clock, trade_off: str | None = None
    ) -> tuple[Matrix, Floats]:
        """A program that begins with the model's rows."""
        copy = self._keep and self._keep / f"{self._stem}.{part}.lp"
        return read_program(
            self.compiled, program, goal, clock, trade_off=trade_off, known=self._rows, copy=copy
        )

    def load(self, clock: Clock) -> None:
        """Writes and reads each objective's file, unless that is done. It comes before any solve."""
        for goal, part in list(zip(self.compiled.goals, file_parts(self.names), strict=True))[
            len(self._costs) :
        ]:
            if not clock.left:
                raise UnsolvedError("stopped")
            clock.progress.say(f"Compiling the model for {goal.name}")
            try:
                with deadline.within(clock.left_in_all):
                    matrix, cost = self.read_variant(part, self.compiled.program, goal, clock)
            except OutOfTimeError:
                raise UnsolvedError("stopped") from None
            self._rows, self._costs = self._rows or matrix, [*self._costs, cost]

    @property
    def is_loaded(self) -> bool:
        return len(self._costs) == len(self.names)

    @property
    def matrix(self) -> Matrix:
        """The rows, which are the same in each objective's file."""
        assert self._rows
        return self._rows

    @property
    def costs(self) -> list[Floats]:
        """Each objective as something to minimise."""
        return self._costs

    @property
    def has_exact_frontier(self) -> bool:
        return len(self.names) <= 2 and not (
            self.compiled.program.needs_search or self.compiled.program.cones
        )

    def levels(self, solution: Solution) -> Floats:
        """The value of each cost."""
        return np.array([cost @ solution.values[: len(cost)] for cost in self.costs])

    def values(self, solution: Solution) -> list[float]:
        """The value of each objective, with its own sign."""
        below = self.compiled.denominator
        levels = (self.levels(solution) / (below.expression.at(solution.values) if below else 1.0)).tolist()
        return [goal.sign * level + 0.0 for goal, level in zip(self.plant.objectives, levels, strict=True)]

    def described(self, values: Floats) -> str:
        """A solution in a few words, for the progress line."""
        found = zip(self.names, self.values(Solution("feasible", values)), strict=True)
        return ", ".join(f"{name} {figure(value, 7)}" for name, value in found)

    def step_clock(self, clock: Clock, part: float) -> Clock:
        """A search among whole numbers is worth cutting short for the steps after it. An LP is not."""
        return clock.share(part) if self.compiled.needs_search else clock

    def outcome(
        self,
        solution: Solution,
        ideals: Sequence[Ideal],
        settings: Mapping[str, Any],
        clock: Clock,
        doubt: Diagnostic | None = None,
    ) -> Outcome:
        """The audited plan. `doubt` says why it falls short of what was asked."""
        ties = [
            goal.expression.dense(self.matrix.width) * (-1 if goal.maximize else 1)
            for goal in self.compiled.tie_breakers
        ]
        if ties:
            solution = self._best_of_ties(ties, solution, clock)
        chosen = with_ties_broken(self.compiled, self.matrix, [*self.costs, *ties], solution, clock)
        if self.scenarios:
            return self.laid_out(self.scenarios.finished(chosen, clock), ideals, settings, clock, doubt)
        return self.laid_out(chosen, ideals, settings, clock, doubt)._replace(rival=solution)

    def laid_out(
        self,
        solution: Solution,
        ideals: Sequence[Ideal],
        settings: Mapping[str, Any],
        clock: Clock,
        doubt: Diagnostic | None = None,
    ) -> Outcome:
        """The same, of a solution whose ties are broken."""
        proved = solution.status == "optimal" and doubt is None
        if self.scenarios:
            plan = self.scenarios.plan(solution, ideals, settings, proved, clock)
        else:
            evaluator = self.audited(solution)
            as_today = self.baseline.beside(evaluator.ledger, clock)
            plan = lay_out(evaluator, ideals, settings, proved, solution.gap, as_today)
        if not proved:
            doubt = with_its_worth(doubt or not_proved(solution.gap, clock), plan, self.plant)
            plan = replace(plan, diagnostics=(*plan.diagnostics, doubt))
        return Outcome(plan, solution)

    def _best_of_ties(self, ties: Sequence[Floats], solution: Solution, clock: Clock) -> Solution:
        held, values = self.costs, solution.values[: self.matrix.width]
        if self.compiled.denominator:
            below = self.compiled.denominator.expression.dense(len(values))
            held = [held[0] - below * float(held[0] @ values / (below @ values))]
        clock.progress.say(f"Breaking ties by {listing([goal.name for goal in self.plant.tie_breakers])}")
        found = best_of_ties(self.matrix, held, ties, solution, clock)
        if not found.exists:
            names = ticked((goal.name for goal in self.plant.tie_breakers), "or")
            message = f"{names} gets better without end, among plans that tie on {ticked(self.names)}"
            hint, span = (
                "Give the products a most, or the sources a `supply`.",
                self.plant.tie_breakers[0].span,
            )
            raise UnsolvedError("unbounded", Diagnostic(Code.UNBOUNDED, message, hint, span))
        return found

    def without_idle_overtime(self, solution: Solution, clock: Clock) -> Solution:
        """For the many plans of a frontier, whose other ties are left as they fall."""
        return solution._replace(
            values=with_least_overtime(self.compiled, self.costs, solution, clock).values
        )

    def audit(self, solution: Solution) -> None:
        """Raises SolverError if it is no plan."""
        (self.scenarios or self).audited(solution)

    def audited(self, solution: Solution) -> Evaluator:
        """Of a plant with no scenarios."""
        evaluator = Evaluator(Ledger(self.plant, decisions(self.compiled, solution.values)))
        if found := faults(evaluator, self.values(solution), solution.status == "optimal"):
            raise SolverError(f"its plan fails the audit: {listing(found, most=3)}")
        return evaluator
