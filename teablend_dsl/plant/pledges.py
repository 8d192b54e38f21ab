"""Spells a commitment out: one amount for each member of a group, each place and each period."""

from collections.abc import Iterable, Iterator

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.forms import Measure, MeasureKind
from teablend_dsl.plant.futures import Pledge
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Outlet
from teablend_dsl.plant.plant import Plant

COMMITTABLE = tuple(
    map(
        MeasureKind,
        (
            "bought",
            "made",
            "sold",
            "used",
            "taken",
            "load",
            "overtime",
            "stock",
            "surplus",
            "shipped",
            "open",
        ),
    )
)


def pledges_of(measure: Measure, plant: Plant, periods: Iterable[int]) -> list[Pledge]:
    if measure.kind is MeasureKind.OPEN:
        return [Pledge(measure, None)] if plant.geography.places[str(measure.subject)].may_close else []
    parts = list(_parts(measure, plant))
    return [Pledge(each, period) for period in periods for each in parts]


def pledges_until(last: int, plant: Plant) -> list[Pledge]:
    """Every decision. Stocks and loads follow from these."""
    measures = [Measure(MeasureKind(kind)) for kind in ("bought", "surplus", "shipped", "made")]
    measures += [Measure(MeasureKind.USED, product=name) for name in plant.blends]
    measures += [Measure(MeasureKind.SOLD)] if _stores(plant).keys() - plant.materials.keys() else []
    for name, process in plant.processes.items():
        stated, place = plant.stated_name(name), plant.place_of(name)
        measures += [Measure(MeasureKind.TAKEN, None, stated, place=place)] if process.gives else []
        measures += [Measure(MeasureKind.OVERTIME, stated, place=place)] if process.overtime else []
    measures += [Measure(MeasureKind.OPEN, name) for name in plant.geography.places]
    return [each for measure in measures for each in pledges_of(measure, plant, range(last + 1))]


def _stores(plant: Plant) -> dict[str, None]:
    holders: list[Material | Blend | Outlet] = [*plant.materials.values(), *plant.products.values()]
    holders += plant.geography.outlets.values()
    return {each.name: None for each in holders if each.storage and each.storage.keeps}


def _parts(measure: Measure, plant: Plant) -> Iterator[Measure]:
    kind, members = measure.kind, plant.members(measure.subject)
    if kind is MeasureKind.MADE:
        yield from (Measure(kind, product=each.name) for each in plant.covered(measure))
    elif kind is MeasureKind.SOLD:
        for name in plant.delivering(measure):
            yield Measure(kind, product=plant.stated_name(name), place=plant.place_of(name))
    elif kind is MeasureKind.SHIPPED:
        for lane, item in plant.carrying(measure):
            yield Measure(kind, item, place=lane.origin, destination=lane.destination)
    elif kind in (MeasureKind.LOAD, MeasureKind.OVERTIME):
        for name in plant.running(str(measure.subject), measure.place):
            yield measure._replace(place=plant.place_of(name))
    elif kind is MeasureKind.TAKEN:
        for name in plant.running(str(measure.product), measure.place):
            taken = (each for each in plant.processes[name].gives if each in members)
            yield from (measure._replace(subject=each, place=plant.place_of(name)) for each in taken)
    elif measure.product:
        for blend in plant.covered(measure):
            yield from (Measure(kind, each, blend.name) for each in blend.ingredients if each in members)
    else:
        names = (
            each for each in _having(kind, plant) if each in members and plant.is_at(each, measure.place)
        )
        yield from (Measure(kind, each) for each in names)


def _having(kind: MeasureKind, plant: Plant) -> Iterable[str]:
    if kind is MeasureKind.STOCK:
        return _stores(plant)
    if kind is MeasureKind.BOUGHT:
        return (name for name, each in plant.sources.items() if each.is_sold_here)
    return (name for name, each in plant.materials.items() if each.surplus or kind is MeasureKind.USED)
