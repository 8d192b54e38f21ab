"""The columns that carry material into blends and into processes that give streams, and the sums over
them.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats, Ints, Mask, middle
from teablend_dsl.formulation.algebra.builder import Builder
from teablend_dsl.formulation.algebra.keys import FLOWS, Key, Role, flow_keys
from teablend_dsl.formulation.algebra.linear import Linear, add, term
from teablend_dsl.formulation.algebra.program import Kind, Label
from teablend_dsl.formulation.network.paths import Router
from teablend_dsl.formulation.network.sizes import Sizes
from teablend_dsl.plant.plant import Plant

# From this many paths on, a load is written through the amount made, which keeps its rows short.
_MANY_PATHS = 20


class Flows:
    """A flow is the finished amount of one blend that comes directly from one material in one period.

    A take is the amount of one material that a process with `gives` draws in one period.
    """

    def __init__(self, plant: Plant, builder: Builder, for_diagnosis: bool) -> None:
        self.plant, self.router = plant, Router(plant)
        self.paths = {name: self.router.paths(blend) for name, blend in plant.blends.items()}
        self.sizes = Sizes(plant, self.paths, by_floors=for_diagnosis)
        self.usual_amount = self.sizes.usual
        self.columns: dict[tuple[str, int], Ints] = {}
        self.made: dict[tuple[str, int], int] = {}
        self.takes: dict[tuple[str, int], dict[str, int]] = {}
        """By material and period, then by process."""
        names, roles = np.array(list(plant.materials), object), np.array(FLOWS, object)
        for period in plant.periods:
            for name, paths in self.paths.items():
                size = self.sizes.of_blend(name, period)
                keys = flow_keys(roles[paths.in_overtime.astype(int)], period, names[paths.sources], name)
                self.columns[name, period] = builder.columns(keys, Kind.FLOW, size)
                self.made[name, period] = builder.column(
                    Key(Role.MADE, period, blend=name), Kind.AMOUNT, size
                )
            for process in plant.processes.values():
                for name in process.gives:
                    key = Key(Role.TAKE, period, name, process=process.name)
                    column = builder.column(key, Kind.AMOUNT, self.usual_amount)
                    self.takes.setdefault((name, period), {})[process.name] = column

    def when(self, period: int | None) -> Label:
        name = self.plant.period_name(period)
        return () if name is None else (name,)

    def finished(self, blend: str, period: int, members: frozenset[str] | None = None) -> Linear:
        if members is None:
            return term(self.made[blend, period])
        columns = self.columns[blend, period][self.router.among(members)[self.paths[blend].sources]]
        return Linear(columns, np.ones(len(columns)))

    def finished_from(self, material: str, blend: str, period: int) -> Linear:
        columns = self.used(material, period, blend).columns
        return Linear(columns, np.ones(len(columns)))

    @cached_property
    def _by_source(self) -> tuple[Ints, Ints, Floats, Ints]:
        """The first period's flows by material: where each material starts, column, amount drawn, blend."""
        paths = list(self.paths.values())
        sources = np.concatenate([path.sources for path in paths])
        order = np.argsort(sources, kind="stable")
        return (
            np.searchsorted(sources[order], np.arange(len(self.plant.materials) + 1)),
            np.concatenate([self.columns[name, 0] for name in self.paths])[order],
            np.concatenate([path.drawn for path in paths])[order],
            np.repeat(np.arange(len(paths)), [len(path.sources) for path in paths])[order],
        )

    @cached_property
    def _blend_position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.paths)}

    def used(self, material: str, period: int, blend: str | None = None) -> Linear:
        """The amount drawn into one blend, or else into all blends and processes."""
        starts, columns, drawn, blends = self._by_source
        start, end = starts[self.router.position[material] :][:2]
        if blend is not None:
            index = self._blend_position[blend]
            start, end = start + np.searchsorted(blends[start:end], [index, index + 1])
        first = next(iter(self.paths))
        direct = Linear(
            columns[start:end] + (self.made[first, period] - self.made[first, 0]), drawn[start:end]
        )
        return add([direct, self.taken(material, period)]) if blend is None and self.takes else direct

    def used_of(self, members: frozenset[str], period: int, blend: str | None) -> Linear:
        return add(self.used(name, period, blend) for name in self.in_order(members))

    def in_order(self, members: frozenset[str]) -> list[str]:
        return sorted(members, key=self.router.position.__getitem__)

    def taken(self, material: str, period: int, process: str | None = None) -> Linear:
        takes = self.takes.get((material, period), {})
        return add(term(column) for name, column in takes.items() if process in (None, name))

    def input_of(self, process: str, material: str, period: int) -> Linear:
        """What a process with `gives` takes in, after the material's own loss."""
        return term(self.takes[material, period][process], self.plant.materials[material].own_yield)

    def given(self, stream: str, period: int) -> Linear:
        return add(
            self.input_of(process.name, material, period).times(parts[stream][period])
            for process in self.plant.processes.values()
            for material, parts in process.gives.items()
            if stream in parts
        )

    def passing(self, process: str, blend: str | None = None) -> Iterable[str]:
        blends = self.paths if blend is None else [blend]
        return (name for name in blends if process in self.paths[name].steps)

    def intake(self, process: str, blend: str, period: int, chosen: Mask | None = None) -> Linear:
        intake, columns = self.paths[blend].steps[process].intake, self.columns[blend, period]
        if chosen is not None:
            intake = np.where(chosen, intake, 0.0)
        passes = intake > 0
        if len(intake) >= _MANY_PATHS:
            odd = intake != (usual := middle(intake))
            if 2 * np.count_nonzero(odd) < np.count_nonzero(passes):
                return add([term(self.made[blend, period], usual), Linear(columns[odd], intake[odd] - usual)])
        return Linear(columns[passes], intake[passes])

    def load(self, process: str, period: int, blend: str | None = None) -> Linear:
        if gives := self.plant.processes[process].gives:
            return add(self.input_of(process, material, period) for material in gives)
        return add(self.intake(process, name, period) for name in self.passing(process, blend))
