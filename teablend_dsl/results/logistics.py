"""A ledger's shipments, deliveries and places, as a plan shows them."""

from collections.abc import Iterator, Mapping

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.plant.places import Outlet, PlaceKind
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.ledger import Ledger
from teablend_dsl.results.audit.place_bounds import throughputs
from teablend_dsl.results.audit.routes import present_value
from teablend_dsl.results.carriage import Carriage, legs
from teablend_dsl.results.contents import Delivery, PlaceUse, Shipment


def shipments(ledger: Ledger) -> Iterator[Shipment]:
    for lane, item, period, amount, freight, _ in legs(ledger):
        traffic, when = ledger.traffic[lane.name, period], ledger.plant.period_name(period)
        loads = traffic.loads and traffic.loads * amount / sum(traffic.amounts.values())
        yield Shipment(item, lane.origin, lane.destination, when, amount, loads, freight)


def place_uses(ledger: Ledger) -> Iterator[PlaceUse]:
    plant = ledger.plant
    amounts = [throughputs(ledger, period) for period in plant.periods] if plant.geography.places else []
    for name, place in plant.geography.places.items():
        is_open = name not in ledger.decisions.closed
        for period in plant.periods if place.kind is not PlaceKind.MARKET else ():
            capacity, cost = (
                place.capacity and place.capacity.values[period],
                value_of(place.fixed_cost, period),
            )
            when = plant.period_name(period)
            yield PlaceUse(
                name, str(place.kind), when, is_open, amounts[period][name], capacity, cost * is_open
            )


def _product_outlets(ledger: Ledger) -> list[Outlet]:
    products = dict.fromkeys(map(ledger.plant.stated_name, ledger.plant.products))
    return [each for name in products for each in ledger.plant.geography.outlets_of(name)]


def cost_of_distribution(ledger: Ledger) -> float:
    """What products cost after they have left their site, discounted."""
    plant, outlets = ledger.plant, {each.name for each in _product_outlets(ledger)}
    paid = [(each.freight + each.depot_cost, each.period) for each in legs(ledger) if each.end in outlets]
    paid += [
        (each.overheads, key[1])
        for key, each in ledger.accounts.items()
        if key[0] in outlets and key[0] not in plant.blends
    ]
    return sum(present_value(plant, *each) for each in paid)


def deliveries(ledger: Ledger, costs: Mapping[tuple[str, int], float]) -> Iterator[Delivery]:
    """`costs` are those of each site's make."""
    plant, outlets = ledger.plant, _product_outlets(ledger)
    sites = [name for name, each in plant.geography.places.items() if each.kind is PlaceKind.SITE]
    carriage = Carriage(ledger)
    for period in plant.periods:
        held = {each.name: _held(ledger, carriage, each, period, costs, sites) for each in outlets}
        there = {name: amount for name, (amount, _) in held.items()}
        carriage.pool(period, there, {name: own for name, (_, own) in held.items()})
    for outlet in outlets:
        for period in plant.periods if outlet.delivers or outlet.storage else ():
            account, unit = ledger.accounts[outlet.name, period], carriage.units[outlet.name, period].tolist()
            amount = max(account.used, 0.0)
            if amount or account.stock > 0 or outlet.demand:
                made_at = {
                    site: amount * part for site, part in zip(sites, unit[1:], strict=True) if amount * part
                }
                revenue, when = amount * value_of(outlet.price, period), plant.period_name(period)
                cost = unit[0] if amount else None
                stock = max(account.stock, 0.0)
                yield Delivery(
                    outlet.item,
                    str(outlet.place),
                    when,
                    amount,
                    amount * unit[0],
                    cost,
                    revenue,
                    stock,
                    made_at,
                )


def _held(
    ledger: Ledger,
    carriage: Carriage,
    outlet: Outlet,
    period: int,
    costs: Mapping[tuple[str, int], float],
    sites: list[str],
) -> tuple[float, Floats]:
    """All that is there; and of what did not arrive just now, its cost and then its amount from each site."""
    name, timeline, account = outlet.name, ledger.plant.timeline, ledger.accounts[outlet.name, period]
    own, carried = np.zeros(1 + len(sites)), outlet.storage.opening_stock if outlet.storage else 0.0
    if outlet.storage and (parent := timeline.parent(period)) is not None:
        stock = ledger.accounts[name, parent].stock
        carried, own = stock * (1 - outlet.storage.loss), stock * carriage.units[name, parent]
        own *= np.array([1 + timeline.discount, *[1 - outlet.storage.loss] * len(sites)])
    own[0] += costs.get((name, period), account.overheads)
    if account.came:
        own[1 + sites.index(str(outlet.place))] += account.came
    return carried + account.came + account.arrived, own
