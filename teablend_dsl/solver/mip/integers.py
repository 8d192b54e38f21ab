"""Solves a MILP with HiGHS, and checks both its integrality and its proof.

HiGHS takes 1e-6 for an integer, which lets material through a big-M row unpaid. So the integer columns of
each solution are rounded and fixed, and the LP is solved again. If that costs more, we branch on the column
that leaks most.

HiGHS also loses a few optima: in presolve (its issues 3073 and 3094), and without presolve through an invalid
cut on a binary column's bound (issue 3170). The two faults seldom strike the same model, so a quick verdict
stands only once a search of the other kind, with another random seed, has failed to beat it.
"""

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Mask, extremes
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import DEFAULT_GAP, gap_between
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.continuous import solve_continuous
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt, cheapest, padded
from teablend_dsl.solver.mip import blocks, neighbourhoods
from teablend_dsl.solver.mip.patience import has_few_steps, has_gained, most_nodes
from teablend_dsl.solver.scaling import Scaled, is_badly_scaled, scale, with_tiny_costs
from teablend_dsl.solver.sizes import fitted_to_largest, fitted_to_misses, outgrows, without_noise

# In scaled units, where a usual cost is about 65,000.
_ROUNDING = 1e-3
_DEEPEST = 60
_NODES_WITHOUT_PROOF = 500
_LEAST_FOR_FEASIBILITY_JUMP = 2_000
# A verdict is confirmed if it took this many seconds at most.
CHEAP_SECONDS = 5.0
_MOST_ATTEMPTS = 4
# Tighter than the default, so that a large cost that no choice moves cannot hide the choices.
_CONFIRMING_GAP = 1e-10
# A search that confirms an optimum has nothing to gain from looking for solutions.
_WITHOUT_HEURISTICS: dict[str, float] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# A search is given no amount smaller than this part of the largest.
_SMALLEST = 1e-5


def solve_integers(matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = ()) -> Solution:
    """The status "unbounded" may also mean infeasible."""
    if matrix.guessed.any():
        guide = attempt(solve_continuous, matrix.without_integer_rows(), cost, clock)
        if guide.exists:
            matrix = fitted_to_largest(matrix, guide.values) or matrix
    search = _Search.of(matrix, cost)
    found = search.best(clock, seeds)
    if found.status == "optimal" and outgrows(matrix, found.values):
        # The sizes came from an LP with no lots. A search at far too small a scale loses optima.
        matrix = fitted_to_largest(matrix, found.values) or matrix
        search = _Search.of(matrix, cost)
        found = search.best(clock, [found])
    if found.status == "optimal" and (paid := with_tiny_costs(matrix, cost, found.values)) is not None:
        found = _Search.of(matrix, cost, paid).best(clock, [found])
    if found.status == "optimal" and is_badly_scaled(search.scaled.matrix):
        return found._replace(status="feasible", gap=np.inf)
    return found


def settled(matrix: Matrix, cost: Floats, clock: Clock, values: Floats) -> Solution:
    """The best solution that has these integer columns, rounded."""
    seeds = [Solution("feasible", padded(values, matrix.width))]
    return solve_continuous(matrix.with_whole_numbers(values), cost, clock.with_grace(), seeds, warm=True)


