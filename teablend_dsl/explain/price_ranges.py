"""How far each price can move before the plan would buy more of its source, or less."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.explain.entry import EntryPrices
from teablend_dsl.formulation.arrays import Floats
from teablend_dsl.formulation.linear import Linear
from teablend_dsl.methods.problem import Problem
from teablend_dsl.plant.materials import Material
from teablend_dsl.results.explanation import PriceRange
from teablend_dsl.solver.clock import Clock
from teablend_dsl.solver.matrix import Matrix
from teablend_dsl.solver.tangent_cone import TangentCone


class Optimum(NamedTuple):
    """What is explained: a plan, as an optimum of one cost."""

    whole: Matrix
    """The model with its whole numbers free."""
    linear: Matrix
    cost: Floats
    values: Floats
    corner: Floats
    """An optimum of `linear`. It is `values`, unless a chance limit curves there."""
    reduced: Floats | None
    is_proved: bool


class PriceRanges:
    """`cost_weight` is what the objective gains for each unit of money paid."""

    def __init__(self, problem: Problem, optimum: Optimum, cost_weight: float, clock: Clock) -> None:
        self._problem, self._plant, self._cost_weight, self._clock = (
            problem,
            problem.plant,
            cost_weight,
            clock,
        )
        self._whole, linear, self._cost, self._values, corner, reduced, self._is_proved = optimum
        self._priced = list(self._price_tags())
        gauges = [(amount.columns, amount.weights) for *_, amount in self._priced]
        self._cone = TangentCone(linear, self._cost, corner, gauges, reduced, clock)

    def _price_tags(self) -> Iterator[tuple[Material, str | None, int, Linear]]:
        for source in self._plant.sources.values():
            for product in () if source.price_steps or source.is_left_out else (None, *source.price_for):
                for period in self._plant.periods:
                    amount = self._problem.crisp.measures.purchases.priced(source, period, product)
                    if len(amount.columns):
                        yield source, product, period, amount

    def __iter__(self) -> Iterator[PriceRange]:
        moves = {}
        for gauge, (source, *_, amount) in enumerate(self._priced):
            self._clock.say(f"Ranging the price of {source.name}")
            rise = self._cone.pull(gauge, -1.0) if amount.at(self._values) > 0 else math.inf
            moves[gauge] = self._cone.pull(gauge, 1.0), rise, True
            if not self._whole.integer.any():
                yield self._price_range(gauge, *moves.pop(gauge))
        width = self._whole.width
        entries = EntryPrices(self._whole, self._cost[:width], self._values[:width], self._clock)
        # Where the time is short, a source that seems never to enter is the one to look into.
        for gauge in sorted(moves, key=lambda each: (moves[each][1] < math.inf, moves[each][0] < math.inf)):
            (cut, rise, _), amount = moves[gauge], self._priced[gauge][-1]
            true_cut = entries.least_move(amount, cut) if self._is_proved else None
            if (used := amount.at(self._values) > 0) and self._is_proved:
                true_rise = entries.least_move(amount.times(-1.0), rise)
                rise = rise if true_rise is None else true_rise
            moves[gauge] = (cut, rise, used or cut < math.inf) if true_cut is None else (true_cut, rise, True)
        yield from (self._price_range(gauge, *found) for gauge, found in moves.items())

    def _price_range(self, gauge: int, cut: float, rise: float, known: bool) -> PriceRange:
        source, product, period, amount = self._priced[gauge]
        price, weight = source.price_in(product, period), self._cost_weight * self._plant.discount(period)
        ends, when = (price - cut / weight, price + rise / weight), self._plant.period_name(period)
        return PriceRange(source.name, product, when, price, amount.at(self._values) > 0, *ends, known)
