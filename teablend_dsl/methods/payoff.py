"""Step 1 of the procedure: each objective first in turn, which gives each its best and worst."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from teablend_dsl.diagnostics import Code, Mistake
from teablend_dsl.diagnostics.phrases import exact, listing
from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.fuzzy import Ideal
from teablend_dsl.methods.problem import Problem, UnsolvedError
from teablend_dsl.methods.ratio import best_ratio
from teablend_dsl.methods.whole_lots import cannot_add_up
from teablend_dsl.plant.aims import Objective
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.lexicographic import beats, solve_in_order
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, padded
from teablend_dsl.solver.parallel import lanes, side_by_side
from teablend_dsl.solver.scaling import noise

# Best and worst are the same if they differ by less than this many times the solver's rounding.
_SAME = 100
# What the digits of an LP file and of a sum can be trusted to.
_DIGITS = 1e-13


class Payoff:
    """Each row is solved once, when it is first needed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows: dict[int, Solution] = {}
        self._ideals: list[Ideal] | None = None

    def row(self, first: int, part: float, clock: Clock) -> Solution:
        """The plan that is best for one objective, with ties broken by the others in order of priority."""
        self.problem.load(clock)
        if first not in self.rows:
            self._solve_rows([first], part, clock)
        return self.rows[first]

    def _solve_rows(
        self, firsts: Sequence[int], part: float, clock: Clock, seeds: Sequence[Solution] = ()
    ) -> None:
        problem, group = self.problem, clock.for_a_group()
        if not self.rows and cannot_add_up(problem.compiled):
            raise UnsolvedError("infeasible")
        clock.progress.say(f"Finding the best {listing([problem.names[first] for first in firsts])}")
        # A start helps a search among whole numbers. An LP with another aim is quicker without.
        seeds = [*self.rows.values(), *seeds] if problem.compiled.program.needs_search else []
        step = problem.step_clock(group, part)
        found = side_by_side([partial(self._audited_row, first, step, seeds) for first in firsts], group)
        self.rows |= {first: row for first, row in zip(firsts, found, strict=True) if row.exists}
        if failed := [row.status for row in found if not row.exists]:
            raise UnsolvedError(min(failed, key=lambda status: status == "stopped"))
        for row in list(self.rows.values()):
            self.repair(row, clock)

    def _audited_row(self, first: int, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        row = self.led_by(first, self.problem.matrix, clock, seeds)
        if row.exists and len(self.problem.names) > 1:  # a sole row is audited as the plan
            self.problem.audit(row)
        return row

    def repair(self, plan: Solution, clock: Clock) -> bool:
        """Replaces each row that this plan beats at the row's own aim. True if one of them was "proved"."""
        problem, was_proved = self.problem, False
        plan = Solution("feasible", plan.values[: problem.matrix.width], gap=np.inf)
        for first, row in list(self.rows.items()):
            cost, is_proved = problem.costs[first], row.status == "optimal"
            if not beats(problem.matrix, cost, plan, row if is_proved else row._replace(gap=0.0)):
                continue
            # The old gap still holds for a better plan, unless it came from a false proof.
            better = plan if is_proved else plan._replace(gap=row.gap)
            if is_proved:
                again = attempt(self.led_by, first, problem.matrix, problem.step_clock(clock, 0.3), [plan])
                if again.exists and not beats(problem.matrix, cost, plan, again._replace(gap=0.0)):
                    better = again
            problem.audit(better)
            self.rows[first], self._ideals, was_proved = better, None, was_proved or is_proved
        return was_proved

    def led_by(self, first: int, matrix: Matrix, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        if self.problem.compiled.denominator:
            return best_ratio(self.problem, matrix, clock)
        costs = [padded(cost, matrix.width) for cost in self.problem.costs]
        return solve_in_order(matrix, [costs.pop(first), *costs], clock, seeds)

    def complete(
        self, reserve: float, clock: Clock, seeds: Sequence[Solution] = (), *, only_if_proved: bool = False
    ) -> None:
        """`reserve` is the time to leave for later work, counted in rows."""
        self.problem.load(clock)
        missing = [first for first in range(len(self.problem.names)) if first not in self.rows]
        width = lanes(self.problem.matrix, clock)
        turns = [missing[start : start + width] for start in range(0, len(missing), width)]
        for done, firsts in enumerate(turns):
            if only_if_proved and not self.proved:
                return
            self._solve_rows(firsts, 1 / (len(turns) - done + reserve), clock, seeds)

    @property
    def proved(self) -> bool:
        return all(row.status == "optimal" for row in self.rows.values())

    @property
    def table(self) -> Floats:
        """The level of each cost in each row."""
        return np.array([self.problem.levels(self.rows[first]) for first in sorted(self.rows)])

    @property
    def noises(self) -> Floats:
        """For each objective, the difference below which two of its values are the same."""
        matrix, plans = self.problem.matrix, np.array([row.values for row in self.rows.values()])
        # A part of the plan that is the same in every row adds to each value, but not to their differences.
        moves = np.ptp(plans, axis=0) > _DIGITS * np.abs(plans).max(axis=0)
        return np.array(
            [
                max(
                    _SAME * noise(matrix, np.where(moves, cost, 0.0), plan)
                    + 10 * _DIGITS * abs(cost) @ abs(plan)
                    for plan in plans
                )
                or _SAME * noise(matrix, cost, plans[0])
                for cost in self.problem.costs
            ]
        )

    @property
    def roundings(self) -> Floats:
        """For each objective, how far the solver's rounding alone can move it."""
        return self.noises / _SAME

    def varies(self, index: int) -> bool:
        """Whether an objective has other values in other rows."""
        return len(self.rows) < len(self.problem.names) or np.ptp(self.table[:, index]) > self.noises[index]

    def ideals(self, clock: Clock) -> list[Ideal]:
        if self._ideals is None:
            self._ideals = self._best_and_worst(clock)
        return self._ideals

    def _best_and_worst(self, clock: Clock) -> list[Ideal]:
        objectives = self.problem.plant.objectives
        try:
            self.complete(reserve=1, clock=clock)
        except UnsolvedError as error:
            if error.status != "unbounded" or not all(goal.best and goal.worst for goal in objectives):
                raise
            return [_ideal(goal, 0.0, 0.0, 0.0) for goal in objectives]
        return self._ends()

    def estimate(self, clock: Clock) -> tuple[list[Ideal], list[Solution]] | None:
        """The ideals and the rows of the plant without its whole numbers. No plan beats such a best."""
        rough, matrix = Payoff(self.problem), self.problem.matrix.without_choices().linear_part()
        firsts, width = range(len(self.problem.names)), lanes(matrix, clock)
        clock.progress.say("Estimating the best of each objective")
        for start in firsts[::width]:
            turn, group = firsts[start : start + width], clock.for_a_group()
            solves = [partial(attempt, self.led_by, first, matrix, group, []) for first in turn]
            rough.rows |= zip(turn, side_by_side(solves, group), strict=True)
            if not rough.proved:
                return None
        try:
            return rough._ends(), [row._replace(face=None, is_relaxed=True) for row in rough.rows.values()]
        except Mistake:
            return None

    def _ends(self) -> list[Ideal]:
        objectives = self.problem.plant.objectives
        table = np.where(np.abs(self.table) > 1e-6 * self.noises, self.table, 0.0)
        ends = zip(objectives, table.min(axis=0), table.max(axis=0), self.noises, strict=True)
        return [_ideal(goal, float(low), float(high), float(same)) for goal, low, high, same in ends]


def _ideal(goal: Objective, low: float, high: float, same: float) -> Ideal:
    best = goal.best.values[0] if goal.best else goal.sign * low + 0.0
    worst = goal.worst.values[0] if goal.worst else goal.sign * high + 0.0
    spread = goal.sign * (worst - best)
    if (stated := goal.best or goal.worst) and spread < -same:
        message = f"the best `{goal.name}`, {exact(best)}, is worse than its worst, {exact(worst)}"
        hint = "One of the two is computed from the model. State both, or neither."
        raise Mistake(Code.BEST_AND_WORST, stated.span, message, hint)
    return Ideal(best, worst, bool(spread <= same))


def in_common_units(costs: Sequence[Floats], ideals: Sequence[Ideal]) -> Floats:
    """The sum of the costs, each over its own range."""
    spans = [max(abs(ideal.best), 1.0) if ideal.held else abs(ideal.worst - ideal.best) for ideal in ideals]
    total: Floats = np.sum([cost / span for cost, span in zip(costs, spans, strict=True)], axis=0)
    return total
