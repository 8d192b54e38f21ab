"""Solves a model with chance limits, by a series of linear ones.

Such a limit holds a column t at or above the root of the sum of the squares of some y. That is the same as
giving each y a column w with y * y <= w * t, and holding the sum of the w to t (Vielma, Dunning, Huchette and
Lubin, 2017). Each of those curves is cut by its tangent where the last solution lies, which closes in far
faster than tangents of the whole root do. Every model on the way is a relaxation, so its optimum is a bound.
"""

from collections.abc import Sequence

import numpy as np

from teablend_dsl.formulation.arrays import Floats, extremes, sums
from teablend_dsl.formulation.program import Entries
from teablend_dsl.solver.clock import DEFAULT_GAP, Clock, gap_between
from teablend_dsl.solver.continuous import solve_continuous
from teablend_dsl.solver.highs import Run
from teablend_dsl.solver.integers import solve_integers
from teablend_dsl.solver.matrix import Matrix, Solution, SolverError, cheapest, padded
from teablend_dsl.solver.scaling import scale

# A limit may be missed by this part of its terms. The audit allows a hundred times as much.
_MISSED = 1e-8
_ROUNDS = 200
_FAINT = 1e-6
# This many times a usual plan counts as endless.
_FAR = 1e5


def solve_convex(
    matrix: Matrix, cost: Floats, clock: Clock, seeds: Sequence[Solution] = (), *, warm: bool = False
) -> Solution:
    """Any model but one with shared mixes. The status "unbounded" may also mean infeasible."""
    if matrix.spreads:
        found = Cuts(matrix, cost).solve(clock, seeds)
        values = found.values[: matrix.width]
        return Solution(found.status, values, found.bound, gap=found.gap)
    if matrix.integer.any():
        return solve_integers(matrix, cost, clock, seeds)
    return solve_continuous(matrix, cost, clock, seeds, warm=warm)


