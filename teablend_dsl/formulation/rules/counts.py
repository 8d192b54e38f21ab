"""Whether a source is in use: `min_use`, `count` and `any`."""

from collections.abc import Sequence

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import Indicator, PartialProgram, statement_of
from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.stated import Stated

# In place of a product: all the processes that take a material. No name in a model holds a quote.
_PROCESSES = '"processes"'


class Counts:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self._in_use: dict[tuple[str, str | None, int], int] = {}
        self._any: dict[tuple[object, ...], Linear] = {}
        for name, product in partial.plant.blends.items():
            for period in partial.plant.periods:
                if product.min_use and product.min_use.values[period]:
                    for source in product.ingredients:
                        self._min_use(source, name, period, product.min_use)

    def _min_use(self, source: str, product: str, period: int, least: Stated) -> None:
        partial, uses = self._partial, self._uses(source, product, period, least.span)
        left = partial.flows.used(source, period, product).minus(term(uses, least.values[period]))
        label, note = ("min_use", source, product, *partial.when(period)), f"product {product}: minimum use"
        statement = statement_of(Rule.MIN_USE, product, ">=", least)
        partial.builder.row(label, left, ">=", 0.0, note, statement, period, term(uses, -1.0))

    def _uses(self, source: str, product: str, period: int, span: Span) -> int:
        partial, key = self._partial, (source, product, period)
        if key not in self._in_use:
            suffix = (source, product, *partial.when(period))
            column = self._in_use[key] = partial.builder.column(("uses", *suffix), Kind.BINARY)
            flows = partial.flows
            used = (
                flows.taken(source, period) if product == _PROCESSES else flows.used(source, period, product)
            )
            partial.indicators.append(
                Indicator(column, ("if_used", *suffix), used, period, span, source, product)
            )
        return self._in_use[key]

    def _uses_anywhere(self, source: str, products: list[str], period: int, span: Span) -> int:
        if len(products) == 1:
            return self._uses(source, products[0], period, span)
        builder, when, key = self._partial.builder, self._partial.when(period), (source, None, period)
        if key not in self._in_use:
            parts = [term(self._uses(source, product, period, span)) for product in products]
            self._in_use[key] = builder.column(("uses_any", source, *when), Kind.BINARY)
            anywhere, note = term(self._in_use[key]), f"source {source}: in use if any product uses it"
            for product, part in zip(products, parts, strict=True):
                builder.row(("any_if", source, product, *when), part.minus(anywhere), "<=", note=note)
            builder.row(("any_only_if", source, *when), anywhere.minus(add(parts)), "<=", note=note)
        return self._in_use[key]

    def any(self, measure: Measure, periods: Sequence[int], span: Span) -> Linear:
        builder, key = self._partial.builder, (measure, *periods)
        if key not in self._any:
            uses = [each for period in periods for each in self.count(measure, period, span).columns.tolist()]
            when = self._partial.when(periods[0] if len(periods) == 1 else None)
            label = ("any", *filter(None, (measure.subject, measure.product)), *when)
            is_used = self._any[key] = term(builder.column(label, Kind.BINARY))
            note = "any(...) is 1 if one of its ingredients is in use, and else 0"
            for number, column in enumerate(uses, 1):
                builder.row((*label, str(number)), term(column).minus(is_used), "<=", note=note)
            builder.row(label, is_used.minus(add(map(term, uses))), "<=", note=note)
        return self._any[key]

    def count(self, measure: Measure, period: int, span: Span) -> Linear:
        plant = self._partial.plant
        members = plant.counted(measure)
        products: dict[str, list[str]] = {}
        for product in plant.covered(measure) if measure.product else plant.blends.values():
            for source in product.ingredients:
                if source in members:
                    products.setdefault(source, []).append(product.name)
        for source in () if measure.product else self._partial.flows.in_order(members):
            if (source, period) in self._partial.flows.takes:
                products.setdefault(source, []).append(_PROCESSES)
        return add(
            term(self._uses_anywhere(source, names, period, span)) for source, names in products.items()
        )
