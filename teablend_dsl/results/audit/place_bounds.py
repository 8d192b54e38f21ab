"""The bounds that places and lanes put on a ledger, and those that count all places together."""

import math
from collections import defaultdict
from collections.abc import Iterator

from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Outlet, Place, PlaceKind, located
from teablend_dsl.results.audit.bounded import Bounded, demanded, in_range, stock_within, up_to
from teablend_dsl.results.audit.ledger import Ledger, Sum


def at_places(ledger: Ledger) -> Iterator[Bounded]:
    plant, geography = ledger.plant, ledger.plant.geography
    yield from _lanes(ledger)
    for period in plant.periods:
        for outlet in geography.outlets.values():
            yield from _outlet(ledger, outlet, period)
        for whole in geography.whole_demands.values():
            sold = sum(ledger.accounts[each.name, period].used for each in geography.outlets_of(whole.item))
            yield demanded(whole.item, period, ledger.amount(sold), whole.demand, whole.within)
        passing = throughputs(ledger, period)
        for place in (each for each in geography.places.values() if each.capacity):
            yield up_to(
                f"capacity of {place.name}", period, ledger.amount(passing[place.name]), place.capacity
            )
    for whole_supply in geography.whole_supplies.values():
        yield from _whole_supply(ledger, whole_supply)
    for name in sorted(ledger.decisions.closed):
        yield _closed(ledger, geography.places[name])


def throughputs(ledger: Ledger, period: int) -> dict[str, float]:
    """By place: what a site makes, a depot buys and receives, or a market takes."""
    plant, found = ledger.plant, defaultdict[str, float](float)
    for name, (_, place) in plant.geography.origins.items():
        if account := ledger.accounts.get((name, period)):
            is_site = plant.geography.places[place].kind is PlaceKind.SITE
            found[place] += (
                account.came * (name in plant.products) if is_site else account.came + account.arrived
            )
    return found


def _lanes(ledger: Ledger) -> Iterator[Bounded]:
    plant = ledger.plant
    for (name, period), traffic in ledger.traffic.items():
        lane = plant.geography.lanes[name]
        yield up_to(
            f"capacity of {name}", period, ledger.amount(sum(traffic.amounts.values())), lane.capacity
        )
        to_market = plant.geography.places[lane.destination].kind is PlaceKind.MARKET
        for item, amount in traffic.amounts.items():
            outlet = plant.geography.outlets.get(located(item, lane.destination))
            may_go = (
                item in (lane.only or [item])
                and plant.timeline.later(period, lane.lead)
                and (outlet or not to_market)
            )
            yield Bounded(f"{item} on {name}", period, Sum(amount, amount), 0.0, math.inf if may_go else 0.0)


def _outlet(ledger: Ledger, outlet: Outlet, period: int) -> Iterator[Bounded]:
    name, account = outlet.name, ledger.accounts[outlet.name, period]
    there = account.came + account.arrived
    if outlet.delivers:
        yield demanded(
            name, period, Sum(account.used, ledger.amount(there).size), outlet.demand, outlet.within
        )
    if outlet.storage:
        yield stock_within(ledger, name, outlet.storage, period)
    else:
        went = account.used + account.sent
        yield Bounded(f"what there is of {name}, against its use,", period, ledger.amount(there), went, went)


def _whole_supply(ledger: Ledger, source: Material) -> Iterator[Bounded]:
    plant, name = ledger.plant, source.name
    everywhere = sorted(plant.members(name))
    bought = [sum(ledger.accounts[each, period].came for each in everywhere) for period in plant.periods]
    for period in plant.periods:
        yield in_range(f"supply of {name}", period, ledger.amount(bought[period]), source.supply)
        for product, supply in source.supply_for.items():
            recipes = [
                ledger.recipes[each, period] for each in plant.blends if plant.stated_name(each) == product
            ]
            used = sum(recipe[each].used for recipe in recipes for each in everywhere if each in recipe)
            yield in_range(f"supply of {name} for {product}", period, ledger.amount(used), supply)
    overall = in_range(f"supply of {name} overall", 0, ledger.amount(sum(bought)), source.supply_overall)
    yield overall._replace(period=None)


def _closed(ledger: Ledger, place: Place) -> Bounded:
    accounts = (each for (name, _), each in ledger.accounts.items() if ledger.plant.is_at(name, place.name))
    busy = sum(
        each.came + each.arrived + each.sent + each.used + each.surplus + each.stock for each in accounts
    )
    return Bounded(f"all that happens at {place.name}, which is closed,", None, ledger.amount(busy), 0.0, 0.0)
