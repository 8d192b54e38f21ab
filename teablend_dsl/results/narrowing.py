"""The part of a plan that concerns some of its products. The totals stay those of the whole plant."""

from collections.abc import Collection
from dataclasses import replace
from typing import TypeVar

from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.contents import Load, Production, Purchase
from teablend_dsl.results.explanation import Explanation
from teablend_dsl.results.plan import Plan

Entry = TypeVar("Entry", Production, Purchase, Load)


def only_for(plan: Plan, plant: Plant, products: Collection[str]) -> Plan:
    ways = [(material, way) for name in products for material, way in plant.ways(plant.blends[name])]
    blends = {*products, *(blend.name for _, way in ways for blend in way)}
    usable = {material.name for material, _ in ways}
    used = {
        part.source for made in (*plan.products, *plan.mixes) if made.name in blends for part in made.recipe
    }
    processes = {name for blend in blends for name in plant.blends[blend].route}
    processes.update(load.name for load in plan.processes if not used.isdisjoint(load.outputs))
    explanation = plan.explanation and _explanation(plan.explanation, blends, {*used, *processes}, usable)
    return replace(
        plan,
        products=_named(plan.products, blends),
        mixes=_named(plan.mixes, blends),
        sources=_named(plan.sources, used),
        streams=_named(plan.streams, used),
        processes=_named(plan.processes, processes),
        limits=tuple(each for each in plan.limits if each.product in blends),
        either=tuple(each for each in plan.either if each.product in blends),
        ratios=tuple(each for each in plan.ratios if each.product in blends),
        explanation=explanation,
        made=tuple(each for each in plan.made if each.product in blends),
        shown=tuple(products),
    )


def _named(entries: tuple[Entry, ...], names: set[str]) -> tuple[Entry, ...]:
    return tuple(each for each in entries if each.name in names)


def _explanation(whole: Explanation, blends: set[str], involved: set[str], usable: set[str]) -> Explanation:
    marginals = (each for each in whole.marginals if (each.product or each.name) in blends | involved)
    prices = (each for each in whole.prices if each.source in usable and each.product in (None, *blends))
    return replace(whole, marginals=tuple(marginals), prices=tuple(prices))
