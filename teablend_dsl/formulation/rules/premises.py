"""Sites and depots: their capacity, and whether they are open.

A closed place buys and receives nothing, so nothing else can happen there. The rows on what it makes and
sends only tighten the relaxation, as in the strong form of the facility location problem.
"""

import math

from teablend_dsl.formulation.algebra.keys import OF_CAPACITY, Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Rule
from teablend_dsl.formulation.network.partial import Choice, PartialProgram
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.formulation.rules.balances import Balances
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Outlet, Place, PlaceKind
from teablend_dsl.plant.stated import value_of


class Premises:
    def __init__(self, partial: PartialProgram, balances: Balances, shipments: Shipments) -> None:
        self._partial, self._plant, self._balances, self._shipments = (
            partial,
            partial.plant,
            balances,
            shipments,
        )
        self.open_columns: dict[str, int] = {}
        for place in self._plant.geography.places.values():
            for period in self._plant.periods if place.capacity else ():
                assert place.capacity
                rule = Rule.SITE if place.kind is PlaceKind.SITE else Rule.DEPOT
                amount, note = self._throughput(place, period), f"{place.kind} {place.name}: capacity"
                partial.state(rule, place.name, amount, "<=", place.capacity, period, note)
            if place.may_close:
                self._open_or_close(place)

    def _throughput(self, place: Place, period: int) -> Linear:
        if place.kind is PlaceKind.SITE:
            products = (each for each in self._plant.products if self._plant.is_at(each, place.name))
            return add(self._partial.flows.finished(each, period) for each in products)
        return add([self._bought(place, period), self._shipments.received(place.name, period)])

    def _bought(self, place: Place, period: int) -> Linear:
        sources = (each for each in self._plant.sources if self._plant.is_at(each, place.name))
        return add(self._balances.bought(each, period) for each in sources)

    def _has_stock(self, place: Place) -> bool:
        holders: dict[str, Material | Outlet] = {**self._plant.materials, **self._plant.geography.outlets}
        stores = (each.storage for name, each in holders.items() if self._plant.is_at(name, place.name))
        is_awaited = any(each.destination == place.name for each in self._plant.underway)
        return is_awaited or any(each and each.opening_stock for each in stores)

    def _open_or_close(self, place: Place) -> None:
        partial, key = self._partial, Key(Role.IN_USE, place=place.name)
        column = self.open_columns[place.name] = partial.builder.column(key, Kind.BINARY)
        if self._has_stock(place):
            note = f"{place.kind} {place.name}: it starts with stock, so it is open"
            partial.builder.row(("has_stock", place.name), term(column), ">=", 1.0, note)
        lanes = [each for each in self._plant.geography.lanes.values() if place.name in each[:2]]
        for period in self._plant.periods:
            partial.charge_at(place.name, term(column), period, value_of(place.fixed_cost, period))
            amounts = [(("bought",), self._bought(place, period), True)]
            amounts += [
                ((each.name,), self._shipments.on(each, period), each.destination == place.name)
                for each in lanes
            ]
            amounts.append((OF_CAPACITY, self._throughput(place, period), False))
            for detail, amount, is_needed in (each for each in amounts if len(each[1].columns)):
                own = key._replace(period=period, detail=detail)
                indicator = partial.only_if(column, amount, partial.label("if_in_use", own))
                partial.choices.append(Choice(own, indicator, place.span, math.inf, is_needed))
