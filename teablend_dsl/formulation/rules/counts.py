"""Whether a source is in use: `min_use`, `count` and `any`."""

from collections.abc import Sequence

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.algebra.indicator import Indicator
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label, Rule
from teablend_dsl.formulation.network.partial import PartialProgram, statement_of
from teablend_dsl.plant.forms import Measure
from teablend_dsl.plant.stated import Stated

# Its quotes keep it apart from any name in a model.
_IN_PROCESSES = ('"processes"',)


class Counts:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self._columns: dict[Key, int] = {}
        for name, product in partial.plant.blends.items():
            for period in partial.plant.periods:
                if product.min_use and product.min_use.values[period]:
                    for source in product.ingredients:
                        self._min_use(source, name, period, product.min_use)

    def _min_use(self, source: str, product: str, period: int, least: Stated) -> None:
        partial, key = self._partial, Key(Role.USES, period, source, product)
        partial.at_least_if(
            self._uses(key, least.span),
            partial.flows.used(source, period, product),
            least.values[period],
            partial.label("min_use", key),
            f"product {product}: minimum use",
            statement_of(Rule.MIN_USE, product, ">=", least),
            period,
        )

    def _uses(self, key: Key, span: Span) -> int:
        """With no blend, the key stands for all the processes that take the material."""
        if key not in self._columns:
            flows, source, period = self._partial.flows, str(key.material), key.period or 0
            used = flows.used(source, period, key.blend) if key.blend else flows.taken(source, period)
            self._columns[key] = self._partial.needs_yes(used, key, "if_used", span)
        return self._columns[key]

    def _either(self, key: Key, parts: Sequence[tuple[int, Label]], label: Label, note: str) -> None:
        """Adds a column that is at yes just if one of the `parts` is. Each of those names its row."""
        builder = self._partial.builder
        column = self._columns[key] = builder.column(key, Kind.BINARY)
        for part, name in parts:
            Indicator(column, False, term(part), "<=", 0.0, name, note).add_row(builder, 1.0)
        builder.row(label, term(column).minus(add(term(part) for part, _ in parts)), "<=", note=note)

    def _uses_anywhere(self, source: str, uses: list[Key], measure: Measure, span: Span) -> int:
        if len(uses) == 1:
            return self._uses(uses[0], span)
        partial, key = (
            self._partial,
            Key(Role.USES_ANYWHERE, uses[0].period, source, measure.product, place=measure.place),
        )
        if key not in self._columns:
            parts = [(self._uses(each, span), partial.label("any_if", each)) for each in uses]
            note = f"source {source}: in use if any product uses it"
            self._either(key, parts, partial.label("any_only_if", key), note)
        return self._columns[key]

    def any(self, measure: Measure, periods: Sequence[int], span: Span) -> Linear:
        key = Key(
            Role.ANY,
            periods[0] if len(periods) == 1 else None,
            measure.subject,
            measure.product,
            place=measure.place,
        )
        if key not in self._columns:
            uses = [each for period in periods for each in self.count(measure, period, span).columns.tolist()]
            label = self._partial.label("any", key)
            parts = [(column, (*label, str(number))) for number, column in enumerate(uses, 1)]
            self._either(key, parts, label, "any(...) is 1 if one of its ingredients is in use, and else 0")
        return term(self._columns[key])

    def count(self, measure: Measure, period: int, span: Span) -> Linear:
        plant, flows = self._partial.plant, self._partial.flows
        members, uses = plant.counted(measure), dict[str, list[Key]]()
        for product in plant.drawing(measure):
            for source in (each for each in product.ingredients if each in members):
                key = Key(Role.USES, period, source, product.name)
                uses.setdefault(plant.stated_name(source), []).append(key)
        for source in () if measure.product else flows.in_order(members):
            if (source, period) in flows.takes and plant.is_at(source, measure.place):
                key = Key(Role.USES, period, source, detail=_IN_PROCESSES)
                uses.setdefault(plant.stated_name(source), []).append(key)
        return add(term(self._uses_anywhere(source, keys, measure, span)) for source, keys in uses.items())
