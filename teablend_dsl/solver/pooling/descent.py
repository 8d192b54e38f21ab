"""Finds a local optimum by successive LPs, each with the terms replaced by their tangents at the last one."""

import numpy as np

from teablend_dsl.formulation.arrays import Floats
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution
from teablend_dsl.solver.pooling.terms import Box, Replanned, Terms

_ROUNDS = 40
# From this round on, the shares may move less and less, so that the series cannot swing for ever.
_FREE_ROUNDS, _SHRINK = 6, 0.7


class Descent:
    def __init__(self, matrix: Matrix, cost: Floats, terms: Terms, clock: Clock) -> None:
        self._matrix, self._cost, self._terms = matrix, cost, terms
        self._lp = Replanned(matrix, cost, terms, terms.tangents(np.ones(matrix.width)), clock)
        self._random = np.random.default_rng(0)

    @property
    def solves(self) -> int:
        return self._lp.solves

    def from_start(self, values: Floats) -> Solution:
        """Its whole numbers stay as they are at the start. Spreads are left out of account."""
        terms, found = self._terms, Solution("stopped")
        matrix = self._matrix.fixed(self._matrix.integer, np.round(values))
        for done in range(_ROUNDS):
            found = self._step(matrix, values, _SHRINK ** max(0, done - _FREE_ROUNDS))
            if not found.exists:
                break
            if terms.hold(found.values):
                return found
            values = terms.with_true_shares(found.values)
        return self._step(matrix, values, 0.0)

    def _step(self, matrix: Matrix, values: Floats, reach: float) -> Solution:
        is_share = self._terms.is_share
        lower = np.where(is_share, np.maximum(values - reach, 0.0), matrix.lower)
        upper = np.where(is_share, np.minimum(values + reach, 1.0), matrix.upper)
        return self._lp.solve(self._terms.tangents(values), Box(lower, upper))

    def shaken(self, values: Floats) -> Floats:
        """A start near this solution: a few mixes get a recipe by chance, and no draws."""
        values, pools = values.copy(), self._terms.pools
        for index in self._random.integers(len(pools), size=self._random.integers(1, 5)):
            pool = pools[index]
            values[pool.shares] = self._random.dirichlet(np.full(len(pool.shares), 0.2))
            values[pool.draws] = self._random.random(len(pool.draws)) * values[pool.draws].mean()
        return values
