"""What is made by drawing materials together: products and mixes."""

from collections.abc import Mapping
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen_entity
from teablend_dsl.plant.materials import Material, Storage
from teablend_dsl.plant.stated import Range, Series, Stated


class Target(NamedTuple):
    quality: str
    value: Stated
    weight: Series


class Within(NamedTuple):
    """How far the amount made may lie under its demand, and over it. Both are amounts."""

    under: Series
    over: Series
    is_relative: bool
    span: Span


class Demand(NamedTuple):
    ends: Range | None
    within: Within | None
    why_free: str = ""


class Current(NamedTuple):
    """The recipe that is being made today."""

    shares: Mapping[str, Series]
    """Of the finished product. They add up to 1."""
    gone: frozenset[str]
    """Those of its sources that the model no longer has."""
    span: Span


class Done(NamedTuple):
    """One ingredient of something that is already made."""

    blend: str
    source: str
    used: float
    finished: float
    span: Span


class Tank(NamedTuple):
    """What makes a mix a tank. Its contents have one score for each quality, and no ages."""

    storage: Storage
    ageing: Mapping[str, Series]
    heel: Material
    """The opening stock, with its scores."""


@frozen_entity
class Blend:
    name: str
    span: Span
    is_mix: bool
    ingredients: tuple[str, ...]
    """The materials that can go in directly, in the order of declaration."""
    route: tuple[str, ...]
    recipe: Mapping[str, float] | None
    """If it is fixed: the amount drawn of each ingredient, for each finished unit."""
    min_use: Stated | None
    step: Stated | None
    cost: Stated | None
    cost_for: Mapping[str, Stated]
    capacity: Stated | None = None
    load_order: tuple[str, ...] = ()
    in_vessel: frozenset[str] = frozenset()
    tank: Tank | None = None
    # The rest belong to products alone.
    demand: Range | None = None
    within: Within | None = None
    batch: Stated | None = None
    price: Stated | None = None
    targets: tuple[Target, ...] = ()
    storage: Storage | None = None
    current: Current | None = None
    change_cost: Stated | None = None
    portions: Stated | None = None
    keeps_recipe: Span | None = None
    """Where that is stated."""
    why_free: str = ""
    """With places, `demand` is that of all of them. This says why one site need not make just that."""

    @property
    def kind(self) -> str:
        return "mix" if self.is_mix else "product"

    @property
    def fixed(self) -> bool:
        """Whether the amount made is known before solving, give or take its `within`."""
        return self.demand is not None and self.demand.exact and not (self.storage or self.why_free)

    def to_fix(self, usual: str) -> str:
        """The remedy, where its amount must be known and is not."""
        return self.why_free if self.why_free and self.demand and self.demand.exact else usual

    def nominal(self, period: int) -> float:
        """The demand, for a blend that is `fixed`."""
        assert self.demand
        return self.demand.low[period]

    def batches(self, period: int) -> float:
        """Those that its steps count for. A stored product is planned as one, and split on the sheets."""
        return self.nominal(period) / self.batch.values[period] if self.batch and self.fixed else 1.0

    def cost_of_a_change(self, period: int) -> float:
        """Nothing is paid in a period that has no current recipe."""
        has_recipe = self.current and any(shares[period] for shares in self.current.shares.values())
        return self.change_cost.values[period] if self.change_cost and has_recipe else 0.0

    def step_of(self, material: Material) -> Stated | None:
        return None if material.name in self.in_vessel else material.step or self.step
