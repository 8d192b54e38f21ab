"""The one balance of each material: what comes in is drawn, sold, got rid of or carried on.

A source that is neither stored nor has a surplus needs no row: what is bought is written as what is used.
"""

from collections.abc import Sequence
from typing import NamedTuple, assert_never

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.formulation.rules.ageing import Ageing
from teablend_dsl.formulation.rules.blends import Blends
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind, Storage
from teablend_dsl.plant.places import Outlet

_CHANGES = {
    MaterialKind.SOURCE: "bought, less used",
    MaterialKind.STREAM: "given, less used",
    MaterialKind.MIX: "made, less used",
}


class _Holder(NamedTuple):
    """A material, or a stored product."""

    name: str
    storage: Storage | None
    stock: Key
    title: str
    change: str
    """The last two are for comments in the LP file."""


class Balances:
    def __init__(
        self, partial: PartialProgram, blends: Blends, composition: Composition, shipments: Shipments
    ) -> None:
        self._shipments, self._tanks = shipments, composition.tanks
        self._partial, self._flows, self._blends = partial, partial.flows, blends
        self.ageing = Ageing(partial, composition, shipments)
        self.bought_columns: dict[tuple[str, int], int] = {}
        self.surplus_columns: dict[tuple[str, int], int] = {}
        self._stock_columns: dict[tuple[str, int], int] = {}

    def _column(self, key: Key) -> int:
        return self._partial.builder.column(key, Kind.AMOUNT, self._flows.usual_amount)

    def bought(self, source: str, period: int) -> Linear:
        if (column := self.bought_columns.get((source, period))) is not None:
            return term(column)
        if not self._partial.plant.materials[source].is_sold_here:
            return Linear()
        used = self._flows.used(source, period)
        return add([used, self.surplus(source, period)]) if (source, period) in self.surplus_columns else used

    def surplus(self, name: str, period: int) -> Linear:
        column = self.surplus_columns.get((name, period))
        return Linear() if column is None else term(column)

    def stock(self, name: str, period: int) -> Linear:
        column = self._stock_columns.get((name, period))
        return Linear() if column is None else term(column)

    def add_material(self, material: Material) -> None:
        name, storage, periods = material.name, material.storage, self._partial.plant.periods
        stock, is_source = Key(Role.STOCK, material=name), material.kind is MaterialKind.SOURCE
        holder = _Holder(name, storage, stock, f"{material.kind} {name}", _CHANGES[material.kind])
        for period in periods:
            self._surplus(material, period)
            if material.is_bought_as_needed:
                continue
            if is_source and material.is_sold_here:
                self.bought_columns[name, period] = self._column(Key(Role.BUY, period, name))
            outflow = add([self._flows.used(name, period), self.surplus(name, period)])
            if material.travels:
                outflow = add([outflow, self._net_sent(name, period)])
            self._balance(holder, self._inflow(material, period), outflow, period)
        if storage:
            self._store(holder, storage)
        if storage and (storage.ageing or storage.life):
            inflows = [self._inflow(material, period) for period in periods]
            self.ageing.add(material, inflows, [self.stock(name, period) for period in periods])

    def add_product(self, product: Blend) -> None:
        name, storage = product.name, product.storage
        if not storage:
            return
        holder = _Holder(name, storage, Key(Role.STOCK, blend=name), f"product {name}", "made, less sold")
        for period in self._partial.plant.periods:
            self._balance(holder, self._flows.finished(name, period), self._blends.sold(name, period), period)
        self._store(holder, storage)

    def add_outlet(self, outlet: Outlet, made: Sequence[Linear], taken: Sequence[Linear]) -> None:
        """Both lists have an entry for each period."""
        name = outlet.name
        holder = _Holder(
            name, outlet.storage, Key(Role.STOCK, blend=name), name, "made or brought, less what goes"
        )
        for period in self._partial.plant.periods:
            self._balance(holder, made[period], add([taken[period], self._net_sent(name, period)]), period)
        if outlet.storage:
            self._store(holder, outlet.storage)

    def _net_sent(self, name: str, period: int) -> Linear:
        return self._shipments.leaving(name, period).minus(self._shipments.arriving(name, period))

    def _inflow(self, material: Material, period: int) -> Linear:
        match material.kind:
            case MaterialKind.SOURCE:
                return self.bought(material.name, period)
            case MaterialKind.STREAM:
                return self._flows.given(material.name, period)
            case MaterialKind.MIX:
                return self._flows.finished(material.name, period)
        assert_never(material.kind)

    def _surplus(self, material: Material, period: int) -> None:
        partial, name = self._partial, material.name
        if not (material.surplus or (material.kind is MaterialKind.STREAM and partial.for_diagnosis)):
            return
        key = Key(Role.SURPLUS, period, name)
        column = self.surplus_columns[name, period] = self._column(key)
        if material.surplus:
            value = material.surplus.values[period]
            (partial.earn if value > 0 else partial.charge)(name, term(column), period, abs(value))
        else:
            statement = Statement(Rule.SURPLUS, name, "<=", material.span, (), listed=False)
            label = partial.label("no_surplus", key)
            partial.builder.row(label, term(column), "<=", 0.0, None, statement, period, derivative=None)

    def _balance(self, holder: _Holder, inflow: Linear, outflow: Linear, period: int) -> None:
        partial, name, storage = self._partial, holder.name, holder.storage
        carried, note = Linear(), f"{holder.title}: all that comes in goes out"
        if storage and storage.keeps:
            self._stock_columns[name, period] = self._column(holder.stock._replace(period=period))
            carried = self._carried_in(holder, storage, period)
            if name in partial.plant.tanks:
                self._tanks.note_balance(name, period, carried, self.stock(name, period))
            note = f"{holder.title}: stock is what was carried in, plus {holder.change}"
        left = add([self.stock(name, period), outflow]).minus(add([inflow, carried]))
        row = partial.builder.row(("balance", name, *partial.when(period)), left, "==", note=note)
        partial.gains_from_more_of(name, row, period)
        if storage and storage.cost:
            partial.charge(name, self.stock(name, period), period, storage.cost.values[period])

    def _carried_in(self, holder: _Holder, storage: Storage, period: int) -> Linear:
        partial, name, opening = self._partial, holder.name, storage.opening
        if (parent := partial.plant.timeline.parent(period)) is not None:
            return self.stock(name, parent).times(1 - storage.loss)
        if not (opening and storage.opening_stock and partial.for_diagnosis):
            return number(storage.opening_stock)
        # In a diagnosis, it is a statement that all of the opening stock is there to be dealt with.
        key = holder.stock._replace(role=Role.OPENING)
        kept = term(partial.builder.column(key, Kind.AMOUNT, storage.opening_stock))
        statement = partial.state(Rule.OPENING, name, kept, ">=", opening, period, f"{name}: opening stock")
        most = partial.builder.row(("opening_max", name), kept, "<=", storage.opening_stock)
        partial.builder.depends(most, statement, period, number(-1.0))
        return kept

    def _store(self, holder: _Holder, storage: Storage) -> None:
        partial, name, periods = self._partial, holder.name, self._partial.plant.periods
        for rule, sense, stated, what, when in (
            (Rule.STORAGE, "<=", storage.capacity, "storage capacity", periods),
            (
                Rule.CLOSING,
                ">=",
                storage.closing,
                "closing stock",
                filter(partial.plant.timeline.is_last, periods),
            ),
        ):
            if stated:
                for period in when:
                    stock = self.stock(name, period)
                    partial.state(rule, name, stock, sense, stated, period, f"{holder.title}: {what}")
