"""Bounds on what travels, for the big-Ms. They are worked out beside the program, and are in no LP file.

Lanes can run in a circle, so no balance bounds a shipment. But some best plan sends nothing round one, and in
it no shipment is larger than all that there is of the thing: what is bought or made, or else what is used.
"""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number, term
from teablend_dsl.formulation.algebra.program import Kind, Program
from teablend_dsl.formulation.network.partial import PartialProgram, Purpose
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.stated import value_of

_Amount = Callable[[str, int], Linear]


class Amounts(NamedTuple):
    """Each is by a `located` name and a period."""

    bought: _Amount
    surplus: _Amount
    stock: _Amount
    sold: _Amount
    leaving: _Amount


def with_throughputs(partial: PartialProgram, amounts: Amounts, wanted: Collection[str]) -> Program:
    """`wanted` are the sources that a plan might buy for their own sake."""
    plant, builder = partial.plant, Builder(partial.plant.span, partial.builder.program())
    slow = {item for lane in plant.geography.lanes.values() if lane.lead for item in lane.carries}
    slow |= {each.item for each in plant.underway}
    for item in plant.geography.members:
        thing = _Thing(partial, amounts, item)
        for periods in (
            [plant.periods] if thing.stores or item in slow else [[each] for each in plant.periods]
        ):
            whole = term(builder.column(Key(Role.SHIP), Kind.AMOUNT))
            bounds = [thing.supplied(periods), thing.disposed_of(periods)]
            if partial.purpose is Purpose.PLAN:
                bounds += thing.worth_having(periods, wanted)
            for bound in bounds:
                builder.row((), whole.minus(bound), "<=")
            builder.row((), thing.supplied(periods).minus(whole), "<=")
            for column in thing.sent(periods).columns.tolist():
                builder.row((), term(column).minus(whole), "<=")
    return builder.program()


class _Thing:
    """One stated material or product, at all its places."""

    def __init__(self, partial: PartialProgram, amounts: Amounts, item: str) -> None:
        plant = self._plant = partial.plant
        self._flows, self._amounts, self._item = partial.flows, amounts, item
        self._materials = [
            plant.materials[each] for each in sorted(plant.members(item)) if each in plant.materials
        ]
        self._outlets = plant.geography.outlets_of(item)
        holders = {each.name: each.storage for each in self._materials}
        holders |= {each.name: each.storage for each in self._outlets}
        self._names = list(holders)
        self.stores: dict[str, Storage] = {
            name: each for name, each in holders.items() if each and each.keeps
        }
        underway = [each.amount for each in plant.underway if each.item == item]
        self._at_start = sum(underway) + sum(each.opening_stock for each in self.stores.values())

    def sent(self, periods: Sequence[int]) -> Linear:
        return add(self._amounts.leaving(name, each) for name in self._names for each in periods)

    def supplied(self, periods: Sequence[int]) -> Linear:
        plant, parts = self._plant, [number(self._at_start)]
        for name in self._names:
            if name in plant.blends:
                parts += [self._flows.finished(name, each) for each in periods]
            elif name in plant.materials:
                comes = self._amounts.bought if name in plant.sources else self._flows.given
                parts += [comes(name, each) for each in periods]
        return add(parts)

    def _used(self, periods: Sequence[int]) -> Linear:
        used = (self._flows.used(each.name, period) for each in self._materials for period in periods)
        sold = (
            self._amounts.sold(each.name, period)
            for each in self._outlets
            if each.delivers
            for period in periods
        )
        return add([*used, *sold])

    def disposed_of(self, periods: Sequence[int]) -> Linear:
        is_last = self._plant.timeline.is_last
        surplus = (self._amounts.surplus(each.name, period) for each in self._materials for period in periods)
        left = (
            self._amounts.stock(name, period).times(1.0 if is_last(period) else store.loss)
            for name, store in self.stores.items()
            for period in periods
        )
        return add([self._used(periods), *surplus, *left])

    def worth_having(self, periods: Sequence[int], wanted: Collection[str]) -> list[Linear]:
        """Of a source: enough for all use, for the closing stocks, and to meet every floor on an order."""
        sources = [each for each in self._materials if each.name in self._plant.sources]
        kept = min((1 - each.loss for each in self.stores.values()), default=1.0) ** (len(periods) - 1)
        if not sources or any(each.name in wanted for each in sources) or kept < 1e-6:
            return []
        whole = self._plant.geography.whole_supplies.get(self._item)
        floors = sum(
            _floors(each, period) for each in (*sources, *filter(None, [whole])) for period in periods
        )
        closing = sum(value_of(each.closing, 0) for each in self.stores.values())
        return [
            add(
                [add([self._used(periods), number(closing)]).times(1 / kept), number(floors + self._at_start)]
            )
        ]


def _floors(source: Material, period: int) -> float:
    lows = [each.low[period] for each in (source.supply, source.supply_overall) if each]
    steps = [each.values[period] for each, _ in source.price_steps.steps] if source.price_steps else []
    return math.fsum([max([value_of(source.min_order, period), *lows, *steps]), value_of(source.lot, period)])
