"""Whether a source is in use: `min_use` and `count`."""

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.draft import Draft, Switch, statement_of
from teablend_dsl.formulation.linear import Linear, add, term
from teablend_dsl.formulation.program import Kind
from teablend_dsl.model.forms import Measure
from teablend_dsl.model.plant import Stated


class Counts:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._in_use: dict[tuple[str, str | None, int], int] = {}
        for name, product in draft.plant.products.items():
            for period in draft.plant.periods:
                if product.min_use and product.min_use.values[period]:
                    for source in product.sources:
                        self._min_use(source, name, period, product.min_use)

    def _min_use(self, source: str, product: str, period: int, least: Stated) -> None:
        draft, uses = self._draft, self._uses(source, product, period, least.span)
        left = draft.flows.used(source, period, product).minus(term(uses, least.values[period]))
        label, note = ("min_use", source, product, *draft.when(period)), f"product {product}: minimum use"
        statement = statement_of("min_use", product, ">=", least)
        draft.builder.row(label, left, ">=", 0.0, note, statement, period, term(uses, -1.0))

    def _uses(self, source: str, product: str, period: int, span: Span) -> int:
        draft, key = self._draft, (source, product, period)
        if key not in self._in_use:
            suffix = (source, product, *draft.when(period))
            column = self._in_use[key] = draft.builder.column(("uses", *suffix), Kind.BINARY)
            used = draft.flows.used(source, period, product)
            draft.switches.append(Switch(column, ("if_used", *suffix), used, period, span, source, product))
        return self._in_use[key]

    def _uses_anywhere(self, source: str, products: list[str], period: int, span: Span) -> int:
        if len(products) == 1:
            return self._uses(source, products[0], period, span)
        builder, when, key = self._draft.builder, self._draft.when(period), (source, None, period)
        if key not in self._in_use:
            parts = [term(self._uses(source, product, period, span)) for product in products]
            self._in_use[key] = builder.column(("uses_any", source, *when), Kind.BINARY)
            anywhere, note = term(self._in_use[key]), f"source {source}: in use if any product uses it"
            for product, part in zip(products, parts, strict=True):
                builder.row(("any_if", source, product, *when), part.minus(anywhere), "<=", note=note)
            builder.row(("any_only_if", source, *when), anywhere.minus(add(parts)), "<=", note=note)
        return self._in_use[key]

    def count(self, measure: Measure, period: int, span: Span) -> Linear:
        plant = self._draft.plant
        members = plant.members(measure.subject)
        products: dict[str, list[str]] = {}
        for product in plant.covered(measure):
            for source in product.sources:
                if source in members:
                    products.setdefault(source, []).append(product.name)
        return add(
            term(self._uses_anywhere(source, names, period, span)) for source, names in products.items()
        )
