"""A tolerance on an average, which is multiplied out by the amount made.

With an exact demand that amount is a number. With `within` it lies between two, and stretch times the amount
is held by McCormick's envelope (1976). That is exact at either end of both, and never gives more than the
whole tolerance. A limit on `stretch` gets a row of its own, so that it holds exactly in between too.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import MeasureKind


class Tolerances:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self._stretched: dict[tuple[str, tuple[int, ...]], Linear] = {}
        self._caps: list[Statement] = []

    def note_limit(self, statement: Statement) -> None:
        sole = statement.limit.sole_measure if statement.limit else None
        if sole and sole.kind is MeasureKind.STRETCH and statement.sense == "<=":
            self._caps.append(statement)

    def stretched(self, product: Blend, periods: Sequence[int]) -> Linear:
        """Stretch times the amount made, for a product whose demand has a `within`."""
        if (key := (product.name, tuple(periods))) not in self._stretched:
            self._stretched[key] = self._envelope(product, periods)
        return self._stretched[key]

    def _envelope(self, product: Blend, periods: Sequence[int]) -> Linear:
        partial, name, within = self._partial, product.name, product.within
        assert within and product.demand
        key = Key(Role.STRETCHED, periods[0] if len(periods) == 1 else None, blend=name)
        stretch = partial.stretch
        nominal = sum(map(product.nominal, periods))
        column = term(partial.builder.column(key, Kind.AMOUNT, nominal))
        made = add(partial.flows.finished(name, period) for period in periods)
        note = f"product {name}: a tolerance is for each unit that is made"
        for sense, way, misses, factor, rest in (
            ("<=", 1.0, within.over, stretch, Linear()),
            (">=", -1.0, within.under, stretch.minus(number(1.0)), made),
        ):
            end = nominal + way * sum(misses[period] for period in periods)
            label = partial.label("stretched_max" if way > 0 else "stretched_min", key)
            row = partial.builder.row(label, column.minus(add([factor.times(end), rest])), "<=", note=note)
            allowance = Statement(Rule.WITHIN, name, sense, within.span, misses, product.demand.listed)
            for period in periods:
                amount = product.nominal(period)
                grows = 1 + way * misses[period] / amount if within.is_relative and amount else 1.0
                partial.moves_with_demand(row, name, period, factor.times(-grows))
                partial.builder.depends(row, allowance, period, factor.times(-way))
        return column

    def hold_to_limits(self) -> None:
        partial = self._partial
        for (name, periods), column in self._stretched.items():
            made = add(partial.flows.finished(name, period) for period in periods)
            for cap in self._caps:
                label = ("stretched_limit", name, *partial.when(periods[0] if len(periods) == 1 else None))
                left = column.minus(made.times(cap.values[0]))
                partial.builder.row(label, left, "<=", 0.0, None, cap, None, made.times(-1.0))
