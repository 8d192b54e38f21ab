"""For each blend, the way of every ingredient through its route, as arrays."""

from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask
from teablend_dsl.plant.blends import Blend
from teablend_dsl.plant.plant import Plant
from teablend_dsl.plant.stated import ScopedValue, Series


class Step(NamedTuple):
    """One process, for each path of a product. Costs have a column per period."""

    intake: Floats
    """Input for each finished unit; 0 where the path skips the process."""
    cost: Floats
    overtime_cost: Floats


class Paths(NamedTuple):
    sources: Ints
    drawn: Floats
    """Amount drawn for each finished unit."""
    in_overtime: Mask
    """With `whole_route`, a source has a second path that runs in overtime."""
    steps: dict[str, Step]


class _BySource:
    """A narrowed field as a table of sources by periods."""

    def __init__(self, field: ScopedValue, position: dict[str, int], periods: int) -> None:
        self._field, self._shape = field, (len(position), periods)
        self._own = [position[name] for name in field.by_source]
        self._own_values = np.array([stated.values for stated in field.by_source.values()]).reshape(
            -1, periods
        )
        self._pairs: dict[str, list[tuple[int, Series]]] = {}
        for (source, product), stated in field.by_pair.items():
            self._pairs.setdefault(product, []).append((position[source], stated.values))

    def within(self, product: str, otherwise: float | Floats) -> Floats:
        stated = self._field.by_product.get(product) or self._field.plain
        table = np.empty(self._shape)
        table[:] = stated.values if stated else otherwise
        table[self._own] = self._own_values
        for source, values in self._pairs.get(product, ()):
            table[source] = values
        return table


class Router:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self.position = {name: index for index, name in enumerate(plant.materials)}
        self._own_yield = np.array([source.own_yield for source in plant.materials.values()])
        self._order = order = {name: index for index, name in enumerate(plant.processes)}
        self._entry = np.array(
            [order.get(source.enters_after or "", -1) for source in plant.materials.values()]
        )
        self._fields = {
            name: [
                _BySource(f, self.position, len(plant.periods)) for f in (p.yields, p.costs, p.overtime_costs)
            ]
            for name, p in plant.processes.items()
        }
        self._admits = {name: self.among(process.only) for name, process in plant.processes.items()}

    def among(self, names: frozenset[str] | None) -> Mask:
        chosen = np.full(len(self.position), names is None)
        chosen[[self.position[name] for name in names or ()]] = True
        return chosen

    def paths(self, product: Blend) -> Paths:
        sources = np.array([self.position[name] for name in product.ingredients], np.int64)
        needed, steps = np.ones(len(sources)), dict[str, Step]()
        joined = np.ones(len(sources), bool)
        # Backwards from the finished unit, so that like paths give the very same numbers.
        for name in reversed(product.route):
            yields, costs, overtime_costs = self._fields[name]
            if not product.recipe:
                joined &= self._entry[sources] != self._order[name]
            passes = joined & self._admits[name][sources]
            needed = np.where(passes, needed / yields.within(product.name, 1.0)[sources, 0], needed)
            cost = costs.within(product.name, 0.0)
            intake = np.where(passes, needed, 0.0) + (steps[name].intake if name in steps else 0.0)
            steps[name] = Step(intake, cost[sources], overtime_costs.within(product.name, cost)[sources])
        drawn = needed * sum(product.recipe.values()) if product.recipe else needed / self._own_yield[sources]
        paths = Paths(sources, drawn, np.zeros(len(sources), bool), steps)
        return self._with_overtime(paths) if self._plant.settings.whole_route else paths

    def _with_overtime(self, paths: Paths) -> Paths:
        useful = np.zeros(len(paths.sources), bool)
        for name, step in paths.steps.items():
            if self._plant.processes[name].overtime:
                useful |= step.intake > 0
        index = np.concatenate([np.arange(len(useful)), np.flatnonzero(useful)])
        steps = {name: Step(*(array[index] for array in step)) for name, step in paths.steps.items()}
        return Paths(paths.sources[index], paths.drawn[index], np.arange(len(index)) >= len(useful), steps)
