"""Stock that has a `life`, or whose scores change with age.

Where no score changes, the oldest is used first. Stock is then in date if recent arrivals cover it, which
needs no column. Otherwise the closing stock has a column for each age.
"""

from collections.abc import Sequence

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import PartialProgram, statement_of
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.formulation.rules.composition import Composition
from teablend_dsl.plant.materials import Material


class Ageing:
    def __init__(self, partial: PartialProgram, composition: Composition, shipments: Shipments) -> None:
        self._partial, self._composition, self._shipments = partial, composition, shipments
        self.held_columns: dict[tuple[str, int], list[int]] = {}
        """For a material that ages: its closing stock at each age."""

    def add(self, material: Material, inflows: Sequence[Linear], stocks: Sequence[Linear]) -> None:
        """Both lists have an entry for each period."""
        partial, name, storage = self._partial, material.name, material.storage
        assert storage
        timeline = partial.plant.timeline
        opening = storage.opening_by_age
        fresh = [add([inflows[0], number(opening[0])]), *inflows[1:]]
        for period, stock in enumerate(stocks):
            depth = timeline.depth(period)
            every_age = depth + len(opening)
            # Stock must be usable in the next period, and closing stock in the last.
            ages = int(min(every_age, storage.oldest + timeline.is_last(period)))
            if storage.is_by_age:
                kept = every_age if partial.for_diagnosis else ages
                self._by_age(material, period, fresh[period], stock, kept if storage.keeps else 0)
                in_date = add(map(term, self.held_columns[name, period][:ages]))
            else:
                arrivals = enumerate(reversed(timeline.latest(period, min(ages, depth + 1))))
                in_date = add(fresh[each].times((1 - storage.loss) ** age) for age, each in arrivals)
                if older := sum(opening[1 : max(1, ages - depth)]):
                    in_date = add([in_date, number(older * (1 - storage.loss) ** depth)])
            if storage.life and ages < every_age and (partial.for_diagnosis or not storage.is_by_age):
                too_old = range(int(storage.oldest) + 1, every_age) if storage.travels else ()
                stock = add([stock, *(self._shipments.arriving(name, period, age) for age in too_old)])
                statement = statement_of(Rule.LIFE, name, "<=", storage.life)
                label = ("life", name, *partial.when(period))
                note = f"{material.kind} {name}: stock is within its life"
                row = partial.builder.row(
                    label, stock.minus(in_date), "<=", 0.0, note, statement, period, None
                )
                if ages and not storage.is_by_age:
                    partial.gains_from_more_of(name, row, period)

    def _by_age(self, material: Material, period: int, fresh: Linear, stock: Linear, ages: int) -> None:
        """What a process takes, and any surplus, may be of any age: it is the slack of these rows."""
        partial, name = self._partial, material.name
        assert material.storage
        when, note = partial.when(period), f"{material.kind} {name}: stock by age"
        keys = [Key(Role.STOCK_OF_AGE, period, name, via=(str(age),)) for age in range(ages)]
        held = partial.builder.columns(keys, Kind.AMOUNT, partial.flows.usual_amount).tolist()
        self.held_columns[name, period] = held
        parent = partial.plant.timeline.parent(period)
        if parent is None:
            there = [fresh, *map(number, material.storage.opening_by_age[1:])]
        else:
            there = [
                fresh,
                *(term(each, 1 - material.storage.loss) for each in self.held_columns[name, parent]),
            ]
        if material.storage.travels:
            there += [Linear()] * (partial.oldest_stock(material.storage, period) + 1 - len(there))
            there = [
                add([each, self._shipments.arriving(name, period, age)]).minus(
                    self._shipments.leaving(name, period, age)
                )
                for age, each in enumerate(there)
            ]
        for age, parts in enumerate(self._drawn_by_age(material, period, len(there))):
            left = add([*parts, *map(term, held[age : age + 1])]).minus(there[age])
            row = partial.builder.row(("age", name, str(age), *when), left, "<=", note=note)
            if not age:
                partial.gains_from_more_of(name, row, period)
        if material.storage.keeps:
            partial.builder.row(("all_ages", name, *when), add(map(term, held)).minus(stock), "==", note=note)

    def _drawn_by_age(self, material: Material, period: int, ages: int) -> list[list[Linear]]:
        flows, name = self._partial.flows, material.name
        drawn: list[list[Linear]] = [[] for _ in range(ages)]
        if not material.ageing:
            return drawn
        drawn[0].append(flows.used(name, period).minus(flows.taken(name, period)))
        for blend in self._partial.plant.blends:
            for each in self._composition.older.get((blend, period), ()):
                if each.material is material:
                    amount = each.amount.times(float(flows.used(name, period, blend).weights[0]))
                    drawn[each.age].append(amount)
                    drawn[0].append(amount.times(-1.0))
        return drawn
