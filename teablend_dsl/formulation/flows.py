"""The columns that carry material from sources into products, and the sums over them."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from teablend_dsl.formulation.arrays import Floats, Ints, Mask, middle
from teablend_dsl.formulation.builder import Builder
from teablend_dsl.formulation.linear import Linear, add, term
from teablend_dsl.formulation.paths import Router
from teablend_dsl.formulation.program import Kind, Label
from teablend_dsl.formulation.sizes import Sizes
from teablend_dsl.plant.plant import Plant

# From this many paths on, a load is written through the amount made, which keeps its rows short.
_MANY_PATHS = 20


class Flows:
    """A flow is the finished amount of one product that comes from one source in one period."""

    def __init__(self, plant: Plant, builder: Builder) -> None:
        self.plant, self.router = plant, Router(plant)
        self.paths = {name: self.router.paths(product) for name, product in plant.products.items()}
        self.sizes = Sizes(plant, self.paths)
        self.usual_amount = self.sizes.usual
        self.columns: dict[tuple[str, int], Ints] = {}
        self.made: dict[tuple[str, int], int] = {}
        self._scores: dict[str, Floats] = {}
        self._rescored: dict[str, list[str]] = {}
        for source in plant.sources.values():
            for name in source.scores_for:
                self._rescored.setdefault(name, []).append(source.name)
        names = list(plant.sources)
        for period in plant.periods:
            when = self.when(period)
            for name, paths in self.paths.items():
                size = self.sizes.of_product(name, period)
                labels: list[Label] = [
                    ("blendot" if late else "blend", names[source], name, *when)
                    for source, late in zip(paths.sources.tolist(), paths.in_overtime.tolist(), strict=True)
                ]
                self.columns[name, period] = builder.columns(labels, Kind.FLOW, size)
                self.made[name, period] = builder.column(("made", name, *when), Kind.AMOUNT, size)

    def when(self, period: int | None) -> Label:
        name = self.plant.period_name(period)
        return () if name is None else (name,)

    def finished(self, product: str, period: int, members: frozenset[str] | None = None) -> Linear:
        if members is None:
            return term(self.made[product, period])
        columns = self.columns[product, period][self.router.among(members)[self.paths[product].sources]]
        return Linear(columns, np.ones(len(columns)))

    def total(self, quality: str, product: str, period: int) -> Linear:
        if quality not in self._scores:
            zeros = (0.0,) * len(self.plant.periods)
            self._scores[quality] = np.array(
                [s.scores.get(quality, zeros) for s in self.plant.sources.values()]
            )
        scores = self._scores[quality][:, period].copy()
        for name in self._rescored.get(product, ()):
            if own := self.plant.sources[name].scores_for[product].get(quality):
                scores[self.router.position[name]] = own[period]
        return Linear(self.columns[product, period], scores[self.paths[product].sources])

    @cached_property
    def _by_source(self) -> tuple[Ints, Ints, Floats, Ints]:
        """The first period's flows by source: where each source starts, column, amount drawn, product."""
        paths = list(self.paths.values())
        sources = np.concatenate([path.sources for path in paths])
        order = np.argsort(sources, kind="stable")
        return (
            np.searchsorted(sources[order], np.arange(len(self.plant.sources) + 1)),
            np.concatenate([self.columns[name, 0] for name in self.paths])[order],
            np.concatenate([path.drawn for path in paths])[order],
            np.repeat(np.arange(len(paths)), [len(path.sources) for path in paths])[order],
        )

    @cached_property
    def _product_position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.paths)}

    def used(self, source: str, period: int, product: str | None = None) -> Linear:
        starts, columns, drawn, products = self._by_source
        start, end = starts[self.router.position[source] :][:2]
        if product is not None:
            index = self._product_position[product]
            start, end = start + np.searchsorted(products[start:end], [index, index + 1])
        first = next(iter(self.paths))
        return Linear(columns[start:end] + (self.made[first, period] - self.made[first, 0]), drawn[start:end])

    def used_of(self, members: frozenset[str], period: int, product: str | None) -> Linear:
        return add(
            self.used(name, period, product) for name in sorted(members, key=self.router.position.__getitem__)
        )

    def passing(self, process: str, product: str | None = None) -> Iterable[str]:
        products = self.paths if product is None else [product]
        return (name for name in products if process in self.paths[name].steps)

    def intake(self, process: str, product: str, period: int, chosen: Mask | None = None) -> Linear:
        intake, columns = self.paths[product].steps[process].intake, self.columns[product, period]
        if chosen is not None:
            intake = np.where(chosen, intake, 0.0)
        if len(intake) >= _MANY_PATHS and 2 * (odd := intake != middle(intake)).sum() < (intake > 0).sum():
            usual = middle(intake)
            return add([term(self.made[product, period], usual), Linear(columns[odd], intake[odd] - usual)])
        return Linear(columns[intake > 0], intake[intake > 0])

    def load(self, process: str, period: int, product: str | None = None) -> Linear:
        return add(self.intake(process, name, period) for name in self.passing(process, product))
