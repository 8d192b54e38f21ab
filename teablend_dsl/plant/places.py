"""Sites, depots and markets, the lanes between them, and what a plant has at each."""

from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen_entity
from teablend_dsl.plant.blends import Within
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.stated import Range, Stated, value_of


def located(name: str, place: str | None) -> str:
    """The name of a material, a process or a product at one place."""
    return name if place is None else f"{name} at {place}"


class PlaceKind(StrEnum):
    SITE = "site"
    DEPOT = "depot"
    MARKET = "market"


class Place(NamedTuple):
    name: str
    span: Span
    kind: PlaceKind
    capacity: Stated | None = None
    fixed_cost: Stated | None = None
    may_close: bool = False
    """It has a `fixed_cost`, or `open(…)` names it."""


class Lane(NamedTuple):
    origin: str
    destination: str
    span: Span
    cost: Stated | None
    cost_for: Mapping[str, Stated]
    only: frozenset[str] | None
    capacity: Stated | None
    lead: int
    load: Stated | None
    load_cost: Stated | None
    setup_cost: Stated | None
    carries: tuple[str, ...] = ()
    """The stated names of what can get to its start, and be of use past its end."""

    @property
    def name(self) -> str:
        return f"{self.origin} -> {self.destination}"

    def rate(self, item: str, period: int) -> float:
        return value_of(self.cost_for.get(item) or self.cost, period)


class Outlet(NamedTuple):
    """A product at one place, where it is delivered, stored or passed on. A mix that travels has them too."""

    item: str
    place: str | None
    """None for a demand that is over all places."""
    delivers: bool = False
    demand: Range | None = None
    within: Within | None = None
    price: Stated | None = None
    storage: Storage | None = None

    @property
    def name(self) -> str:
        return located(self.item, self.place)


@frozen_entity
class Geography:
    """Empty in a model with no places. With them, each material, process and blend is one at one place."""

    places: Mapping[str, Place] = field(default_factory=dict)
    lanes: Mapping[str, Lane] = field(default_factory=dict)
    outlets: Mapping[str, Outlet] = field(default_factory=dict)
    origins: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """For each `located` name: the name as it was stated, and the place."""
    members: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For each stated material or product: its `located` names."""
    whole_supplies: Mapping[str, Material] = field(default_factory=dict)
    """By stated name: the supplies and the price steps that count all places together."""
    whole_demands: Mapping[str, Outlet] = field(default_factory=dict)

    @cached_property
    def lanes_to(self) -> dict[str, list[Lane]]:
        found: dict[str, list[Lane]] = {name: [] for name in self.places}
        for lane in self.lanes.values():
            found[lane.destination].append(lane)
        return found

    def outlets_of(self, item: str) -> list[Outlet]:
        return self._outlets_by_item.get(item, [])

    @cached_property
    def _outlets_by_item(self) -> dict[str, list[Outlet]]:
        found: dict[str, list[Outlet]] = {}
        for outlet in self.outlets.values():
            found.setdefault(outlet.item, []).append(outlet)
        return found
