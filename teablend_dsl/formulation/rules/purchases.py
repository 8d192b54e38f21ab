"""Buying: supply, prices and their steps, lots, and what is paid for ordering or for staying open."""

from collections.abc import Callable, Sequence

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import PartialProgram, statement_of
from teablend_dsl.formulation.rules.balances import Balances
from teablend_dsl.formulation.rules.price_steps import stepped_spend
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.materials import Material, MaterialKind
from teablend_dsl.plant.stated import value_of


class Purchases:
    def __init__(self, partial: PartialProgram, balances: Balances) -> None:
        self._partial, self.bought = partial, balances.bought
        self._stepped: dict[tuple[str, int], Linear] = {}
        self._open: dict[tuple[str, int], int] = {}
        for material in partial.plant.materials.values():
            balances.add_material(material)
            units: Sequence[Callable[[Material, int], None]] = (
                self._supply,
                self._price,
                self._lot,
                self._order,
                self._stay_open,
            )
            units = units if material.is_sold_here else (self._supply, self._price)
            for unit in units if material.kind is MaterialKind.SOURCE else ():
                for period in partial.plant.periods:
                    unit(material, period)
            self._supply_overall(material)
        for whole in partial.plant.geography.whole_supplies.values():
            for period in partial.plant.periods:
                self._supply(whole, period)
                if whole.price_steps:
                    self._steps(whole, period)
            self._supply_overall(whole)

    def _bought_anywhere(self, name: str, period: int) -> Linear:
        return add(self.bought(each, period) for each in sorted(self._partial.plant.members(name)))

    def _supply_overall(self, source: Material) -> None:
        if supply := source.supply_overall:
            bought = add(self._bought_anywhere(source.name, each) for each in self._partial.plant.periods)
            note = f"source {source.name}: supply overall"
            self._partial.keep_within(Rule.SUPPLY, source.name, supply, bought, None, note)

    def spend(self, source: Material, period: int, product: str | None = None) -> Linear:
        if product is not None:
            return self._partial.flows.used(source.name, period, product).times(
                source.price_in(product, period)
            )
        if source.price_steps:
            # With places, the first of them stands for all.
            plant, name = self._partial.plant, self._partial.plant.stated_name(source.name)
            return self._stepped[name, period] if source.name == min(plant.members(name)) else Linear()
        return add(
            self.priced(source, period, each).times(source.price_in(each, period))
            for each in (None, *source.price_for)
        )

    def _stay_open(self, source: Material, period: int) -> None:
        if not (cost := source.open_cost) or not any(cost.values):
            return
        partial, name, key = self._partial, source.name, Key(Role.OPEN, period, source.name)
        is_open = partial.needs_yes(self.bought(name, period), key, "if_open", cost.span)
        self._open[name, period] = is_open
        partial.charge(name, term(is_open), period, cost.values[period])
        if (parent := partial.plant.timeline.parent(period)) is not None:
            left = term(is_open).minus(term(self._open[name, parent]))
            note = f"source {name}: once closed, it stays closed"
            partial.builder.row(partial.label("stays_closed", key), left, "<=", note=note)

    def _supply(self, source: Material, period: int) -> None:
        partial, name = self._partial, source.name
        if source.supply:
            partial.keep_within(
                Rule.SUPPLY,
                name,
                source.supply,
                self._bought_anywhere(name, period),
                period,
                f"source {name}: supply",
            )
        for product, supply in source.supply_for.items():
            blends = partial.plant.covered(Measure(MeasureKind.USED, name, product))
            used = add(
                partial.flows.used_of(partial.plant.members(name), period, each.name) for each in blends
            )
            note = f"source {name}: supply for {product}"
            partial.keep_within(Rule.SUPPLY, name, supply, used, period, note, product)

    def priced(self, source: Material, period: int, product: str | None) -> Linear:
        """The amount that the price for `product`, or else the plain price, is paid on."""
        if product is not None:
            return self._partial.flows.used(source.name, period, product)
        bought = self.bought(source.name, period)
        if not source.price_for:
            return bought
        if not source.is_bought_as_needed:
            return bought.minus(add(self.priced(source, period, name) for name in source.price_for))
        apart = {
            int(column) for name in source.price_for for column in self.priced(source, period, name).columns
        }
        plain = [index for index, column in enumerate(bought.columns.tolist()) if column not in apart]
        return Linear(bought.columns[plain], bought.weights[plain])

    def _price(self, source: Material, period: int) -> None:
        if source.price_steps and not self._partial.plant.geography.places:
            self._steps(source, period)
        for product in () if source.price_steps else (None, *source.price_for):
            amount = self.priced(source, period, product)
            self._partial.charge(source.name, amount, period, source.price_in(product, period))

    def _steps(self, source: Material, period: int) -> None:
        spend = stepped_spend(self._partial, source, period, self._bought_anywhere(source.name, period))
        self._stepped[source.name, period] = spend
        self._partial.charge(source.name, spend, period)

    def _lot(self, source: Material, period: int) -> None:
        if not source.lot:
            return
        partial, name, when = self._partial, source.name, self._partial.when(period)
        lots = partial.builder.column(Key(Role.LOTS, period, name), Kind.INTEGER)
        left = self.bought(name, period).minus(term(lots, source.lot.values[period]))
        statement, note = statement_of(Rule.LOT, name, "==", source.lot), f"source {name}: whole lots"
        partial.builder.row(("lot", name, *when), left, "==", 0.0, note, statement, period, term(lots, -1.0))

    def _order(self, source: Material, period: int) -> None:
        least, fee = value_of(source.min_order, period), value_of(source.order_cost, period)
        cause = source.min_order if least else source.order_cost if fee else None
        if not cause:
            return
        partial, name, key = self._partial, source.name, Key(Role.ORDER, period, source.name)
        bought = self.bought(name, period)
        order = partial.needs_yes(bought, key, "if_ordered", cause.span)
        partial.charge(name, term(order), period, fee)
        if least:
            statement, note = statement_of(Rule.MIN_ORDER, name, ">=", cause), f"source {name}: minimum order"
            partial.at_least_if(
                order, bought, least, partial.label("min_order", key), note, statement, period
            )
