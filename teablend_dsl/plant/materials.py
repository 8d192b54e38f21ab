"""What can be drawn into a blend or a process: sources, streams and mixes."""

import math
from collections.abc import Mapping
from dataclasses import field
from enum import StrEnum
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen_entity
from teablend_dsl.plant.stated import Range, Series, Stated, value_of

# To keep the lower price, an order stops this part short of a threshold at which the price rises.
SHORT_OF = 1e-5


class MaterialKind(StrEnum):
    SOURCE = "source"
    STREAM = "stream"
    MIX = "mix"


class Storage(NamedTuple):
    capacity: Stated | None
    cost: Stated | None
    opening: Stated | None
    closing: Stated | None
    loss: float
    ageing: Mapping[str, Series]
    life: Stated | None
    opening_ages: tuple[float, ...] = (1.0,)
    """The part of the opening stock that is of each age in the first period, from age 0."""
    keeps: bool = True
    """False at a place that has no store, to which a material may come with an age."""
    travels: bool = False

    @property
    def is_by_age(self) -> bool:
        """Whether the plan decides the age of what is kept. Otherwise the oldest goes first."""
        return bool(self.ageing or (self.life and self.travels))

    @property
    def opening_stock(self) -> float:
        return value_of(self.opening, 0)

    @property
    def opening_by_age(self) -> list[float]:
        return [self.opening_stock * part for part in self.opening_ages]

    @property
    def oldest_at_start(self) -> int:
        return len(self.opening_ages) - 1

    @property
    def oldest(self) -> float:
        """The greatest age at which it may be used."""
        return value_of(self.life, 0, math.inf)


class PriceSteps(NamedTuple):
    is_for_all_units: bool
    """True for `from`, and false for `beyond`."""
    steps: tuple[tuple[Stated, Stated], ...]
    """Each threshold with its price, the lowest threshold first."""


@frozen_entity
class Material:
    name: str
    span: Span
    kind: MaterialKind
    scores: Mapping[str, Series] = field(default_factory=dict)
    scores_for: Mapping[str, Mapping[str, Series]] = field(default_factory=dict)
    spreads: Mapping[tuple[str | None, str], Series] = field(default_factory=dict)
    """The standard deviation of a score, by the product that the score is for, and its quality."""
    only: frozenset[str] | None = None
    enters_after: str | None = None
    own_yield: float = 1.0
    share: Range | None = None
    share_for: Mapping[str, Range] = field(default_factory=dict)
    step: Stated | None = None
    note: str | None = None
    storage: Storage | None = None
    surplus: Stated | None = None
    # The rest are terms of purchase, which only a source has.
    price: Stated | None = None
    price_for: Mapping[str, Stated] = field(default_factory=dict)
    price_steps: PriceSteps | None = None
    supply: Range | None = None
    supply_overall: Range | None = None
    """For all periods together."""
    supply_for: Mapping[str, Range] = field(default_factory=dict)
    min_order: Stated | None = None
    lot: Stated | None = None
    order_cost: Stated | None = None
    open_cost: Stated | None = None
    is_left_out: bool = False
    # The rest are of a material at one place.
    is_sold_here: bool = True
    travels: bool = False
    """A lane can bring it here, or take it away."""

    @property
    def is_on_offer(self) -> bool:
        return self.is_sold_here and not self.is_left_out

    @property
    def is_bought_as_needed(self) -> bool:
        return self.kind is MaterialKind.SOURCE and self.is_sold_here and not (self.storage or self.travels)

    def score(self, quality: str, product: str) -> Series | None:
        return self.scores_for.get(product, self.scores).get(quality) or self.scores.get(quality)

    def spread(self, quality: str, product: str, period: int) -> float:
        found = self.spreads.get((product if quality in self.scores_for.get(product, ()) else None, quality))
        return found[period] if found else 0.0

    def price_in(self, product: str | None, period: int) -> float:
        return value_of((self.price_for.get(product) if product is not None else None) or self.price, period)

    @property
    def prices(self) -> list[Stated]:
        stepped = [price for _, price in self.price_steps.steps] if self.price_steps else []
        return [price for price in (self.price, *self.price_for.values(), *stepped) if price]

    @property
    def ageing(self) -> Mapping[str, Series]:
        return self.storage.ageing if self.storage else {}
