"""Solves a model with chance limits, by a series of linear ones.

Each limit that the last solution misses is cut by tangents where that solution lies. Every model on the way
is a relaxation, so its optimum is a bound.
"""

from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, extremes
from teablend_dsl.formulation.algebra.program import Entries
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.chance.tangents import Tangents, with_cuts
from teablend_dsl.solver.clock import DEFAULT_GAP, Clock, gap_between
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.continuous import solve_continuous
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt, cheapest, padded
from teablend_dsl.solver.mip.blocks import step_sizes
from teablend_dsl.solver.mip.diving import round_binaries
from teablend_dsl.solver.mip.integers import solve_integers
from teablend_dsl.solver.scaling import noise, scale

_ROUNDS = 200
_MARGINS = (0.01, 0.05, 0.2)
# In a large model, each flow of a first solution in steps stays within this part of the relaxation's.
_NEAR = 0.2
# A solution is sought within this part of each of the guide's amounts, by this many LPs.
_NEARNESS, _POLISHES = (1e-4, 1e-3), 4
# This many times a usual plan counts as endless.
_FAR = 1e5


def solve_without_pools(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """Any model but one with shared mixes. The status "unbounded" may also mean infeasible."""
    if matrix.cones:
        cuts = OuterApproximation(matrix, cost)
        found = cuts.solve(clock.with_default_limit() if conic_guide.applies_to(matrix) else clock, seeds)
        values = found.values[: matrix.width]
        return Solution(found.status, values, found.bound, face=cuts.ties, gap=found.gap)
    if matrix.integer.any():
        return solve_integers(matrix, cost, clock, seeds)
    return solve_continuous(matrix, cost, clock, seeds, warm=warm)


class OuterApproximation:
    """`outer` is the linear model with the cuts so far. Its first rows and columns are those of the model."""

    def __init__(self, matrix: Matrix, cost: Floats) -> None:
        self._matrix, self._tangents = matrix, Tangents(matrix)
        self.outer = self._tangents.uncut()
        self.cost = padded(cost, self.outer.width)
        self.corner = Solution("stopped")
        """An optimum of `outer`. Where a guide placed the cuts, it may miss the limits."""
        self.ties: Matrix | None = None
        """Where a guide found the optimum: the model narrowed to the recipes that can tie with it."""

    def solve(self, clock: Clock, seeds: Sequence[Solution] = ()) -> Solution:
        if not conic_guide.applies_to(self._matrix):
            self._gather(clock)
        found = self._closed_in(clock)
        if found.status == "unbounded":
            # The limits' means alone leave it endless. Their spreads may not.
            reach = padded(np.where(self._matrix.amounts, 1 / self._matrix.sizes, 0.0), self.outer.width)
            self.outer = self.outer.capped(reach, _FAR * len(reach))
            found = self._closed_in(clock)
            if (
                found.exists
                and reach @ found.values > 0.5 * _FAR * len(reach)
                and self.cost @ found.values < 0
            ):
                return Solution("unbounded")
        if not (found.exists and self.outer.integer.any()):
            return found
        if self._matrix.blocks and not conic_guide.applies_to(self._matrix):
            self._add(self._tangents.fan(found.values))
        return self._with_integers(clock, seeds, found)

    def _gather(self, clock: Clock) -> None:
        """Finds most of the cuts cheaply, in one run that goes on from where it stood."""
        scaled = scale(self.outer.relaxed(), self.cost)
        run, found_cuts = HighsModel(scaled.matrix, scaled.cost, clock), []
        for _ in range(_ROUNDS):
            if (found := run.solve(retries=False)).status != "optimal":
                break
            values = found.values * scaled.columns
            if not (cuts := self._tangents.cuts(values)):
                break
            found_cuts.append(cuts)
            weights = cuts.values * scaled.columns[cuts.columns]
            _, most = extremes(cuts.rows, np.abs(weights), cuts.rows[-1] + 1)
            run.add_rows(cuts.rows, cuts.columns, weights / most[cuts.rows], np.zeros(len(most)))
        self._add(found_cuts)

    def _closed_in(self, clock: Clock, whole: Floats | None = None) -> Solution:
        """The optimum with the whole numbers relaxed, or else fixed at `whole`."""
        if conic_guide.applies_to(self._matrix) and (guided := self._guided(clock, whole)):
            return guided
        for _ in range(_ROUNDS):
            found = self.corner = solve_continuous(self._linear(whole), self.cost, clock)
            if not found.exists or not (cuts := self._tangents.cuts(found.values)):
                return found
            self._add([cuts])
        raise SolverError("the cuts for a limit `with` a confidence do not close in")

    def _linear(self, whole: Floats | None) -> Matrix:
        return (self.outer if whole is None else self.outer.fixed(self.outer.integer, whole)).relaxed()

    def _guided(self, clock: Clock, whole: Floats | None) -> Solution | None:
        """Two LPs in place of hundreds: one for a bound, and one close to the guide for a solution."""
        matrix = self._matrix
        held = matrix if whole is None else matrix.fixed(matrix.integer, whole[: matrix.width])
        if not (guide := conic_guide.guide(held, self.cost[: matrix.width], clock)):
            return None
        self._add([self._tangents.of_norms(guide.slopes)])
        self.corner = solve_continuous(self._linear(whole), self.cost, clock)
        if not self.corner.exists or not self._tangents.cuts(self.corner.values):
            return self.corner
        if not len(guide.values):
            return None
        at = padded(np.where(guide.is_unused, 0.0, guide.values), self.outer.width)
        near, varies = self._linear(whole), np.isin(np.arange(len(at)), self._tangents.columns)
        for nearness in _NEARNESS:
            reach = np.where(varies, nearness * at, np.inf)
            boxed = near._replace(
                lower=np.maximum(near.lower, at - reach), upper=np.minimum(near.upper, at + reach)
            )
            for _ in range(_POLISHES):
                boxed = with_cuts(boxed, [self._tangents.of_norms(self._tangents.slopes(at)[-1])])
                if not (found := attempt(solve_continuous, boxed, self.cost, clock)).exists:
                    break
                if not self._tangents.cuts(at := found.values):
                    self.ties = None if matrix.integer.any() else self._with_curved_recipes_held(at)
                    gap = gap_between(float(self.cost @ at), self.corner.bound)
                    rounding = 100 * noise(boxed, self.cost, at)
                    if gap <= DEFAULT_GAP or self.cost @ at - self.corner.bound <= rounding:
                        return Solution("optimal", at, self.corner.bound)
                    return Solution("feasible", at, self.corner.bound, gap=gap)
        return None

    def _with_curved_recipes_held(self, values: Floats) -> Matrix:
        """A limit that costs something curves away on every side, so no other recipe ties with its own."""
        matrix, (_, roots, _) = self._matrix, self._tangents.slopes(values)
        worth = np.abs(self.corner.duals[self._tangents.limits]) * roots
        is_dear = worth > noise(self.outer, self.cost, values)
        is_held = np.zeros(matrix.width, bool)
        is_held[self._tangents.columns_under(is_dear)] = True
        is_settled = np.array([is_held[each.columns].all() for each in matrix.cones])
        is_held[self._tangents.roots[is_settled]] = True
        at = values[: matrix.width].copy()
        at[self._tangents.roots[~is_dear]] = roots[~is_dear]
        moving = tuple(each for each, settled in zip(matrix.cones, is_settled, strict=True) if not settled)
        return matrix.fixed(is_held, at)._replace(cones=moving)

    def _rounded(self, clock: Clock, relaxed: Solution) -> Solution:
        """A first solution, by settling the yes/no choices on the guide's own answers."""

        def guided(matrix: Matrix) -> Floats | None:
            guide = conic_guide.guide(matrix, self.cost[: matrix.width], clock)
            return np.where(guide.is_unused, 0.0, guide.values) if guide and len(guide.values) else None

        whole = round_binaries(self._matrix, relaxed.values[: self._matrix.width], guided)
        return (
            Solution("stopped") if whole is None else self._closed_in(clock, padded(whole, self.outer.width))
        )

    def _weighed_near(self, clock: Clock, relaxed: Solution) -> Solution:
        """A first solution in steps. So near to the relaxation, one tangent and a margin do for each root."""
        matrix, tangents, at = self._matrix, self._tangents, relaxed.values[: self._matrix.width]
        is_curved = np.isin(np.arange(matrix.width), tangents.columns)
        reach = np.where(is_curved, _NEAR * at + 2 * step_sizes(matrix), np.inf)
        near = with_cuts(matrix.linear_part(), [tangents.of_norms(tangents.slopes(at)[-1])])._replace(
            lower=np.maximum(matrix.lower, at - reach), upper=np.minimum(matrix.upper, at + reach)
        )
        for margin in _MARGINS[1:]:
            step = clock.share(0.8).without_proof().watching(None)
            rough = attempt(
                solve_integers, self._with_inflated_cones(near, margin), self.cost[: matrix.width], step
            )
            if not rough.exists:
                break
            whole = np.round(padded(rough.values, self.outer.width))
            if (found := self._closed_in(clock.with_grace(), whole)).exists:
                return found
        return Solution("stopped")

    def _with_inflated_cones(self, model: Matrix, margin: float) -> Matrix:
        """Each limit takes its spread for larger than it is."""
        is_root = np.isin(model.columns, self._tangents.roots) & (model.rows < self._matrix.height)
        return model._replace(values=np.where(is_root, 1 + margin, 1.0) * model.values)

    def _with_margin(self, margin: float, clock: Clock) -> Solution:
        """Steps leave nothing to adjust once a cut is missed. So the first search overstates each spread."""
        for _ in range(_POLISHES):
            wary = self._with_inflated_cones(self.outer, margin)
            if not (rough := attempt(solve_integers, wary, self.cost, clock.without_proof())).exists:
                break
            if cuts := self._tangents.cuts(rough.values, everywhere=True):
                self._add([cuts])
            if (found := self._closed_in(clock.with_grace(), np.round(rough.values))).exists:
                return found
        return Solution("stopped")

    def _with_integers(self, clock: Clock, seeds: Sequence[Solution], relaxed: Solution) -> Solution:
        width, bound = self.outer.width, relaxed.bound
        best = cheapest(
            [self._closed_in(clock, np.round(padded(each.values, width))) for each in seeds], self.cost
        )
        if not best.exists and conic_guide.applies_to(self._matrix):
            best = (self._weighed_near if self._matrix.blocks else self._rounded)(clock, relaxed)
        if best.exists and not clock.wants_proof:
            return best._replace(
                status="feasible", bound=bound, gap=gap_between(float(self.cost @ best.values), bound)
            )
        if conic_guide.applies_to(self._matrix) and (
            cuts := self._tangents.cuts(relaxed.values, everywhere=True)
        ):
            self._add([cuts])
        for margin in islice(cycle(_MARGINS), _ROUNDS):
            if best.exists:
                clock.show(float(self.cost @ best.values), bound, best.values)
                if gap_between(float(self.cost @ best.values), bound) <= clock.gap:
                    break
            step = clock.share(0.6).watching(None)
            if not best.exists and self._matrix.blocks:
                best = self._with_margin(margin, step)
                if best.exists and not clock.wants_proof:
                    break
            rough = solve_integers(self.outer, self.cost, step, [best] if best.exists else [])
            if not rough.exists:
                if not best.exists:
                    return rough
                break
            bound = max(bound, rough.bound)
            if not (cuts := self._tangents.cuts(rough.values)):
                best = cheapest([best, rough], self.cost)
                if rough.status == "optimal":
                    return best._replace(status="optimal", bound=bound, gap=rough.gap)
            else:
                self._add([cuts])
                best = cheapest(
                    [best, self._closed_in(clock.with_grace(), np.round(rough.values))], self.cost
                )
            if not clock.left:
                break
        if not best.exists:
            return best
        gap = gap_between(float(self.cost @ best.values), bound)
        return best._replace(status="optimal" if gap <= DEFAULT_GAP else "feasible", bound=bound, gap=gap)

    def _add(self, found: Sequence[Entries]) -> None:
        self.outer = with_cuts(self.outer, found) if found else self.outer
