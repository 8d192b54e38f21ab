"""Buying: supply, prices, storage, lots and minimum orders."""

from teablend_dsl.formulation.linear import Linear, add, number, term
from teablend_dsl.formulation.partial import PartialProgram, Switch, statement_of
from teablend_dsl.formulation.program import Kind
from teablend_dsl.plant.plant import Source, Storage


class Purchases:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self.bought_columns: dict[tuple[str, int], int] = {}
        self._stock_columns: dict[tuple[str, int], int] = {}
        for source in partial.plant.sources.values():
            if source.storage:
                self._store(source, source.storage)
            for unit in (self._supply, self._price, self._lot, self._order):
                for period in partial.plant.periods:
                    unit(source, period)

    def bought(self, source: str, period: int) -> Linear:
        column = self.bought_columns.get((source, period))
        return self._partial.flows.used(source, period) if column is None else term(column)

    def stock(self, source: str, period: int) -> Linear:
        column = self._stock_columns.get((source, period))
        return Linear() if column is None else term(column)

    def _store(self, source: Source, storage: Storage) -> None:
        partial, name = self._partial, source.name
        for period in partial.plant.periods:
            for kind, columns in (("buy", self.bought_columns), ("stock", self._stock_columns)):
                label = (kind, name, *partial.when(period))
                columns[name, period] = partial.builder.column(label, Kind.AMOUNT, partial.flows.usual_amount)
            carried = self.stock(name, period - 1).times(1 - storage.loss)
            carried = carried if period else self._opening(name, storage)
            left = add([self.stock(name, period), partial.flows.used(name, period)])
            left = left.minus(add([self.bought(name, period), carried]))
            note = f"source {name}: stock is what was carried in, plus bought, less used"
            partial.builder.row(("balance", name, *partial.when(period)), left, "==", note=note)
            if storage.cost:
                partial.charge(self.stock(name, period), period, storage.cost.values[period])
        for period in partial.plant.periods if storage.capacity else ():
            assert storage.capacity
            note = f"source {name}: storage capacity"
            partial.state("storage", name, self.stock(name, period), "<=", storage.capacity, period, note)
        if storage.closing:
            last = partial.plant.periods[-1]
            note = f"source {name}: closing stock"
            partial.state("closing", name, self.stock(name, last), ">=", storage.closing, last, note)

    def _opening(self, name: str, storage: Storage) -> Linear:
        """In a diagnosis, it is a statement that all of the opening stock is there to be dealt with."""
        partial, opening = self._partial, storage.opening
        if not (opening and storage.opening_stock and partial.for_diagnosis):
            return number(storage.opening_stock)
        kept = term(partial.builder.column(("opening", name), Kind.AMOUNT, storage.opening_stock))
        statement = partial.state("opening", name, kept, ">=", opening, 0, f"source {name}: opening stock")
        most = partial.builder.row(("opening_max", name), kept, "<=", storage.opening_stock)
        partial.builder.depends(most, statement, 0, number(-1.0))
        return kept

    def _supply(self, source: Source, period: int) -> None:
        partial, name = self._partial, source.name
        if source.supply:
            partial.keep_within(
                "supply", name, source.supply, self.bought(name, period), period, f"source {name}: supply"
            )
        for product, supply in source.supply_for.items():
            used, note = partial.flows.used(name, period, product), f"source {name}: supply for {product}"
            partial.keep_within("supply", name, supply, used, period, note, product)

    def priced(self, source: Source, period: int, product: str | None) -> Linear:
        """The amount that the price for `product`, or else the plain price, is paid on."""
        if product is not None:
            return self._partial.flows.used(source.name, period, product)
        bought = self.bought(source.name, period)
        if not source.price_for:
            return bought
        apart = {
            int(column) for name in source.price_for for column in self.priced(source, period, name).columns
        }
        plain = [index for index, column in enumerate(bought.columns.tolist()) if column not in apart]
        return Linear(bought.columns[plain], bought.weights[plain])

    def _price(self, source: Source, period: int) -> None:
        for product in (None, *source.price_for):
            self._partial.charge(
                self.priced(source, period, product), period, source.price_in(product, period)
            )

    def _lot(self, source: Source, period: int) -> None:
        if not source.lot:
            return
        partial, name, when = self._partial, source.name, self._partial.when(period)
        lots = partial.builder.column(("lots", name, *when), Kind.INTEGER)
        left = self.bought(name, period).minus(term(lots, source.lot.values[period]))
        statement, note = statement_of("lot", name, "==", source.lot), f"source {name}: whole lots"
        partial.builder.row(("lot", name, *when), left, "==", 0.0, note, statement, period, term(lots, -1.0))

    def _order(self, source: Source, period: int) -> None:
        least, fee = (
            stated.values[period] if stated else 0.0 for stated in (source.min_order, source.order_cost)
        )
        cause = source.min_order if least else source.order_cost if fee else None
        if not cause:
            return
        partial, name, when = self._partial, source.name, self._partial.when(period)
        order, bought = partial.builder.column(("order", name, *when), Kind.BINARY), self.bought(name, period)
        partial.switches.append(Switch(order, ("if_ordered", name, *when), bought, period, cause.span, name))
        partial.charge(term(order), period, fee)
        if least:
            statement, note = statement_of("min_order", name, ">=", cause), f"source {name}: minimum order"
            left = bought.minus(term(order, least))
            partial.builder.row(
                ("min_order", name, *when), left, ">=", 0.0, note, statement, period, term(order, -1.0)
            )
