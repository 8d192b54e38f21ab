"""How much of the current recipe is swapped.

Old and new shares both add up to 1, so half the sum of their differences is the sum of the shares that fall.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.linear import Linear, add, term
from teablend_dsl.formulation.partial import PartialProgram
from teablend_dsl.formulation.program import Kind
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Measure


class Changes:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self._swapped: dict[tuple[str, int], Linear] = {}

    def change(self, measure: Measure, periods: Sequence[int]) -> Linear:
        cases = [
            (each, period)
            for each in self._partial.plant.covered(measure)
            if each.current
            for period in periods
        ]
        cases = [(product, period) for product, period in cases if product.nominal(period)]
        whole = sum(product.nominal(period) for product, period in cases)
        return add(self._amount_swapped(product, period).times(1 / whole) for product, period in cases)

    def _amount_swapped(self, product: Blend, period: int) -> Linear:
        partial, name = self._partial, product.name
        assert product.current
        if (name, period) not in self._swapped:
            made, parts = partial.flows.finished(name, period), []
            for source, shares in product.current.shares.items():
                if source in product.current.gone:
                    parts.append(made.times(shares[period]))
                    continue
                suffix = (source, name, *partial.when(period))
                parts.append(
                    term(partial.builder.column(("less", *suffix), Kind.AMOUNT, product.nominal(period)))
                )
                left = add([partial.flows.finished_from(source, name, period), parts[-1]]).minus(
                    made.times(shares[period])
                )
                partial.builder.row(
                    ("current", *suffix), left, ">=", note=f"product {name}: how far each current share falls"
                )
            self._swapped[name, period] = add(parts)
        return self._swapped[name, period]