class Cuts:
    """`outer` is the linear model with the cuts so far. Its first rows and columns are those of the model."""

    def __init__(self, matrix: Matrix, cost: Floats) -> None:
        spreads, self._matrix = matrix.spreads, matrix
        counts = [int(each.terms.max()) + 1 for each in spreads]
        firsts = np.cumsum([0, *counts])
        self._terms = np.concatenate(
            [each.terms + first for each, first in zip(spreads, firsts, strict=False)]
        )
        self._columns = np.concatenate([each.columns for each in spreads])
        self._weights = np.concatenate([each.weights for each in spreads])
        self._spread_of = np.repeat(np.arange(len(spreads)), counts)
        self._roots = np.array([each.column for each in spreads])
        self._limits = np.array([each.row for each in spreads])
        self._squares = matrix.width + np.arange(firsts[-1])
        outer = matrix.linear_part().with_columns(matrix.sizes[self._roots][self._spread_of])
        self.outer = outer.with_rows(np.full(len(spreads), -np.inf), np.zeros(len(spreads))).with_entries(
            matrix.height + np.append(self._spread_of, np.arange(len(spreads))),
            np.append(self._squares, self._roots),
            np.append(np.ones(len(self._squares)), -np.ones(len(spreads))),
        )
        self.cost = padded(cost, self.outer.width)

    def solve(self, clock: Clock, seeds: Sequence[Solution] = ()) -> Solution:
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
        return self._with_integers(clock, seeds) if found.exists and self.outer.integer.any() else found

    def _gather(self, clock: Clock) -> None:
        """Finds most of the cuts cheaply, in one run that goes on from where it stood."""
        scaled = scale(self.outer.relaxed(), self.cost)
        run, found_cuts = Run(scaled.matrix, scaled.cost, clock), []
        for _ in range(_ROUNDS):
            if (found := run.solve(retries=False)).status != "optimal":
                break
            values = found.values * scaled.columns
            if not (cuts := self._cuts(values)):
                break
            found_cuts.append(cuts)
            weights = cuts.values * scaled.columns[cuts.columns]
            _, most = extremes(cuts.rows, np.abs(weights), cuts.rows[-1] + 1)
            run.add_rows(cuts.rows, cuts.columns, weights / most[cuts.rows], np.zeros(len(most)))
        self._add(found_cuts)

    def _closed_in(self, clock: Clock, whole: Floats | None = None) -> Solution:
        """The optimum with the whole numbers relaxed, or else fixed at `whole`."""
        for _ in range(_ROUNDS):
            outer = self.outer if whole is None else self.outer.fixed(self.outer.integer, whole)
            found = solve_continuous(outer.relaxed(), self.cost, clock)
            if not found.exists or not (cuts := self._cuts(found.values)):
                return found
            self._add([cuts])
        raise SolverError("the cuts for a limit `with` a confidence do not close in")

    def _with_integers(self, clock: Clock, seeds: Sequence[Solution]) -> Solution:
        width, bound = self.outer.width, -np.inf
        best = cheapest(
            [self._closed_in(clock, np.round(padded(each.values, width))) for each in seeds], self.cost
        )
        for _ in range(_ROUNDS):
            rough = solve_integers(self.outer, self.cost, clock.share(0.6), [best] if best.exists else [])
            if not rough.exists:
                if not best.exists:
                    return rough
                break
            bound = max(bound, rough.bound)
            if not (cuts := self._cuts(rough.values)):
                best = cheapest([best, rough], self.cost)
                if rough.status == "optimal":
                    return best._replace(status="optimal", bound=bound, gap=rough.gap)
            else:
                self._add([cuts])
                best = cheapest(
                    [best, self._closed_in(clock.with_grace(), np.round(rough.values))], self.cost
                )
            if not clock.left or (
                best.exists and gap_between(float(self.cost @ best.values), bound) <= clock.gap
            ):
                break
        if not best.exists:
            return best
        gap = gap_between(float(self.cost @ best.values), bound)
        return best._replace(status="optimal" if gap <= DEFAULT_GAP else "feasible", bound=bound, gap=gap)

    def _cuts(self, values: Floats) -> Entries | None:
        """Tangents for each limit that these values miss, once its spread is taken as it truly is."""
        matrix = self._matrix
        parts = sums(self._terms, self._weights * values[self._columns], len(self._squares))
        roots = np.sqrt(sums(self._spread_of, parts**2, len(self._roots)))
        true = values[: matrix.width].copy()
        true[self._roots] = roots
        activity = matrix.activity(true)
        miss = np.maximum(matrix.row_lower - activity, activity - matrix.row_upper)[self._limits]
        size = sums(matrix.rows, np.abs(matrix.values * true[matrix.columns]), matrix.height)[self._limits]
        is_missed = (miss > _MISSED * size) & (roots - values[self._roots] > _MISSED * roots)
        slopes = parts / np.where(roots > 0, roots, 1.0)[self._spread_of]
        # Where the solution already lies on a curve, its tangent would add nothing.
        depth = 2 * slopes * parts - slopes**2 * values[self._roots][self._spread_of] - values[self._squares]
        is_cut = (
            is_missed[self._spread_of] & (slopes > _FAINT) & (depth > 0.01 * _MISSED * roots[self._spread_of])
        )
        if not is_cut.any():
            return None
        row_of, entries, new = np.cumsum(is_cut) - 1, is_cut[self._terms], np.arange(is_cut.sum())
        rows = np.concatenate([row_of[self._terms[entries]], new, new])
        columns = np.concatenate(
            [self._columns[entries], self._roots[self._spread_of[is_cut]], self._squares[is_cut]]
        )
        weights = np.concatenate(
            [(2 * slopes[self._terms] * self._weights)[entries], -(slopes[is_cut] ** 2), -np.ones(len(new))]
        )
        keys, which = np.unique(rows * self.outer.width + columns, return_inverse=True)
        return Entries(*np.divmod(keys, self.outer.width), sums(which, weights, len(keys)))

    def _add(self, found: Sequence[Entries]) -> None:
        if not found:
            return
        firsts = np.cumsum([0, *(cuts.rows[-1] + 1 for cuts in found)])
        self.outer = self.outer.with_rows(np.full(firsts[-1], -np.inf), np.zeros(firsts[-1])).with_entries(
            self.outer.height
            + np.concatenate([cuts.rows + first for cuts, first in zip(found, firsts, strict=False)]),
            np.concatenate([cuts.columns for cuts in found]),
            np.concatenate([cuts.values for cuts in found]),
        )
