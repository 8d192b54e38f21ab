"""Local search by successive linear programming (Baker and Lasdon, 1985).

Each bilinear term is replaced by its tangent plane at the last solution, within a shrinking trust region.
Most terms define a column that stands in no other term. Those are substituted out, which leaves a small LP.
"""

from typing import Any

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, extremes, sums
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.highs.run import HighsModel
from teablend_dsl.solver.matrix import Matrix, Solution, attempt
from teablend_dsl.solver.pooling.terms import Planes, Terms
from teablend_dsl.solver.scaling import scale

_ROUNDS = 40
# From this round on, the shares may move less and less, so that the series cannot swing for ever.
_FREE_ROUNDS, _SHRINK = 4, 0.6


class Descent:
    def __init__(self, matrix: Matrix, cost: Floats, terms: Terms, clock: Clock) -> None:
        self._matrix, self._cost, self._terms, self._clock = matrix, cost, terms, clock
        self._random = np.random.default_rng(0)
        self._basis: Any = None
        self.solves = 0
        # A part that goes on into another mix stands in two terms, and has to stay.
        is_single = np.bincount(np.append(terms.parts, terms.draws), minlength=matrix.width) == 1
        self._is_substituted = is_single[terms.parts] & ~matrix.optional[terms.parts]
        self._term_of = np.full(matrix.width, -1)
        self._term_of[terms.parts[self._is_substituted]] = np.flatnonzero(self._is_substituted)

    def from_start(self, values: Floats, to_beat: float) -> Solution:
        """Its integer columns stay as they are at the start. Cones are ignored."""
        terms, last = self._terms, np.inf
        matrix = self._matrix.fixed(self._matrix.integer, np.round(values)).relaxed()
        for done in range(_ROUNDS):
            found = self._step(matrix, values, _SHRINK ** max(0, done - _FREE_ROUNDS))
            if not found.exists:
                break
            if terms.hold(found.values):
                return found
            if done >= _FREE_ROUNDS // 2 and found.bound > to_beat:
                return Solution("stopped")  # the linearisation is optimistic, and even so it is no better
            values = terms.with_true_shares(found.values)
            if abs(found.bound - last) <= 1e-9 * abs(found.bound):
                break
            last = found.bound
        return self._step(matrix, values, 0.0)

    def settled(self, values: Floats) -> Solution:
        """From values that all but hold: Newton's steps, each of which squares what the terms miss."""
        found = Solution("stopped")
        for reach in (1e-4, 1e-5, 1e-7, 1e-9):
            if not (step := self._step(self._matrix, values, reach)).exists:
                break
            found, values = step, self._terms.with_true_shares(step.values)
        return found

    def _step(self, matrix: Matrix, values: Floats, reach: float) -> Solution:
        terms, kept = self._terms, self._term_of < 0
        lower = np.where(terms.is_share, np.maximum(values - reach, 0.0), matrix.lower)
        upper = np.where(terms.is_share, np.minimum(values + reach, 1.0), matrix.upper)
        planes = terms.tangents(np.where(values > 1e-9 * matrix.sizes, values, 0.0))
        whole = terms.added(matrix._replace(lower=lower, upper=upper), planes)
        cost = self._cost.copy()
        paid = np.where(self._is_substituted, cost[terms.parts], 0.0)
        cost += sums(terms.draws, paid * planes.share_at, len(cost)) + sums(
            terms.shares, paid * planes.draw_at, len(cost)
        )
        is_needed = np.append(np.ones(matrix.height, bool), ~self._is_substituted)
        is_needed[np.concatenate([pool.implied for pool in terms.pools])] = False
        scaled = scale(
            self._with_parts_substituted(whole.keeping_rows(is_needed), planes).keeping(kept), cost[kept]
        )
        run = HighsModel(scaled.matrix, scaled.cost, self._clock, presolve="off", solver="simplex")
        if self._basis:
            run.highs.setBasis(self._basis)
        found = attempt(run.solve, retries=False)
        self.solves += 1
        if not found.exists:
            return found
        self._basis, result = run.highs.getBasis(), np.zeros(matrix.width)
        result[kept] = np.clip(found.values * scaled.columns, lower[kept], upper[kept])
        parts = planes.share_at * result[terms.draws] + planes.draw_at * result[terms.shares] + planes.lower
        result[terms.parts[self._is_substituted]] = parts[self._is_substituted]
        return Solution("feasible", result, float(self._cost @ result))

    def _with_parts_substituted(self, matrix: Matrix, planes: Planes) -> Matrix:
        entries = self._term_of[matrix.columns] >= 0
        rows, term, weights = (
            matrix.rows[entries],
            self._term_of[matrix.columns[entries]],
            matrix.values[entries],
        )
        constant = sums(rows, weights * planes.lower[term], matrix.height)
        constant[
            np.abs(constant) < 1e-9 * sums(rows, np.abs(weights * planes.lower[term]), matrix.height)
        ] = 0.0
        moved = matrix._replace(row_lower=matrix.row_lower - constant, row_upper=matrix.row_upper - constant)
        merged = moved.with_entries(
            np.tile(rows, 2),
            np.append(self._terms.draws[term], self._terms.shares[term]),
            np.append(weights * planes.share_at[term], weights * planes.draw_at[term]),
        )
        # Terms that cancel leave rounding, which would spoil the scale.
        sizes = np.abs(merged.values) * merged.sizes[merged.columns]
        real = sizes > 1e-11 * extremes(merged.rows, sizes, merged.height)[1][merged.rows]
        return merged._replace(
            rows=merged.rows[real], columns=merged.columns[real], values=merged.values[real]
        )

    def perturbed(self, values: Floats) -> Floats:
        """A start near this solution: a few mixes get a recipe by chance, and no draws."""
        values, pools = values.copy(), self._terms.pools
        for index in self._random.integers(len(pools), size=self._random.integers(1, 4)):
            pool = pools[index]
            count = len(pool.shares)
            values[pool.shares] = (
                self._random.random(count)
                if pool.is_by_score
                else self._random.dirichlet(np.full(count, 0.2))
            )
            values[pool.draws] = 0.0
        return values
