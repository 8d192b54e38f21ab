"""One plant at the prices and rates of another."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.places import Geography, Lane
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.processes import Process
from teablend_dsl.plant.stated import ScopedValue, Stated

Key = TypeVar("Key")


def matched_periods(old: Plant, new: Plant) -> dict[int, int]:
    """By name. Where the two share no name, as two weeks planned apart do, in their order."""
    positions = {new.period_name(each): each for each in new.periods}
    named = {each: positions[name] for each in old.periods if (name := old.period_name(each)) in positions}
    return named or dict(zip(old.periods, new.periods, strict=False))


def at_prices_of(old: Plant, new: Plant) -> Plant:
    """What `new` no longer has keeps its price. A period that it no longer has gets its first one's."""
    matched = matched_periods(old, new)
    rates = _Rates([matched.get(each, 0) for each in old.periods])
    return replace(
        old,
        materials={
            name: rates.material(each, new.materials.get(name)) for name, each in old.materials.items()
        },
        processes={
            name: rates.process(each, new.processes.get(name)) for name, each in old.processes.items()
        },
        blends={name: rates.blend(each, new.blends.get(name)) for name, each in old.blends.items()},
        geography=rates.geography(old.geography, new.geography),
    )


class _Rates:
    def __init__(self, periods: list[int]) -> None:
        """`periods` has the new period for each old one."""
        self._periods = periods

    def material(self, old: Material, new: Material | None) -> Material:
        if not new or new.kind is not old.kind:
            return old
        steps = new.price_steps and new.price_steps._replace(
            steps=tuple((self._moved(amount), self._moved(price)) for amount, price in new.price_steps.steps)
        )
        return replace(
            old,
            price=self._rate(new.price),
            price_for=self._rates(new.price_for),
            price_steps=steps,
            order_cost=self._rate(new.order_cost),
            open_cost=self._rate(new.open_cost),
            surplus=self._rate(new.surplus) or old.surplus,
            storage=self._storage(old.storage, new.storage),
        )

    def process(self, old: Process, new: Process | None) -> Process:
        if not new:
            return old
        costs, overtime_costs = self._scoped(new.costs), self._scoped(new.overtime_costs)
        return old._replace(costs=costs, overtime_costs=overtime_costs, setup_cost=self._rate(new.setup_cost))

    def blend(self, old: Blend, new: Blend | None) -> Blend:
        if not new:
            return old
        return replace(
            old,
            cost=self._rate(new.cost),
            cost_for=self._rates(new.cost_for),
            change_cost=self._rate(new.change_cost),
            storage=self._storage(old.storage, new.storage),
        )

    def geography(self, old: Geography, new: Geography) -> Geography:
        places = {
            name: each._replace(fixed_cost=self._rate(new.places[name].fixed_cost))
            if name in new.places
            else each
            for name, each in old.places.items()
        }
        outlets = {
            name: each._replace(storage=self._storage(each.storage, new.outlets[name].storage))
            if name in new.outlets
            else each
            for name, each in old.outlets.items()
        }
        lanes = {name: self._lane(each, new.lanes.get(name)) for name, each in old.lanes.items()}
        return replace(old, places=places, outlets=outlets, lanes=lanes)

    def _lane(self, old: Lane, new: Lane | None) -> Lane:
        if not new:
            return old
        cost, load_cost, setup_cost = map(self._rate, (new.cost, new.load_cost, new.setup_cost))
        return old._replace(
            cost=cost, cost_for=self._rates(new.cost_for), load_cost=load_cost, setup_cost=setup_cost
        )

    def _storage(self, old: Storage | None, new: Storage | None) -> Storage | None:
        return old._replace(cost=self._rate(new.cost)) if old and new else old

    def _scoped(self, new: ScopedValue) -> ScopedValue:
        return ScopedValue(
            self._rate(new.plain),
            self._rates(new.by_product),
            self._rates(new.by_source),
            self._rates(new.by_pair),
        )

    def _rates(self, new: Mapping[Key, Stated]) -> dict[Key, Stated]:
        return {key: self._moved(each) for key, each in new.items()}

    def _rate(self, new: Stated | None) -> Stated | None:
        return new and self._moved(new)

    def _moved(self, new: Stated) -> Stated:
        return new._replace(values=tuple(new.values[each] for each in self._periods))
