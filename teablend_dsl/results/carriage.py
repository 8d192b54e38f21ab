"""Carries costs along the lanes. All of a thing at one place in one period has one cost for each unit."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from teablend_dsl.formulation.algebra.arrays import Floats
from teablend_dsl.plant.places import Lane, PlaceKind, located
from teablend_dsl.plant.stated import value_of
from teablend_dsl.results.audit.ledger import Ledger

# Without a circle, as many passes as the longest way has lanes are enough.
_MOST_PASSES = 1_000


class Leg(NamedTuple):
    """One thing on one lane."""

    lane: Lane
    item: str
    period: int
    """That in which it leaves."""
    amount: float
    freight: float
    depot_cost: float
    """Its part of the fixed cost of a depot that it leaves."""

    @property
    def start(self) -> str:
        return located(self.item, self.lane.origin)

    @property
    def end(self) -> str:
        return located(self.item, self.lane.destination)


def legs(ledger: Ledger) -> Iterator[Leg]:
    geography, sent = ledger.plant.geography, defaultdict[tuple[str, int], float](float)
    for (name, period), traffic in ledger.traffic.items():
        sent[geography.lanes[name].origin, period] += sum(traffic.amounts.values())
    for (name, period), traffic in ledger.traffic.items():
        lane, whole = geography.lanes[name], sum(traffic.amounts.values())
        origin = geography.places[lane.origin]
        fixed = value_of(origin.fixed_cost, period) if origin.kind is PlaceKind.DEPOT else 0.0
        for item, amount in traffic.amounts.items():
            freight = amount * (lane.rate(item, period) + traffic.overheads / whole)
            yield Leg(lane, item, period, amount, freight, fixed * amount / sent[lane.origin, period])


class Carriage:
    """What one unit holds is an array. Its first entry is its cost."""

    def __init__(self, ledger: Ledger) -> None:
        self._timeline = ledger.plant.timeline
        self._arriving: dict[int, list[Leg]] = defaultdict(list)
        for leg in legs(ledger):
            for period in self._timeline.later(leg.period, leg.lane.lead):
                self._arriving[period].append(leg)
        self.units: dict[tuple[str, int], Floats] = {}
        """By `located` name and period."""

    def arriving(self, period: int, names: Collection[str]) -> list[Leg]:
        return [each for each in self._arriving[period] if each.end in names]

    def worth(self, leg: Leg, size: int = 1) -> Floats:
        """What it holds on arrival, with its freight."""
        held = leg.amount * self.units.get((leg.start, leg.period), np.zeros(size))
        held[0] = (held[0] + leg.freight + leg.depot_cost) * (1 + self._timeline.discount) ** leg.lane.lead
        return held

    def pool(self, period: int, there: Mapping[str, float], own: Mapping[str, Floats]) -> None:
        """`own` is what each place has apart from arrivals. `there` is all its amount, with them."""
        self.units |= {
            (name, period): held / there[name] if there[name] else 0 * held for name, held in own.items()
        }
        arriving = defaultdict[str, list[Leg]](list)
        for leg in self.arriving(period, own):
            arriving[leg.end].append(leg)
        for _ in range(_MOST_PASSES):
            is_settled = True
            for name, found in arriving.items():
                unit = (own[name] + sum(self.worth(each, len(own[name])) for each in found)) / there[name]
                is_settled &= bool((abs(unit - self.units[name, period]) <= 1e-13 * abs(unit)).all())
                self.units[name, period] = unit
            if is_settled:
                return
