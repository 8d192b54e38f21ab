"""Products at places: what is made or brought there is delivered, stored or sent on."""

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.formulation.network.shipments import Shipments
from teablend_dsl.formulation.rules.balances import Balances
from teablend_dsl.formulation.rules.demands import add_demand
from teablend_dsl.plant.places import Outlet, PlaceKind


class Deliveries:
    def __init__(self, partial: PartialProgram, balances: Balances, shipments: Shipments) -> None:
        self._partial, self._plant, self._shipments = partial, partial.plant, shipments
        self.sold: dict[tuple[str, int], Linear] = {}
        """By outlet and period."""
        geography, periods = self._plant.geography, self._plant.periods
        for outlet in geography.outlets.values():
            if geography.places[str(outlet.place)].kind is PlaceKind.MARKET:  # all that comes is delivered
                self.sold |= {(outlet.name, each): shipments.arriving(outlet.name, each) for each in periods}
            else:
                made = [self._made(outlet, each) for each in periods]
                balances.add_outlet(outlet, made, [self._taken(outlet, each) for each in periods])
            for period in periods if outlet.price and outlet.delivers else ():
                assert outlet.price
                partial.earn(outlet.name, self.sold[outlet.name, period], period, outlet.price.values[period])
            self._demand(outlet, [outlet])
        for whole in geography.whole_demands.values():
            self._demand(whole, [each for each in geography.outlets_of(whole.item) if each.delivers])

    def _made(self, outlet: Outlet, period: int) -> Linear:
        return (
            self._partial.flows.finished(outlet.name, period)
            if outlet.name in self._plant.blends
            else Linear()
        )

    def _taken(self, outlet: Outlet, period: int) -> Linear:
        """Delivered; or for a mix from another site, drawn by the blends of this one."""
        flows, plant = self._partial.flows, self._plant
        if outlet.delivers:
            key = Key(Role.SOLD, period, blend=outlet.name)
            self.sold[outlet.name, period] = term(
                self._partial.builder.column(key, Kind.AMOUNT, flows.usual_amount)
            )
            return self.sold[outlet.name, period]
        mixes = plant.members(outlet.item).intersection(plant.mixes)
        users = [each for each in plant.blends if plant.is_at(each, outlet.place)] if mixes else []
        return add(flows.used(mix, period, user) for mix in mixes for user in users)

    def _demand(self, outlet: Outlet, parts: list[Outlet]) -> None:
        partial = self._partial
        for period in self._plant.periods if outlet.demand else ():
            assert outlet.demand
            sold = add(self.sold[each.name, period] for each in parts)
            exact = add_demand(partial, outlet.name, outlet.demand, outlet.within, sold, period)
            if exact and not period:
                # A demand for all places comes last, and stands for the whole if it is exact.
                earlier = partial.demands.get(outlet.item, []) if outlet.place else []
                partial.demands[outlet.item] = earlier
                earlier.append(exact)
