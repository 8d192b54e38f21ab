"""The part of a plan that concerns some of its products or places. The totals stay those of the whole."""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import (
    Delivery,
    Either,
    LimitValue,
    Load,
    Production,
    Purchase,
    RatioValue,
    Shipment,
    TankLevel,
)
from teablend_dsl.results.explanation import Explanation, PriceRange
from teablend_dsl.results.plan import Plan

Entry = TypeVar("Entry", Production, Purchase, Load, Shipment, Delivery, TankLevel)
Placed = TypeVar("Placed", Production, Purchase, Load, LimitValue, Either, RatioValue, PriceRange, TankLevel)


def only_for(plan: Plan, plant: Plant, products: Collection[str]) -> Plan:
    """All names here are as they were stated, so they cover every place."""
    named = [each for each in plant.blends.values() if plant.stated_name(each.name) in products]
    ways = [each for blend in named for each in plant.ways(blend)]
    blends = {*products, *(plant.stated_name(blend.name) for _, way in ways for blend in way)}
    usable = {plant.stated_name(material.name) for material, _ in ways}
    used = {
        part.source for made in (*plan.products, *plan.mixes) if made.name in blends for part in made.recipe
    }
    routes = (each.route for name, each in plant.blends.items() if plant.stated_name(name) in blends)
    processes = {plant.stated_name(name) for route in routes for name in route}
    processes.update(load.name for load in plan.processes if not used.isdisjoint(load.outputs))
    explanation = plan.explanation and _explanation(plan.explanation, blends, {*used, *processes}, usable)
    return replace(
        plan,
        products=_named(plan.products, blends),
        mixes=_named(plan.mixes, blends),
        tanks=_named(plan.tanks, blends),
        sources=_named(plan.sources, used),
        streams=_named(plan.streams, used),
        processes=_named(plan.processes, processes),
        limits=tuple(each for each in plan.limits if each.product in blends),
        either=tuple(each for each in plan.either if each.product in blends),
        ratios=tuple(each for each in plan.ratios if each.product in blends),
        explanation=explanation,
        made=tuple(each for each in plan.made if each.product in blends),
        shipments=_named(plan.shipments, blends | used),
        deliveries=_named(plan.deliveries, blends),
        shown=tuple(products),
    )


def only_at(plan: Plan, places: Collection[str]) -> Plan:
    def here(entries: tuple[Placed, ...]) -> tuple[Placed, ...]:
        return tuple(each for each in entries if each.place in places)

    explanation = plan.explanation and replace(
        plan.explanation,
        marginals=tuple(
            each
            for each in plan.explanation.marginals
            if each.place in places or {*each.name.split(" -> ")} & {*places}
        ),
        prices=here(plan.explanation.prices),
        lanes=tuple(each for each in plan.explanation.lanes if {each.origin, each.destination} & {*places}),
    )
    return replace(
        plan,
        products=here(plan.products),
        mixes=here(plan.mixes),
        tanks=here(plan.tanks),
        sources=here(plan.sources),
        streams=here(plan.streams),
        processes=here(plan.processes),
        limits=here(plan.limits),
        either=here(plan.either),
        ratios=here(plan.ratios),
        explanation=explanation,
        places=tuple(each for each in plan.places if each.name in places),
        shipments=tuple(each for each in plan.shipments if {each.origin, each.destination} & {*places}),
        deliveries=tuple(each for each in plan.deliveries if {each.place, *each.made_at} & {*places}),
        shown_places=tuple(places),
    )


def _named(entries: tuple[Entry, ...], names: set[str]) -> tuple[Entry, ...]:
    return tuple(each for each in entries if each.name in names)


def _explanation(whole: Explanation, blends: set[str], involved: set[str], usable: set[str]) -> Explanation:
    marginals = (each for each in whole.marginals if (each.product or each.name) in blends | involved)
    prices = (each for each in whole.prices if each.source in usable and each.product in (None, *blends))
    return replace(whole, marginals=tuple(marginals), prices=tuple(prices))
