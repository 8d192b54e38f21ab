"""Starts each place where the plan that is continued left it, with what is still on the lanes."""

from collections import defaultdict
from dataclasses import replace

from teablend_dsl.checker.blocks.openings import Openings
from teablend_dsl.checker.context import Context
from teablend_dsl.diagnostics import Code
from teablend_dsl.diagnostics.phrases import figure, with_unit
from teablend_dsl.plant.past import Underway
from teablend_dsl.plant.places import located
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.siting import Siting


def with_openings_at_places(siting: Siting, firm: Plant, context: Context) -> Siting:
    if not context.continuation:
        return siting
    openings = Openings(firm.settings.unit, context, context.continuation)
    siting = siting._replace(
        materials={
            name: {place: openings.material(each, place) for place, each in by_place.items()}
            for name, by_place in siting.materials.items()
        },
        blends={
            name: {place: openings.blend(each, place) for place, each in by_place.items()}
            for name, by_place in siting.blends.items()
        },
        outlets={
            name: {
                place: each._replace(storage=openings.store(located(name, place), each.storage))
                for place, each in by_place.items()
            }
            for name, by_place in siting.outlets.items()
        },
    )
    left_out = [name for name, each in firm.materials.items() if each.is_left_out]
    openings.warn_of_the_rest({located(name, place) for name in left_out for place in siting.places})
    return siting


def with_arrivals(plant: Plant, context: Context) -> Plant:
    """Keeps only what can be taken in where it arrives, and tells the planner of each."""
    if not (plant.past and context.continuation):
        return plant
    kept, span, after = list[Underway](), context.continuation.span, plant.past.after
    for each in plant.past.underway:
        what = f"{with_unit(figure(each.amount, 6), plant.settings.unit)} of `{each.item}`"
        message = f"after `{after}`, {what} was on its way to `{each.destination}`"
        if why := _why_lost(each, plant):
            context.findings.warn(Code.UNMATCHED, span, f"{message}, {why}", "It is left out.")
            continue
        kept.append(each)
        if each.due <= len(plant.periods):
            hint = f"It arrives in `{plant.period_name(each.due - 1)}`, and is paid for already."
            context.findings.note(Code.READ_AS, span, message, hint)
    return _with_ages_alike(replace(plant, past=plant.past._replace(underway=tuple(kept))))


def _why_lost(cargo: Underway, plant: Plant) -> str | None:
    if cargo.end not in plant.geography.origins:
        return "which now has no use for it"
    material = plant.materials.get(cargo.end)
    if material and material.is_left_out:
        return "and it is switched off"
    if material and material.storage and cargo.age > material.storage.oldest:
        return "and will be past its life"
    return None


def _with_ages_alike(plant: Plant) -> Plant:
    """Old stock can travel, so each place allows for the oldest that there is anywhere."""
    assert plant.past
    oldest = defaultdict[str, int](int)
    for cargo in plant.past.underway:
        oldest[cargo.item] = max(oldest[cargo.item], cargo.age - cargo.due + 1)
    stores = {name: each.storage for name, each in plant.materials.items() if each.storage}
    for name, store in stores.items():
        oldest[plant.stated_name(name)] = max(oldest[plant.stated_name(name)], store.oldest_at_start)
    materials = dict(plant.materials)
    for name, store in ((name, each) for name, each in stores.items() if each.travels):
        more = (0.0,) * (oldest[plant.stated_name(name)] - store.oldest_at_start)
        materials[name] = replace(
            materials[name], storage=store._replace(opening_ages=store.opening_ages + more)
        )
    return replace(plant, materials=materials)
