"""Second-order cones together with integer columns, by outer approximation (Duran and Grossmann, 1986).

The MILP over the cuts so far gives a bound and a choice of integers. With those fixed, the continuous problem
gives an incumbent and further cuts. This repeats until the two meet.
"""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.chance.cuts import ROUNDS, OuterApproximation
from teablend_dsl.solver.chance.tangents import with_cuts
from teablend_dsl.solver.clock import Clock, Stop
from teablend_dsl.solver.gaps import DEFAULT_GAP, gap_between
from teablend_dsl.solver.matrix import Matrix, Solution, attempt, cheapest, padded
from teablend_dsl.solver.mip.blocks import step_sizes
from teablend_dsl.solver.mip.diving import round_binaries
from teablend_dsl.solver.mip.integers import solve_integers

# The parts by which a heuristic overstates each norm, and how often it tries one of them.
_MARGINS, _TRIES = (0.01, 0.05, 0.2), 4
# In a large model, each flow of a first incumbent in steps stays within this part of the relaxation's.
_NEAR = 0.2


def solve_cones(matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution]) -> Solution:
    if conic_guide.applies_to(matrix) and not matrix.blocks:
        clock = clock.with_default_limit()
    approximation = OuterApproximation(matrix, cost)
    found = approximation.solve_relaxation(clock)
    if found.exists and matrix.integer.any():
        found = _IntegerSearch(matrix, approximation, found).solve(clock, seeds)
    values = found.values[: matrix.width]
    return Solution(found.status, values, found.bound, face=approximation.ties, gap=found.gap)


class _IntegerSearch:
    def __init__(self, matrix: Matrix, approximation: OuterApproximation, relaxed: Solution) -> None:
        self._matrix, self._cuts, self._relaxed = matrix, approximation, relaxed
        self._tangents, self._cost = approximation.tangents, approximation.cost
        self._is_large = conic_guide.applies_to(matrix)

    def solve(self, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        if self._matrix.blocks and not self._is_large:
            self._cuts.add(self._tangents.fan(self._relaxed.values))
        best, bound = self._first_incumbent(clock, seeds), self._relaxed.bound
        if best.exists and not clock.wants_proof:
            return best._replace(status="feasible", bound=bound, gap=self._gap(best, bound))
        if self._is_large:
            self._cuts.cut_off(self._relaxed.values, everywhere=True)
        return self._alternate(clock, best, bound)

    def _gap(self, best: Solution, bound: float) -> float:
        return gap_between(float(self._cost @ best.values), bound)

    def _with_integers_of(self, values: Floats, clock: Clock) -> Solution:
        return self._cuts.converge(clock, np.round(padded(values, len(self._cost))))

    def _first_incumbent(self, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        best = cheapest([self._with_integers_of(each.values, clock) for each in seeds], self._cost)
        if best.exists or not self._is_large:
            return best
        return self._in_steps_nearby(clock) if self._matrix.blocks else self._by_rounding(clock)

    def _alternate(self, clock: Clock, best: Solution, bound: float) -> Solution:
        for margin in islice(cycle(_MARGINS), ROUNDS):
            if best.exists:
                clock.progress.show(float(self._cost @ best.values), bound, best.values)
                if self._gap(best, bound) <= clock.gap:
                    break
            step = clock.share(0.6).describing(None)
            if not best.exists and self._matrix.blocks:
                best = self._with_margin(margin, step)
                if best.exists and not clock.wants_proof:
                    break
            master = solve_integers(self._cuts.outer, self._cost, step, [best] if best.exists else [])
            if not master.exists:
                best = best if best.exists else master
                break
            bound = max(bound, master.bound)
            is_cut = self._cuts.cut_off(master.values)
            found = self._with_integers_of(master.values, clock.with_grace()) if is_cut else master
            best = cheapest([best, found], self._cost)
            if not is_cut and master.status == "optimal":
                return best._replace(status="optimal", bound=bound, gap=master.gap)
            is_given_up = clock.stop is not Stop.TIME and self._matrix.blocks and master.status != "optimal"
            if not clock.left or (is_given_up and best.exists):
                break
        if not best.exists:
            return best
        gap = self._gap(best, bound)
        return best._replace(status="optimal" if gap <= DEFAULT_GAP else "feasible", bound=bound, gap=gap)

    def _by_rounding(self, clock: Clock) -> Solution:
        """Dives on the binary columns, with Clarabel solving each relaxation."""

        def guided(matrix: Matrix) -> Floats | None:
            guide = conic_guide.guide(matrix, self._cost[: matrix.width], clock)
            return np.where(guide.is_unused, 0.0, guide.values) if guide and len(guide.values) else None

        whole = round_binaries(self._matrix, self._relaxed.values[: self._matrix.width], guided)
        return Solution("stopped") if whole is None else self._with_integers_of(whole, clock)

    def _in_steps_nearby(self, clock: Clock) -> Solution:
        """So near to the relaxation's optimum, one tangent and a margin stand in for each cone."""
        matrix, tangents, at = self._matrix, self._tangents, self._relaxed.values[: self._matrix.width]
        is_curved = np.isin(np.arange(matrix.width), tangents.columns)
        reach = np.where(is_curved, _NEAR * at + 2 * step_sizes(matrix), np.inf)
        near = with_cuts(matrix.linear_part(), [tangents.of_norms(tangents.slopes(at)[-1])])._replace(
            lower=np.maximum(matrix.lower, at - reach), upper=np.minimum(matrix.upper, at + reach)
        )
        for margin in _MARGINS[1:]:
            step = clock.share(0.8).without_proof().describing(None)
            rough = attempt(solve_integers, self._inflated(near, margin), self._cost[: matrix.width], step)
            if not rough.exists:
                break
            if (found := self._with_integers_of(rough.values, clock.with_grace())).exists:
                return found
        return Solution("stopped")

    def _with_margin(self, margin: float, clock: Clock) -> Solution:
        """A recipe in steps has nothing to adjust once it violates a cone. So each norm is overstated."""
        for _ in range(_TRIES):
            inflated = self._inflated(self._cuts.outer, margin)
            if not (rough := attempt(solve_integers, inflated, self._cost, clock.without_proof())).exists:
                break
            self._cuts.cut_off(rough.values, everywhere=True)
            if (found := self._with_integers_of(rough.values, clock.with_grace())).exists:
                return found
        return Solution("stopped")

    def _inflated(self, model: Matrix, margin: float) -> Matrix:
        is_norm = np.isin(model.columns, self._tangents.roots) & (model.rows < self._matrix.height)
        return model._replace(values=np.where(is_norm, 1 + margin, 1.0) * model.values)
