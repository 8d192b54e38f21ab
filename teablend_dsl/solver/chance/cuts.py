"""Solves a model with second-order cones by Kelley's cutting-plane method (1960).

A limit with a confidence says that the mean, less z standard deviations, keeps to its number. That is a cone.
Each cone that the last LP's solution violates is cut by tangents there. Every LP on the way is a relaxation,
so its optimum is a bound.
"""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, extremes
from teablend_dsl.formulation.algebra.program import Entries
from teablend_dsl.solver.chance import conic_guide
from teablend_dsl.solver.chance.tangents import Tangents, with_cuts
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.gaps import DEFAULT_GAP, gap_between
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.lp.continuous import solve_continuous
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, attempt, padded
from teablend_dsl.solver.scaling import Scaled, noise, scale

ROUNDS = 200

# A solution is sought within this part of each of the guide's amounts, by this many LPs.
_NEARNESS, _POLISHES = (1e-4, 1e-3), 4
# This many times a usual plan counts as unbounded.
_FAR = 1e5


class OuterApproximation:
    """`outer` is the linear model with the cuts so far. Its first rows and columns are those of the model."""

    def __init__(self, matrix: Matrix, cost: Floats) -> None:
        self._matrix, self.tangents = matrix, Tangents(matrix)
        self.outer = self.tangents.uncut()
        self.cost = padded(cost, self.outer.width)
        self.corner = Solution("stopped")
        """An optimal vertex of `outer`. Where Clarabel placed the cuts, it may violate the cones."""
        self.ties: Matrix | None = None
        """Where Clarabel found the optimum: the model restricted to the solutions that can tie with it."""

    def solve_relaxation(self, clock: Clock) -> Solution:
        """With integer columns taken as continuous."""
        if not conic_guide.applies_to(self._matrix):
            self._gather(clock)
        found = self.converge(clock)
        if found.status != "unbounded":
            return found
        # The LP relaxation is unbounded, but the cone constraints may still bound it.
        reach = padded(np.where(self._matrix.amounts, 1 / self._matrix.sizes, 0.0), self.outer.width)
        self.outer = self.outer.capped(reach, _FAR * len(reach))
        found = self.converge(clock)
        is_far = found.exists and reach @ found.values > 0.5 * _FAR * len(reach)
        return Solution("unbounded") if is_far and self.cost @ found.values < 0 else found

    def _gather(self, clock: Clock) -> None:
        """Finds most of the cuts cheaply, warm-starting each LP from the last."""
        scaled = scale(self.outer.relaxed(), self.cost)
        run, found_cuts = HighsModel(scaled.matrix, scaled.cost, clock), []
        for _ in range(ROUNDS):
            if (found := run.solve(retries=False)).status != "optimal":
                break
            values = found.values * scaled.columns
            if not (cuts := self.tangents.cuts(values)):
                break
            found_cuts.append(cuts)
            add_cuts(run, cuts, scaled)
        self.add(found_cuts)

    def converge(self, clock: Clock, whole: Floats | None = None) -> Solution:
        """The optimum with the integer columns relaxed, or else fixed at `whole`."""
        if conic_guide.applies_to(self._matrix) and (guided := self._guided(clock, whole)):
            return guided
        for _ in range(ROUNDS):
            found = self.corner = solve_continuous(self._linear(whole), self.cost, clock)
            if not found.exists or not self.cut_off(found.values):
                return found
        raise SolverError("the cuts for a limit `with` a confidence do not close in")

    def _linear(self, whole: Floats | None) -> Matrix:
        return (self.outer if whole is None else self.outer.fixed(self.outer.integer, whole)).relaxed()

    def _guided(self, clock: Clock, whole: Floats | None) -> Solution | None:
        """Two LPs in place of hundreds: one for a bound, and one close to the guide for a solution."""
        matrix = self._matrix
        held = matrix if whole is None else matrix.fixed(matrix.integer, whole[: matrix.width])
        if not (guide := conic_guide.guide(held, self.cost[: matrix.width], clock)):
            return None
        self.add([self.tangents.of_norms(guide.slopes)])
        self.corner = solve_continuous(self._linear(whole), self.cost, clock)
        if not self.corner.exists or not self.tangents.cuts(self.corner.values):
            return self.corner
        if not len(guide.values):
            return None
        at = padded(np.where(guide.is_unused, 0.0, guide.values), self.outer.width)
        near, varies = self._linear(whole), np.isin(np.arange(len(at)), self.tangents.columns)
        for nearness in _NEARNESS:
            reach = np.where(varies, nearness * at, np.inf)
            boxed = near._replace(
                lower=np.maximum(near.lower, at - reach), upper=np.minimum(near.upper, at + reach)
            )
            for _ in range(_POLISHES):
                boxed = with_cuts(boxed, [self.tangents.of_norms(self.tangents.slopes(at)[-1])])
                if not (found := attempt(solve_continuous, boxed, self.cost, clock)).exists:
                    break
                if not self.tangents.cuts(at := found.values):
                    self.ties = None if matrix.integer.any() else self._with_curved_recipes_held(at)
                    gap = gap_between(float(self.cost @ at), self.corner.bound)
                    rounding = 100 * noise(boxed, self.cost, at)
                    if gap <= DEFAULT_GAP or self.cost @ at - self.corner.bound <= rounding:
                        return Solution("optimal", at, self.corner.bound)
                    return Solution("feasible", at, self.corner.bound, gap=gap)
        return None

    def _with_curved_recipes_held(self, values: Floats) -> Matrix:
        """A norm with a positive dual is curved on every side, so its flows are the same in all ties."""
        matrix, (_, roots, _) = self._matrix, self.tangents.slopes(values)
        worth = np.abs(self.corner.duals[self.tangents.limits]) * roots
        is_dear = worth > noise(self.outer, self.cost, values)
        is_held = np.zeros(matrix.width, bool)
        is_held[self.tangents.columns_under(is_dear)] = True
        is_settled = np.array([is_held[each.columns].all() for each in matrix.cones])
        is_held[self.tangents.roots[is_settled]] = True
        at = values[: matrix.width].copy()
        at[self.tangents.roots[~is_dear]] = roots[~is_dear]
        moving = tuple(each for each, settled in zip(matrix.cones, is_settled, strict=True) if not settled)
        return matrix.fixed(is_held, at)._replace(cones=moving)

    def cut_off(self, values: Floats, *, everywhere: bool = False) -> bool:
        """Adds tangents of the cones that these values violate, or of all. False if there are none."""
        cuts = self.tangents.cuts(values, everywhere=everywhere)
        self.add([cuts] if cuts else [])
        return cuts is not None

    def add(self, found: Sequence[Entries]) -> None:
        self.outer = with_cuts(self.outer, found)


def add_cuts(run: HighsModel, cuts: Entries, scaled: Scaled) -> None:
    """To a run of the scaled model. Each is scaled so that its largest coefficient is 1."""
    weights = cuts.values * scaled.columns[cuts.columns]
    _, most = extremes(cuts.rows, np.abs(weights), cuts.rows[-1] + 1)
    run.add_rows(cuts.rows, cuts.columns, weights / most[cuts.rows], np.zeros(len(most)))
