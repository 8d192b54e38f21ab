"""The part of a plan that concerns some of its products. The totals stay those of the whole plant."""

from collections.abc import Collection
from dataclasses import replace

from teablend_dsl.plant.plant import Plant
from teablend_dsl.results.plan import Plan


def only_for(plan: Plan, plant: Plant, products: Collection[str]) -> Plan:
    ways = [(material, way) for name in products for material, way in plant.ways(plant.blends[name])]
    blends = {*products, *(blend.name for _, way in ways for blend in way)}
    usable = {material.name for material, _ in ways}
    used = {
        part.source
        for batch in (*plan.products, *plan.mixes)
        if batch.name in blends
        for part in batch.recipe
    }
    processes = {name for blend in blends for name in plant.blends[blend].route}
    processes.update(load.name for load in plan.processes if not used.isdisjoint(load.outputs))
    explanation = plan.explanation and replace(
        plan.explanation,
        marginals=tuple(
            each
            for each in plan.explanation.marginals
            if (each.product or each.name) in {*blends, *used, *processes}
        ),
        prices=tuple(
            each
            for each in plan.explanation.prices
            if each.source in usable and each.product in (None, *blends)
        ),
    )
    return replace(
        plan,
        products=tuple(each for each in plan.products if each.name in blends),
        mixes=tuple(each for each in plan.mixes if each.name in blends),
        sources=tuple(each for each in plan.sources if each.name in used),
        streams=tuple(each for each in plan.streams if each.name in used),
        processes=tuple(each for each in plan.processes if each.name in processes),
        limits=tuple(each for each in plan.limits if each.product in blends),
        explanation=explanation,
        shown=tuple(products),
    )
