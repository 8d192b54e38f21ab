"""Passes from one plant to another. Each leaves the plant that it is given as it was.

What can be said in terms of materials, blends and processes belongs here, and needs no rows of its own.
"""

from collections.abc import Iterable
from dataclasses import replace

from teablend_dsl.plant.aims import Objective
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Form, Measure, MeasureKind
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import Stated

_OF_BUYING = tuple(
    map(MeasureKind, ("bought", "spend", "stock", "surplus", "given", "taken", "load", "overtime"))
)


def without_steps(plant: Plant) -> Plant:
    return replace(
        plant,
        materials={name: replace(each, step=None) for name, each in plant.materials.items()},
        blends={name: replace(each, step=None) for name, each in plant.blends.items()},
    )


def with_free_surplus(plant: Plant, sources: Iterable[str]) -> Plant:
    free = Stated((0.0,) * len(plant.periods), plant.span)
    changed = {name: replace(plant.materials[name], surplus=free) for name in sources}
    return replace(plant, materials={**plant.materials, **changed})


def without_recipe_rules(plant: Plant) -> Plant:
    """Any recipe is allowed, the current one included. The rules on buying and running stay."""

    def freed(blend: Blend) -> Blend:
        barred = blend.current.gone.intersection(plant.sources) if blend.current else frozenset()
        ingredients = tuple(
            name
            for name, each in plant.materials.items()
            if name in blend.ingredients or (name in barred and plant.can_follow(each, blend))
        )
        return replace(blend, ingredients=ingredients, min_use=None, targets=(), keeps_recipe=None)

    limits = (each for each in plant.limits if all(measure.kind in _OF_BUYING for measure in each.measures()))
    blends = {name: freed(blend) for name, blend in plant.blends.items()}
    return without_steps(replace(plant, blends=blends, limits=tuple(limits), disjunctions=()))


def with_net_cost_as_objective(plant: Plant) -> Plant:
    ones = (1.0,) * len(plant.periods)
    cost, revenue = (
        Form({Measure(kind): ones}, (0.0,) * len(ones)) for kind in (MeasureKind.COST, MeasureKind.REVENUE)
    )
    goal = Objective("cost", False, cost.minus(revenue), None, None, plant.span)
    return replace(plant, objectives=(goal,), tie_breakers=())


def with_misses_first(plant: Plant) -> Plant:
    """The least misses of targets, then of limits with a tolerance, and then the least net cost."""
    ones, zeros = ((each,) * len(plant.periods) for each in (1.0, 0.0))
    has_misses = {
        MeasureKind.DEVIATION: any(each.targets for each in plant.products.values()),
        MeasureKind.STRETCH: any(each.bound.tolerance for each in plant.limits),
    }
    misses = (
        Objective(kind, False, Form({Measure(kind): ones}, zeros), None, None, plant.span)
        for kind, applies in has_misses.items()
        if applies
    )
    plant = with_net_cost_as_objective(plant)
    return replace(plant, objectives=(*misses, *plant.objectives))
