"""Targets: how far each average lies above or below its aim."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.blends import Blend, Target
from teablend_dsl.plant.forms import Form


class _Miss(NamedTuple):
    target: Label
    """The same for each site's part of it."""
    place: str | None
    amount: Linear
    size: float


class Targets:
    def __init__(self, partial: PartialProgram, composition: Composition) -> None:
        self._partial, self._composition = partial, composition
        self._misses: list[_Miss] = []
        self._worst: dict[str | None, Linear] = {}
        for product in partial.plant.products.values():
            for target in product.targets:
                for period in partial.plant.periods:
                    self._add(product, target, period)

    def _add(self, product: Blend, target: Target, period: int) -> None:
        partial, name, aim = self._partial, product.name, target.value.values[period]
        amount = product.demand.low[period] if product.demand else 0.0
        if not amount:
            return
        suffix = (name, target.quality, *partial.when(period))
        divisor = partial.plant.divisor(target.quality, name, [period])
        total, per = (
            self._times_made(form, product, period) for form in partial.plant.ratio_of(target.quality, name)
        )
        size = max(abs(aim), float(np.abs(total.weights).sum()) / max(1, len(total.weights)) / divisor) or 1.0
        over, under = (
            partial.builder.column(Key(role, period, blend=name, detail=(target.quality,)), Kind.NUMBER, size)
            for role in (Role.OVER, Role.UNDER)
        )
        misses = np.array([over, under], np.int64)
        gap = Linear(misses, np.array([-divisor, divisor]))
        left = add([total, per.times(-aim), gap.times(amount)])
        row = partial.builder.row(
            ("target", *suffix), left, "==", note=f"product {name}: target {target.quality}"
        )
        partial.moves_with_demand(row, name, period, gap)
        weight = target.weight[period]
        miss, whole = (
            Linear(misses, np.array([weight, weight], np.float64)),
            (partial.plant.stated_name(name), *suffix[1:]),
        )
        self._misses.append(_Miss(whole, partial.plant.place_of(name), miss, weight * size))

    def _times_made(self, averages: Form, product: Blend, period: int) -> Linear:
        parts = [
            self._composition.total(str(measure.subject), product, period).times(weights[period])
            for measure, weights in averages.terms.items()
        ]
        if constant := averages.constant[period]:
            parts.append(self._partial.flows.finished(product.name, period).times(constant))
        return add(parts)

    def deviation(self, place: str | None) -> Linear:
        return add(each.amount for each in self._misses if place in (None, each.place))

    def worst_deviation(self, place: str | None) -> Linear:
        if place not in self._worst:
            size, key = (
                max((each.size for each in self._misses), default=0.0) or 1.0,
                Key(Role.WORST_DEVIATION, place=place),
            )
            worst = self._worst[place] = term(self._partial.builder.column(key, Kind.NUMBER, size))
            parts: dict[Label, list[Linear]] = {}
            for each in (each for each in self._misses if place in (None, each.place)):
                parts.setdefault(each.target, []).append(each.amount)
            for target, misses in parts.items():
                note = "worst_deviation is at least each weighted miss"
                self._partial.builder.row(
                    ("worst", *target, *key.owners), add(misses).minus(worst), "<=", note=note
                )
        return self._worst[place]
