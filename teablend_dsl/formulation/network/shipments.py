"""The columns of what each lane carries, and what so arrives at each place and leaves it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.keys import Key, Role
from teablend_dsl.formulation.algebra.linear import Linear, add, number
from teablend_dsl.formulation.algebra.program import Kind
from teablend_dsl.formulation.network.partial import PartialProgram
from teablend_dsl.plant.materials import Material
from teablend_dsl.plant.places import Lane, located


class Cargo(NamedTuple):
    """One column: a thing of one age, as it leaves."""

    item: str
    age: int
    column: int


def _sum(columns: Sequence[int]) -> Linear:
    return Linear(np.array(columns, np.int64), np.ones(len(columns)))


class Shipments:
    def __init__(self, partial: PartialProgram) -> None:
        self._partial = partial
        self.cargoes: dict[tuple[str, int], list[Cargo]] = {}
        """By lane, and the period in which it leaves."""
        # By `located` name and period: each column, with the age that it has there.
        self._arriving: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
        self._leaving: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)
        for lane in partial.plant.geography.lanes.values():
            for period in partial.plant.periods:
                self._add(lane, period)

    def _add(self, lane: Lane, period: int) -> None:
        partial, name = self._partial, lane.name
        arrivals = partial.plant.timeline.later(period, lane.lead)
        loads = [
            (item, age)
            for item in (lane.carries if arrivals else ())
            for age in self._ages(partial.plant.materials.get(located(item, lane.origin)), lane, period)
        ]
        keys = [
            Key(Role.SHIP, period, item, via=(str(age),) if age else (), place=name) for item, age in loads
        ]
        columns = partial.builder.columns(keys, Kind.AMOUNT, partial.flows.usual_amount).tolist()
        self.cargoes[name, period] = [
            Cargo(*each, column) for each, column in zip(loads, columns, strict=True)
        ]
        for item, age, column in self.cargoes[name, period]:
            self._leaving[located(item, lane.origin), period].append((column, age))
            for arrival in arrivals:
                self._arriving[located(item, lane.destination), arrival].append((column, age + lane.lead))

    def _ages(self, material: Material | None, lane: Lane, period: int) -> range:
        """It must still be within its life when it arrives. In a diagnosis, a row says so."""
        if not (material and material.storage and material.storage.is_by_age):
            return range(1)
        return range(self._partial.oldest_stock(material.storage, period, lane.lead) + 1)

    def arriving(self, name: str, period: int, age: int | None = None) -> Linear:
        found = _sum([column for column, own in self._arriving.get((name, period), ()) if age in (None, own)])
        sent_before = [
            each.amount for each in self._partial.plant.arrivals(name, period) if age in (None, each.age)
        ]
        return add([found, number(sum(sent_before))]) if sent_before else found

    def leaving(self, name: str, period: int, age: int | None = None) -> Linear:
        return _sum([column for column, own in self._leaving.get((name, period), ()) if age in (None, own)])

    def on(self, lane: Lane, period: int | None, item: str | None = None) -> Linear:
        """What leaves then. With no period, nothing does."""
        cargoes = () if period is None else self.cargoes[lane.name, period]
        return _sum([each.column for each in cargoes if item in (None, each.item)])

    def received(self, place: str, period: int) -> Linear:
        plant = self._partial.plant
        lanes = plant.geography.lanes_to[place]
        sent_before = sum(
            each.amount for each in plant.underway if (each.destination, each.due) == (place, period + 1)
        )
        return add(
            [
                number(sent_before),
                *(self.on(each, plant.timeline.before(period, each.lead)) for each in lanes),
            ]
        )
