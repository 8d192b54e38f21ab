"""The price at which a model with integer columns would buy more of a source, or less.

With its lots or its order fixed at 0, a source could never enter, so duals say nothing here. The least cut in
its price is the least ratio of extra cost to extra amount, over all plans that buy more. Dinkelbach's method
(1967) finds that ratio: cut the price by the best ratio so far, solve, and repeat while the plan gains.
"""

import math

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix, Solution, attempt
from teablend_dsl.solver.scaling import noise
from teablend_dsl.solver.solve import solve

SECONDS = 10.0
_ROUNDS = 20


class EntryPrices:
    def __init__(self, matrix: Matrix, cost: Floats, plan: Floats, clock: Clock) -> None:
        self._matrix, self._cost, self._plan = matrix, cost, Solution("feasible", plan)
        self._clock = clock.share(0.5, SECONDS).as_hard_limit()

    def least_move(self, amount: Linear, enough: float) -> float | None:
        """`enough` is a cut that is known to raise `amount`, or infinite. None if the time is too short."""
        bought, cut = amount.dense(self._matrix.width), enough
        rounding = 10 * noise(self._matrix, self._cost, self._plan.values)
        for _ in range(_ROUNDS):
            cost = -bought if math.isinf(cut) else self._cost - cut * bought
            found = (
                attempt(solve, self._matrix, cost, self._clock, [self._plan]) if self._clock.left else None
            )
            if found and found.status == "unbounded" and math.isinf(cut):
                most = float(self._matrix.sizes[amount.columns].max()) * 1e3
                found = attempt(solve, self._matrix.capped(bought, most), cost, self._clock)
            if not found or found.status != "optimal":
                return None
            extra, taken = (float(each @ (found.values - self._plan.values)) for each in (self._cost, bought))
            if taken <= 1e-9 * abs(amount.at(found.values)) or cut * taken - extra <= rounding:
                return cut
            cut = max(0.0, extra / taken)
        return None
