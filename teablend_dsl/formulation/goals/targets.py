"""Targets: how far each average lies above or below its aim."""

import numpy as np

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.blends import Blend, Target
from teablend_dsl.plant.forms import Form


class Targets:
    def __init__(self, partial: PartialProgram, composition: Composition) -> None:
        self._partial, self._composition = partial, composition
        self._misses: list[tuple[Label, Linear, float]] = []
        self._worst: Linear | None = None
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
        size = max(abs(aim), float(np.abs(total.weights).mean()) / divisor) or 1.0
        over, under = (
            partial.builder.column(Key(role, period, blend=name, detail=(target.quality,)), Kind.NUMBER, size)
            for role in (Role.OVER, Role.UNDER)
        )
        gap = term(under).minus(term(over)).times(divisor)
        left = add([total, per.times(-aim), gap.times(amount)])
        row = partial.builder.row(
            ("target", *suffix), left, "==", note=f"product {name}: target {target.quality}"
        )
        partial.builder.depends(row, partial.demands[name], period, gap)
        weight = target.weight[period]
        self._misses.append((suffix, add([term(over, weight), term(under, weight)]), weight * size))

    def _times_made(self, averages: Form, product: Blend, period: int) -> Linear:
        parts = [
            self._composition.total(str(measure.subject), product, period).times(weights[period])
            for measure, weights in averages.terms.items()
        ]
        if constant := averages.constant[period]:
            parts.append(self._partial.flows.finished(product.name, period).times(constant))
        return add(parts)

    def deviation(self) -> Linear:
        return add(miss for _, miss, _ in self._misses)

    def worst_deviation(self) -> Linear:
        if self._worst is None:
            size = max((size for _, _, size in self._misses), default=0.0) or 1.0
            self._worst = term(self._partial.builder.column(Key(Role.WORST_DEVIATION), Kind.NUMBER, size))
            for suffix, miss, _ in self._misses:
                note = "worst_deviation is at least each weighted miss"
                self._partial.builder.row(("worst", *suffix), miss.minus(self._worst), "<=", note=note)
        return self._worst