class _Search(NamedTuple):
    matrix: Matrix
    cost: Floats
    scaled: Scaled
    attempt_number: int = 0
    """Each has its own random seed, and every other one runs without presolve."""
    is_a_look: bool = False
    """Just past the root, and with none of HiGHS's heuristics."""

    @staticmethod
    def of(matrix: Matrix, cost: Floats, paid: Mask | None = None) -> "_Search":
        smallest = _SMALLEST * matrix.sizes[matrix.amounts].max(initial=0.0)
        sizes = np.where(matrix.amounts, np.maximum(matrix.sizes, smallest), matrix.sizes)
        return _Search(matrix, cost, scale(matrix._replace(sizes=sizes), cost, paid))

    @property
    def _rounding(self) -> float:
        return _ROUNDING / self.scaled.cost_factor

    def best(self, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        start = cheapest(
            [self._settled(clock, seed.values) for seed in seeds if not seed.is_relaxed], self.cost
        )
        bound = -np.inf
        if neighbourhoods.applies_to(self.matrix) or blocks.applies_to(self.matrix):
            began = time.monotonic()
            start, bound = self._by_heuristics(clock, start, seeds)
            if start.status == "infeasible":
                return start
            if start.exists and self.cost @ start.values - bound <= self._rounding + clock.gap * abs(bound):
                return self._with_gap(start._replace(bound=bound))
            if start.exists and not self._is_worth_a_tree(clock, time.monotonic() - began):
                return self._unproved(start, bound)
        if start.exists and self._needs_a_look(clock):
            start, bound, is_promising = self._look_at_root(clock, start, bound)
            if not is_promising:
                return self._unproved(start, bound)
        found = self._confirmed(clock, start)
        if found.status == "unbounded" or not (best := cheapest([found, start], self.cost)).exists:
            return found
        status = found.status if found.exists else "feasible"
        return self._with_gap(best._replace(status=status, bound=max(bound, found.bound)))

    def _is_worth_a_tree(self, clock: Clock, took: float) -> bool:
        """Whether the whole model would get past its first relaxation with the effort that is left."""
        return clock.wants_proof and clock.left >= took and most_nodes(self.matrix, clock, True) > 0

    def _needs_a_look(self, clock: Clock) -> bool:
        return bool(self.matrix.blocks) and clock.stop is Stop.STALL and not has_few_steps(self.matrix)

    def _look_at_root(self, clock: Clock, start: Solution, bound: float) -> tuple[Solution, float, bool]:
        """The incumbent and the bound after it, and whether a tree may close their gap."""
        if not (look := self._replace(is_a_look=True)._branch(clock, start, depth=0)).exists:
            return start, bound, True
        best, nearer = cheapest([look, start], self.cost), max(bound, look.bound)
        before, after = float(self.cost @ start.values) - bound, float(self.cost @ best.values) - nearer
        return best, nearer, has_gained(before, after)

    def _unproved(self, found: Solution, bound: float) -> Solution:
        return self._with_gap(found._replace(status="feasible", bound=bound))

    def _settled(self, clock: Clock, values: Floats) -> Solution:
        return attempt(settled, self.matrix, self.cost, clock, values)

    def _by_heuristics(
        self, clock: Clock, start: Solution, seeds: Sequence[Solution]
    ) -> tuple[Solution, float]:
        """A better incumbent, and a bound for the whole model."""
        scaled = self.scaled
        first = scaled.seed(start) if start.exists else start
        step = clock.share(0.98 if self.matrix.blocks else 0.9).scaled(scaled.columns)
        if blocks.applies_to(self.matrix):
            rough = blocks.block_by_block(scaled.matrix, scaled.cost, step, first)
        else:
            rough = neighbourhoods.search_neighbourhoods(
                scaled.matrix, scaled.cost, step, first, [scaled.seed(seed) for seed in seeds]
            )
        if rough.exists:
            start = cheapest([start, self._settled(clock, rough.values)], self.cost)
        return rough if rough.status == "infeasible" else start, rough.bound / scaled.cost_factor

    def _with_gap(self, found: Solution) -> Solution:
        value = float(self.cost @ found.values)
        gap = gap_between(value, found.bound) if value - found.bound > 2 * self._rounding else 0.0
        is_proved = found.status == "optimal" and gap <= 1.1 * DEFAULT_GAP
        return found._replace(status="optimal" if is_proved else "feasible", gap=gap)

    def _confirmed(self, clock: Clock, start: Solution) -> Solution:
        began = time.monotonic()
        found = self._branch(clock, start, depth=0)
        took = time.monotonic() - began
        for attempt_number in range(1, _MOST_ATTEMPTS):
            best = cheapest([found, start], self.cost)
            is_refuted = start.exists and found.status == "infeasible"
            is_verdict = found.status in ("optimal", "infeasible", "unbounded")
            if is_refuted:
                step = clock
            elif is_verdict and took <= CHEAP_SECONDS and clock.gap <= DEFAULT_GAP:
                step = (
                    clock.share(0.5, 1 + 2 * took).as_hard_limit().with_gap(min(clock.gap, _CONFIRMING_GAP))
                )
            else:
                break
            other = attempt(self._replace(attempt_number=attempt_number)._branch, step, best, depth=0)
            if not other.exists and not is_refuted:
                break
            if found.status == "unbounded" and other.status != "optimal":
                break
            if found.exists and self.cost @ (found.values - other.values) <= self._slack(found.values):
                break
            if other.status == "feasible" and step is not clock:
                other = self._replace(attempt_number=attempt_number)._branch(clock, other, depth=0)
            found = other
        return found

    def _slack(self, values: Floats) -> float:
        """Two costs that differ by less than this are the same."""
        return 1e-3 * self._rounding + 1e-11 * float(np.abs(self.cost) @ np.abs(values))

    def _has_plan(self, start: Solution) -> bool:
        """A single recipe has no search of its own before this one, and a plan for it comes at once."""
        return start.exists or len(self.matrix.blocks) == 1

    def _run(self, clock: Clock, start: Solution) -> Solution:
        scaled = self.scaled
        inner = scaled.matrix._replace(
            lower=self.matrix.lower / scaled.columns, upper=self.matrix.upper / scaled.columns
        )
        # Presolve crashes on very unequal numbers (HiGHS issue 2866), and feasibility jump without it (3262).
        sizes = np.abs(inner.values)
        presolve = self.attempt_number % 2 == 0 and bool(
            sizes.max(initial=0.0) < 1e9 * sizes.min(initial=np.inf)
        )
        run = HighsModel(
            inner,
            scaled.cost,
            clock.share(0.95).scaled(scaled.columns),
            presolve="choose" if presolve else "off",
            mip_heuristic_run_feasibility_jump=presolve and len(sizes) >= _LEAST_FOR_FEASIBILITY_JUMP,
            random_seed=self.attempt_number,
        )
        if not clock.wants_proof:
            run.set(mip_max_nodes=_NODES_WITHOUT_PROOF)
        elif (nodes := most_nodes(self.matrix, clock, self._has_plan(start), self.is_a_look)) < math.inf:
            run.set(mip_max_nodes=max(int(nodes), 1))
        if start.exists and (self.attempt_number or self.is_a_look):
            run.set(**_WITHOUT_HEURISTICS)
        run.show_progress()
        if start.exists:
            values = start.values / scaled.columns
            run.start_from(values, inner.activity(values))
        found = run.solve()
        if not found.exists:
            return found
        return Solution(found.status, found.values * scaled.columns, found.bound / scaled.cost_factor)

    def _branch(self, clock: Clock, start: Solution, depth: int) -> Solution:
        matrix, cost = self.matrix, self.cost
        rough = self._run(clock, start)
        if not rough.exists:
            return rough
        exact = settled(matrix, cost, clock, rough.values)
        if exact.status == "unbounded":
            return exact
        slack = self._rounding + 1e-8 * float(np.abs(cost) @ np.abs(rough.values))
        if exact.exists and (rough.status == "feasible" or cost @ (exact.values - rough.values) <= slack):
            return exact._replace(status=rough.status, bound=rough.bound)
        if not clock.left or depth == _DEEPEST:
            if clock.left and not exact.exists:
                raise SolverError("its solution does not hold once the whole numbers are rounded")
            return exact._replace(status="feasible" if exact.exists else "stopped", bound=rough.bound)
        if (leaking := self._most_leaking(rough.values)) is not None:
            return self._branch_on(clock, leaking, rough, exact, depth)
        whole = np.where(matrix.integer, np.round(rough.values), rough.values)
        if finer := fitted_to_misses(matrix._replace(sizes=self.scaled.matrix.sizes), whole):
            # The search overlooked a small amount, such as a tiny floor on a demand.
            return self._replace(scaled=scale(finer, cost))._branch(clock, exact, depth + 1)
        # The search and the LP have slightly different tolerances.
        return (exact if exact.exists else Solution("feasible", without_noise(matrix, whole)))._replace(
            status=rough.status, bound=rough.bound
        )

    def _most_leaking(self, values: Floats) -> int | None:
        """The column that lets the most through by being not quite whole."""
        matrix, inner = self.matrix, self.scaled.matrix
        _, reach = extremes(inner.columns, np.abs(inner.values), inner.width)
        is_free = matrix.integer & (matrix.lower < values) & (values < matrix.upper)
        leaks = np.where(is_free, np.abs(values - np.round(values)) * reach, 0.0)
        return int(leaks.argmax()) if leaks.max() > 1e-7 else None

    def _branch_on(self, clock: Clock, column: int, rough: Solution, exact: Solution, depth: int) -> Solution:
        matrix, chosen = self.matrix, np.arange(self.matrix.width) == column
        sides = [
            matrix._replace(lower=np.where(chosen, np.ceil(rough.values), matrix.lower)),
            matrix._replace(upper=np.where(chosen, np.floor(rough.values), matrix.upper)),
        ]
        ends = [self._replace(matrix=side)._branch(clock, Solution("stopped"), depth + 1) for side in sides]
        bounds = [max(end.bound, rough.bound) for end in ends if end.status != "infeasible"]
        best = cheapest([exact, *ends], self.cost)
        if not best.exists:
            return Solution("stopped" if bounds else "infeasible")
        proved = all(end.status in ("optimal", "infeasible") for end in ends)
        return best._replace(
            status="optimal" if proved else "feasible", bound=min(bounds, default=rough.bound)
        )
