"""The one balance of each material: what comes in is drawn, sold, got rid of or carried on.

A source that is neither stored nor has a surplus needs no row: what is bought is written as what is used.
"""

from typing import assert_never

from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind, Rule, Statement
from teablend_dsl.formulation.network.partial import PartialProgram, statement_of
from teablend_dsl.formulation.rules.blends import Blends
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, MaterialKind, Storage


class Balances:
    def __init__(self, partial: PartialProgram, blends: Blends, composition: Composition) -> None:
        self._partial, self._flows, self._blends, self._composition = (
            partial,
            partial.flows,
            blends,
            composition,
        )
        self.bought_columns: dict[tuple[str, int], int] = {}
        self.surplus_columns: dict[tuple[str, int], int] = {}
        self._stock_columns: dict[tuple[str, int], int] = {}
        self.held_columns: dict[tuple[str, int], list[int]] = {}
        """For a material that ages: its closing stock at each age."""

    def _column(self, columns: dict[tuple[str, int], int], kind: str, name: str, period: int) -> None:
        label = (kind, name, *self._partial.when(period))
        columns[name, period] = self._partial.builder.column(label, Kind.AMOUNT, self._flows.usual_amount)

    def bought(self, source: str, period: int) -> Linear:
        if (column := self.bought_columns.get((source, period))) is not None:
            return term(column)
        used = self._flows.used(source, period)
        return add([used, self.surplus(source, period)]) if (source, period) in self.surplus_columns else used

    def surplus(self, name: str, period: int) -> Linear:
        column = self.surplus_columns.get((name, period))
        return Linear() if column is None else term(column)

    def stock(self, name: str, period: int) -> Linear:
        column = self._stock_columns.get((name, period))
        return Linear() if column is None else term(column)

    def add_material(self, material: Material) -> None:
        partial, name, is_source = self._partial, material.name, material.kind is MaterialKind.SOURCE
        for period in partial.plant.periods:
            self._surplus(material, period)
            if is_source and not material.storage:
                continue
            if is_source:
                self._column(self.bought_columns, "buy", name, period)
            outflow = add([self._flows.used(name, period), self.surplus(name, period)])
            self._balance(
                name,
                f"{material.kind} {name}",
                material.storage,
                self._inflow(material, period),
                outflow,
                period,
            )
        if material.storage:
            self._store(name, f"{material.kind} {name}", material.storage)
            self._keep_fresh(material, material.storage)

    def add_product(self, product: Blend) -> None:
        name, who = product.name, f"product {product.name}"
        for period in self._partial.plant.periods if product.storage else ():
            self._balance(
                name,
                who,
                product.storage,
                self._flows.finished(name, period),
                self._blends.sold(name, period),
                period,
            )
        if product.storage:
            self._store(name, who, product.storage)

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
        if material.surplus:
            self._column(self.surplus_columns, "surplus", name, period)
            value = material.surplus.values[period]
            (partial.earn if value > 0 else partial.charge)(self.surplus(name, period), period, abs(value))
        elif material.kind is MaterialKind.STREAM and partial.for_diagnosis:
            self._column(self.surplus_columns, "surplus", name, period)
            statement = Statement(Rule.SURPLUS, name, "<=", material.span, (), listed=False)
            label = ("no_surplus", name, *partial.when(period))
            partial.builder.row(
                label, self.surplus(name, period), "<=", 0.0, None, statement, period, derivative=None
            )

    def _balance(
        self, name: str, who: str, storage: Storage | None, inflow: Linear, outflow: Linear, period: int
    ) -> None:
        partial, carried, note = self._partial, Linear(), f"{who}: all that comes in goes out"
        if storage:
            self._column(self._stock_columns, "stock", name, period)
            carried = (
                self.stock(name, period - 1).times(1 - storage.loss)
                if period
                else self._opening(name, storage)
            )
            verbs = {
                "source": "bought, less used",
                "stream": "given, less used",
                "product": "made, less sold",
            }
            note = f"{who}: stock is what was carried in, plus {verbs[who.split()[0]]}"
        left = add([self.stock(name, period), outflow]).minus(add([inflow, carried]))
        self._gains_from_more(
            partial.builder.row(("balance", name, *partial.when(period)), left, "==", note=note), name, period
        )
        if storage and storage.cost:
            partial.charge(self.stock(name, period), period, storage.cost.values[period])

    def _gains_from_more(self, row: int, name: str, period: int) -> None:
        if stream := self._partial.plant.streams.get(name):
            nothing = (0.0,) * len(self._partial.plant.periods)
            statement = Statement(Rule.STREAM, name, "==", stream.span, nothing, listed=True)
            self._partial.builder.depends(row, statement, period, number(-1.0))

    def _store(self, name: str, who: str, storage: Storage) -> None:
        partial, last = self._partial, self._partial.plant.periods[-1]
        for period in partial.plant.periods:
            if storage.capacity:
                partial.state(
                    Rule.STORAGE,
                    name,
                    self.stock(name, period),
                    "<=",
                    storage.capacity,
                    period,
                    f"{who}: storage capacity",
                )
        if storage.closing:
            partial.state(
                Rule.CLOSING,
                name,
                self.stock(name, last),
                ">=",
                storage.closing,
                last,
                f"{who}: closing stock",
            )

    def _opening(self, name: str, storage: Storage) -> Linear:
        """In a diagnosis, it is a statement that all of the opening stock is there to be dealt with."""
        partial, opening = self._partial, storage.opening
        if not (opening and storage.opening_stock and partial.for_diagnosis):
            return number(storage.opening_stock)
        kept = term(partial.builder.column(("opening", name), Kind.AMOUNT, storage.opening_stock))
        statement = partial.state(Rule.OPENING, name, kept, ">=", opening, 0, f"{name}: opening stock")
        most = partial.builder.row(("opening_max", name), kept, "<=", storage.opening_stock)
        partial.builder.depends(most, statement, 0, number(-1.0))
        return kept

    def _keep_fresh(self, material: Material, storage: Storage) -> None:
        """Where no quality ages, the oldest is used first.

        So stock is in date if recent arrivals cover it.
        """
        partial, name, periods = self._partial, material.name, self._partial.plant.periods
        if not (storage.ageing or storage.life):
            return
        fresh = [
            add([self._inflow(material, each), number(0.0 if each else storage.opening_stock)])
            for each in periods
        ]
        for period in periods:
            # Stock must be usable in the next period, and closing stock in the last.
            ages = int(min(period + 1, storage.oldest + (period == periods[-1])))
            if storage.ageing:
                self._by_age(material, period, fresh[period], period + 1 if partial.for_diagnosis else ages)
                in_date = add(map(term, self.held_columns[name, period][:ages]))
            else:
                in_date = add(fresh[period - age].times((1 - storage.loss) ** age) for age in range(ages))
            if storage.life and ages <= period and (partial.for_diagnosis or not storage.ageing):
                statement, note = (
                    statement_of(Rule.LIFE, name, "<=", storage.life),
                    f"{material.kind} {name}: stock is within its life",
                )
                left = self.stock(name, period).minus(in_date)
                row = partial.builder.row(
                    ("life", name, *partial.when(period)),
                    left,
                    "<=",
                    0.0,
                    note,
                    statement,
                    period,
                    derivative=None,
                )
                if ages and not storage.ageing:
                    self._gains_from_more(row, name, period)

    def _by_age(self, material: Material, period: int, fresh: Linear, ages: int) -> None:
        """What a process takes, and any surplus, may be of any age: it is the slack of these rows."""
        partial, flows, name = self._partial, self._flows, material.name
        assert material.storage
        when, note = partial.when(period), f"{material.kind} {name}: stock by age"
        labels = [("held", name, str(age), *when) for age in range(ages)]
        held = self.held_columns[name, period] = partial.builder.columns(
            labels, Kind.AMOUNT, flows.usual_amount
        ).tolist()
        before = self.held_columns.get((name, period - 1), [])
        there = [fresh, *(term(column, 1 - material.storage.loss) for column in before)]
        drawn: list[list[Linear]] = [
            [flows.used(name, period).minus(flows.taken(name, period))],
            *([] for _ in before),
        ]
        for blend in partial.plant.blends:
            for each in self._composition.older.get((blend, period), ()):
                if each.material is material:
                    amount = each.amount.times(float(flows.used(name, period, blend).weights[0]))
                    drawn[each.age].append(amount)
                    drawn[0].append(amount.times(-1.0))
        for age, (available, parts) in enumerate(zip(there, drawn, strict=True)):
            left = add([*parts, *map(term, held[age : age + 1])]).minus(available)
            row = partial.builder.row(("age", name, str(age), *when), left, "<=", note=note)
            if not age:
                self._gains_from_more(row, name, period)
        partial.builder.row(
            ("all_ages", name, *when), add(map(term, held)).minus(self.stock(name, period)), "==", note=note
        )
