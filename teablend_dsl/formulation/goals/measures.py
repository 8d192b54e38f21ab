"""Each measure of the language as a sum over columns."""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.goals.changes import Changes
from teablend_dsl.formulation.goals.targets import Targets
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.formulation.rules.balances import Balances
from teablend_dsl.formulation.rules.blends import Blends
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.formulation.rules.counts import Counts
from teablend_dsl.formulation.rules.deliveries import Deliveries
from teablend_dsl.formulation.rules.freight import add_freight
from teablend_dsl.formulation.rules.premises import Premises
from teablend_dsl.formulation.rules.processing import Processing
from teablend_dsl.formulation.rules.purchases import Purchases
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import NOT_SUMMED, OF_QUALITIES, Form, Measure, MeasureKind


class Risk(NamedTuple):
    """A measure that ranges over the scenarios, as one of them has it."""

    measure: Measure
    own: Linear
    """What this scenario puts in."""
    value: Linear
    """Free columns, which the program of all scenarios ties to the true value."""
    size: float


class Measures:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial, self._plant, self.flows = partial, partial.plant, partial.flows
        self.blends, self.composition = Blends(partial), Composition(partial)
        self.shipments = Shipments(partial)
        self.balances = Balances(partial, self.blends, self.composition, self.shipments)
        self.purchases, self.processing = Purchases(partial, self.balances), Processing(partial)
        for product in partial.plant.products.values():
            self.balances.add_product(product)
        self.deliveries = Deliveries(partial, self.balances, self.shipments)
        add_freight(partial, self.shipments)
        self.premises = Premises(partial, self.balances, self.shipments)
        for blend in partial.plant.blends.values() if partial.plant.geography.places else ():
            self.blends.keep_recipe(blend)  # its rows move with the outlets' demands
        self._targets, self._counts, self.changes = (
            Targets(partial, self.composition),
            Counts(partial),
            Changes(partial),
        )
        self._extremes = 0
        self.risks: dict[Key, Risk] = {}

    def lower(self, form: Form, periods: Sequence[int]) -> Linear:
        """The form's terms, summed over `periods`. An average comes out times the amount made."""
        return add(
            self._measure(measure, covered, form.spans.get(measure, self._plant.span)).times(
                weights[covered[0]]
            )
            for measure, weights in form.terms.items()
            for covered in ([periods] if measure.kind in NOT_SUMMED else [[period] for period in periods])
        )

    def whole(self, form: Form, periods: Sequence[int], averaged: str | None) -> tuple[Linear, Linear]:
        """The form with its constant, times the amount made of `averaged`; and its terms that are amounts."""
        amounts = self.lower(_only(form, averages=False), periods)
        if averaged is None:
            return add([amounts, number(form.constant[periods[0]])]), amounts
        made = [self.flows.finished(averaged, each).times(form.constant[each]) for each in periods]
        return add(
            [
                self.lower(_only(form, averages=True), periods),
                *made,
                amounts.times(self.nominal(averaged, periods)),
            ]
        ), amounts

    def nominal(self, blend: str, periods: Sequence[int]) -> float:
        """What stands for the amount made, where that multiplies something which the plan decides."""
        found = self._plant.blends[blend]
        return sum(map(found.nominal, periods)) if found.fixed else 1.0

    def _measure(self, measure: Measure, periods: Sequence[int], span: Span) -> Linear:
        plant, flows, period = self._plant, self.flows, periods[0]
        kind, subject, product = measure[:3]
        match kind:
            case MeasureKind.AVERAGE | MeasureKind.TOTAL | MeasureKind.SHARE | MeasureKind.MADE:
                return add(self._of_blend(measure, each, period) for each in plant.covered(measure))
            case MeasureKind.SOLD:
                return add(self.sold(each, period) for each in plant.delivering(measure))
            case MeasureKind.SHIPPED:
                return add(self.shipments.on(lane, period, item) for lane, item in plant.carrying(measure))
            case MeasureKind.OPEN:
                return term(self.premises.open_columns[str(subject)])
            case MeasureKind.CONTENT:
                return self.composition.content(plant.members(subject), plant.blends[str(product)], period)
            case MeasureKind.SWAPPED:
                return self.changes.amount_swapped(plant.blends[str(product)], period)
            case MeasureKind.HELD:
                return self.composition.held(plant.blends[str(product)], period, subject, measure.origin)
            case MeasureKind.USED:
                return self._used(measure, period)
            case MeasureKind.TAKEN:
                names = flows.in_order(plant.members(subject))
                processes = plant.running(str(product), measure.place)
                return add(flows.taken(name, period, each) for each in processes for name in names)
            case MeasureKind.COUNT:
                return self._counts.count(measure, period, span)
            case MeasureKind.ANY:
                return self._counts.any(measure, periods, span)
            case (
                MeasureKind.BOUGHT
                | MeasureKind.SPEND
                | MeasureKind.STOCK
                | MeasureKind.GIVEN
                | MeasureKind.SURPLUS
            ):
                names = [each for each in sorted(plant.counted(measure)) if plant.is_at(each, measure.place)]
                return add(self._of_material(measure, name, period) for name in names)
            case MeasureKind.LOAD | MeasureKind.OVERTIME:
                work = flows.load if kind is MeasureKind.LOAD else self.processing.overtime
                blends = [each.name for each in plant.covered(measure)] if product else [None]
                return add(
                    work(each, period, blend)
                    for each in plant.running(str(subject), measure.place)
                    for blend in blends
                )
            case MeasureKind.CHANGE:
                return self.changes.change(measure, periods)
            case MeasureKind.LEAST | MeasureKind.MOST:
                return self._extreme(measure, periods)
            case MeasureKind.EXPECTED | MeasureKind.HIGHEST | MeasureKind.LOWEST:
                return self._risk(measure, periods).value
            case MeasureKind.COST | MeasureKind.REVENUE:
                money = self._partial.costs if kind is MeasureKind.COST else self._partial.revenues
                return add(each.amount for each in money if measure.place in (None, each.place))
            case MeasureKind.DEVIATION:
                return self._targets.deviation(measure.place)
            case MeasureKind.WORST_DEVIATION:
                return self._targets.worst_deviation(measure.place)
            case MeasureKind.STRETCH:
                return self._partial.stretch
        assert_never(kind)

    def sold(self, name: str, period: int) -> Linear:
        """Of a product, or with places of an outlet."""
        return self.deliveries.sold.get((name, period)) or self.blends.sold(name, period)

    def _used(self, measure: Measure, period: int) -> Linear:
        plant, flows, members = self._plant, self.flows, self._plant.counted(measure)
        if not (measure.product or measure.place):
            return flows.used_of(members, period, None)
        taken = (
            each
            for each in flows.in_order(members)
            if not measure.product and plant.is_at(each, measure.place)
        )
        drawn = (flows.used_of(members, period, each.name) for each in plant.drawing(measure))
        return add([*drawn, *(flows.taken(each, period) for each in taken)])

    def _of_blend(self, measure: Measure, blend: Blend, period: int) -> Linear:
        if measure.kind in OF_QUALITIES:
            return self.composition.total(str(measure.subject), blend, period, measure.origin)

        members = None if measure.subject is None else self._plant.members(measure.subject)
        return self.flows.finished(blend.name, period, members)

    def _of_material(self, measure: Measure, name: str, period: int) -> Linear:
        if measure.kind is MeasureKind.STOCK:
            return self.balances.stock(name, period)
        if measure.kind is MeasureKind.SURPLUS:
            return self.balances.surplus(name, period)
        if measure.kind is MeasureKind.GIVEN:
            return self.flows.given(name, period)
        if not (source := self._plant.sources.get(name)):
            return Linear()
        if measure.kind is MeasureKind.BOUGHT:
            return self.balances.bought(name, period)
        blends = [each.name for each in self._plant.covered(measure)] if measure.product else [None]
        return add(self.purchases.spend(source, period, each) for each in blends)

    def _risk(self, measure: Measure, periods: Sequence[int]) -> Risk:
        assert measure.arguments
        number = str(self._plant.risks.index(measure) + 1)
        key = Key(Role.RISK, periods[0] if len(periods) == 1 else None, detail=(number,))
        if key not in self.risks:
            own, builder = self.whole(measure.arguments.forms[0], periods, None)[0], self._partial.builder
            size = builder.size_of(own) or 1.0
            self.risks[key] = Risk(measure, own, builder.signed(key, size), size)
        return self.risks[key]

    def _extreme(self, measure: Measure, periods: Sequence[int]) -> Linear:
        """A column on the right side of every argument.

        The checker sees to it that it is pressed against them.
        """
        assert measure.arguments
        builder, averaged = self._partial.builder, measure.product if measure.is_average else None
        sides = [self.whole(form, periods, averaged)[0] for form in measure.arguments.forms]
        self._extremes += 1
        key = Key(Role(str(measure.subject)), detail=(str(self._extremes),))
        size = max(map(builder.size_of, sides)) or 1.0
        value = (
            term(builder.column(key, Kind.NUMBER, size))
            if key.role is Role.ABS
            else builder.signed(key, size)
        )
        sense = "<=" if measure.kind is MeasureKind.LEAST else ">="
        for index, side in enumerate(sides, 1):
            builder.row(
                (key.role, *key.detail, str(index)),
                value.minus(side),
                sense,
                note=f"{measure.subject}(...), against each of its sides",
            )
        return value


def _only(form: Form, averages: bool) -> Form:
    return form._replace(terms={m: weights for m, weights in form.terms.items() if m.is_average == averages})
