"""All scenarios of a problem. Each gets its best under the commitments, and then they are one plan."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np

from teablend_dsl.diagnostics import ModelError
from teablend_dsl.diagnostics.deadline import OutOfTimeError
from teablend_dsl.diagnostics.phrases import listing
from teablend_dsl.formulation.algebra.arrays import Floats, Twins
from teablend_dsl.formulation.decisions import decisions
from teablend_dsl.formulation.formulate import formulate
from teablend_dsl.formulation.futures.whole import CompiledFutures, committed_in
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.methods.futures.one_scenario import OneScenario
from teablend_dsl.methods.ties import with_ties_broken
from teablend_dsl.results.audit.outcomes import AllOutcomes
from teablend_dsl.results.futures import lay_out_futures
from teablend_dsl.results.plan import Plan
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import capped_at, solve_in_order
from teablend_dsl.solver.lp.l_shaped import Shared, Stage, best_shared
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt
from teablend_dsl.solver.parallel import each_result
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.shortcuts import Shortcut

# From this many coefficients in all, a scenario at a time is quicker than the whole.
MANY_COEFFICIENTS = 100_000
_FEWEST_SCENARIOS = 8
# With less chance than this, a scenario counts for too little in an objective to be sure of its own best.
_SLIGHT = 1e-3


class Scenarios:
    def __init__(self, compiled: CompiledFutures) -> None:
        self.compiled, committed = compiled, compiled.committed.values()
        self.each = [
            OneScenario(branch.compiled, [each.amounts[index] for each in committed])
            for index, branch in enumerate(compiled.branches)
        ]
        self.chances = np.array([each.chance for each in compiled.branches])
        self._twins = Twins()
        self._is_large = (
            sum(len(each.compiled.program.entries.values) for each in self.each) >= MANY_COEFFICIENTS
        )

    def load(self, clock: Clock) -> None:
        is_shared = self._is_large and Shortcut.FILES.is_on
        for done, scenario in (each for each in enumerate(self.each) if not each[1].is_loaded):
            if not clock.left:
                raise OutOfTimeError
            clock.progress.say(f"Compiling scenario {done + 1:,} of {len(self.each):,}")
            scenario.load(clock, self._twins, self.each[0] if done and is_shared else None)

    @cached_property
    def mean(self) -> OneScenario | None:
        futures = self.compiled.futures
        with suppress(ModelError):
            if futures.mean:
                model = formulate(futures.mean)
                own = committed_in([model], futures.commitments)
                return OneScenario(
                    model, [own[key].amounts[0] if key in own else None for key in self.compiled.committed]
                )
        return None

    def commitments_of(self, scenario: OneScenario, clock: Clock) -> Floats | None:
        """What would be committed if that scenario were sure to come."""
        scenario.load(clock, self._twins)
        found = attempt(solve_in_order, scenario.matrix, scenario.aims(), clock)
        if found.status != "optimal":
            return None
        return scenario.committed_at(
            with_ties_broken(scenario.compiled, scenario.matrix, scenario.aims(), found, clock).values
        )

    @property
    def can_be_taken_apart(self) -> bool:
        plant, programs = self.compiled.plant, [each.compiled.program for each in self.each]
        is_linear = not any(each.needs_search or each.cones for each in programs)
        is_one_sum = len(plant.all_objectives) == 1 and not plant.risks
        return (
            self._is_large
            and is_linear
            and is_one_sum
            and len(programs) >= _FEWEST_SCENARIOS
            and Shortcut.SCENARIOS.is_on
        )

    def solve_apart(self, clock: Clock) -> Solution | None:
        """A plan, finished, without the program of the whole. None if that is needed after all."""
        self.load(clock)
        shared: Shared | None = Shared("optimal")
        if committed := self.compiled.committed.values():
            start = self.commitments_of(self.mean or self.each[0], clock)
            sizes = np.array(
                [self.compiled.flows.usual_amount if each.is_amount else 1.0 for each in committed]
            )
            stages = [
                Stage(each.matrix, each.cost, chance, each.asks)
                for each, chance in zip(self.each, self.chances, strict=True)
            ]
            shared = None if start is None else best_shared(stages, sizes, start, clock.share(0.7))
        if not shared or shared.status == "stopped":
            return None
        parts = list(self._best_under(shared.amounts, [None] * len(self.each), clock))
        if not all(each.status == "optimal" for each in parts):
            return None
        return Solution(
            shared.status, np.concatenate([*(each.values for each in parts), shared.amounts]), gap=shared.gap
        )

    def finished(self, solution: Solution, clock: Clock) -> Solution:
        """No scenario is left worse off than the commitments allow. A risk alone would not see to that."""
        is_searched = self.compiled.needs_search and solution.status != "optimal"
        if not (self.compiled.plant.risks or is_searched or self.chances.min() < _SLIGHT):
            return solution
        values, status, clock = solution.values.copy(), solution.status, clock.with_grace().describing(None)
        starts = [values[each.columns] for each in self.compiled.branches]
        try:
            self.load(clock)
        except OutOfTimeError:
            return solution._replace(status="feasible")
        for start, found in zip(
            starts, self._best_under(values[self.compiled.committed_columns], starts, clock), strict=True
        ):
            start[:] = found.values if found.exists else start
            status = "feasible" if found.status in ("feasible", "stopped") else status
        return solution._replace(status=status, values=values)

    def _best_under(
        self, amounts: Floats, starts: Sequence[Floats | None], clock: Clock
    ) -> Iterator[Solution]:
        def matrix_for(scenario: OneScenario, start: Floats | None) -> Matrix:
            if start is None:
                return scenario.held_to(amounts)
            # The first aim can only get better.
            matrix = scenario.with_risks_kept(scenario.held_to(scenario.committed_at(start)), start)
            return capped_at(matrix, scenario.aims()[1:], Solution("feasible", start))

        def tasks() -> Iterator[Callable[[], Solution]]:
            for done, (each, start) in enumerate(zip(self.each, starts, strict=True)):
                seeds = [] if start is None or each.matrix.is_plain else [Solution("feasible", start.copy())]
                step = clock if each.matrix.is_plain else clock.share(min(1.0, 4 / (len(self.each) - done)))
                yield partial(attempt, solve_in_order, matrix_for(each, start), each.aims(), step, seeds)

        for done, (each, start, found) in enumerate(
            zip(self.each, starts, each_result(tasks(), clock), strict=True)
        ):
            clock.progress.say(f"Planning scenario {done + 1:,} of {len(self.each):,}")
            aims = each.aims()
            if (
                found.exists
                and start is not None
                and aims[0] @ (found.values - start) > 10 * noise(each.matrix, aims[0], start)
            ):
                found = found._replace(values=start, face=None)
            if found.exists:
                found = with_ties_broken(each.compiled, each.matrix, aims, found, clock)
            yield Solution(found.status, found.values)

    def objective_values(self, values: Floats) -> list[float]:
        """As the solver has them."""
        owns = [
            [goal.expression.at(values[each.columns]) for goal in each.compiled.goals]
            for each in self.compiled.branches
        ]
        found: list[float] = (self.chances @ np.array(owns)).tolist()
        return found

    def outcomes(self, values: Floats) -> AllOutcomes:
        return AllOutcomes(
            self.compiled.plant,
            [decisions(each.compiled, values[each.columns]) for each in self.compiled.branches],
        )

    def audited(self, solution: Solution) -> AllOutcomes:
        outcomes = self.outcomes(solution.values)
        if found := outcomes.faults(self.objective_values(solution.values), solution.status == "optimal"):
            raise SolverError(f"its plan fails the audit: {listing(found, most=3)}")
        return outcomes

    def plan(
        self,
        solution: Solution,
        ideals: Sequence[Ideal],
        settings: Mapping[str, Any],
        proved: bool,
        clock: Clock,
    ) -> Plan:
        outcomes = self.audited(solution)
        as_today = [
            own.baseline.beside(each.ledger, clock)
            for own, each in zip(self.each, outcomes.evaluators, strict=True)
        ]
        return lay_out_futures(outcomes, ideals, settings, proved, solution.gap, as_today)
