"""How much of the current recipe is swapped, and what any change to it costs.

Old and new shares both add up to 1, so half the sum of their differences is the sum of the shares that fall.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Measure


class Changes:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self._swapped: dict[tuple[str, int], Linear] = {}
        self.changed_columns: dict[tuple[str, int], int] = {}
        for product in partial.plant.products.values():
            for period in partial.plant.periods:
                if product.cost_of_a_change(period):
                    self._charge(product, period)

    def _charge(self, product: Blend, period: int) -> None:
        assert product.change_cost
        swapped, key = self.amount_swapped(product, period), Key(Role.CHANGED, period, blend=product.name)
        changed = self._partial.needs_yes(swapped, key, "if_changed", product.change_cost.span)
        self._partial.charge(product.name, term(changed), period, product.cost_of_a_change(period))
        self.changed_columns[product.name, period] = changed

    def change(self, measure: Measure, periods: Sequence[int]) -> Linear:
        cases = [
            (each, period)
            for each in self._partial.plant.covered(measure)
            if each.current
            for period in periods
        ]
        cases = [(product, period) for product, period in cases if product.nominal(period)]
        whole = sum(product.nominal(period) for product, period in cases)
        change = add(self.amount_swapped(product, period).times(1 / whole) for product, period in cases)
        if self._partial.purpose is Purpose.PLAN or not cases:
            return change
        return self._as_column(change, whole, cases)

    def _as_column(self, change: Linear, whole: float, cases: Sequence[tuple[Blend, int]]) -> Linear:
        """The demands divide every term. With a column of its own, they multiply just one."""
        partial, key = self._partial, Key(Role.CHANGE, detail=(str(len(self._partial.derived) + 1),))
        column = term(partial.builder.column(key, Kind.NUMBER))
        partial.derived[key] = change
        row = partial.builder.row(partial.label("change", key), change.minus(column).times(whole), "==")
        for product, period in cases:
            partial.moves_with_demand(row, product.name, period, column.times(-1.0))
        return column

    def amount_swapped(self, product: Blend, period: int) -> Linear:
        partial, name = self._partial, product.name
        assert product.current
        if (name, period) not in self._swapped:
            made, parts = partial.flows.finished(name, period), []
            for source, shares in product.current.shares.items():
                if source in product.current.gone:
                    parts.append(made.times(shares[period]))
                    continue
                key = Key(Role.LESS, period, source, name)
                size = (product.fixed and product.nominal(period)) or partial.flows.sizes.largest_drawn
                parts.append(term(partial.builder.column(key, Kind.AMOUNT, size)))
                left = add([partial.flows.finished_from(source, name, period), parts[-1]]).minus(
                    made.times(shares[period])
                )
                partial.builder.row(
                    partial.label("current", key),
                    left,
                    ">=",
                    note=f"product {name}: how far each current share falls",
                )
            self._swapped[name, period] = add(parts)
        return self._swapped[name, period]
