"""The checked model. Every number is evaluated, and holds one value per period."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.plant.forms import Form, Measure, Series
from teablend_dsl.plant.tradeoff import TradeOff
from teablend_dsl.plant.units import Unit


class Stated(NamedTuple):
    """A number, with where and how it was written."""

    values: Series
    span: Span
    listed: bool = False
    percent: bool = False


class Range(NamedTuple):
    low: Series
    high: Series
    span: Span
    listed: bool = False
    low_span: Span | None = None
    """In a table, the least may have a cell of its own."""

    @property
    def exact(self) -> bool:
        return self.low == self.high


class Narrowed(NamedTuple):
    """A process field with its `for` variants. Values for groups are already spread over their sources."""

    plain: Stated | None
    by_product: Mapping[str, Stated]
    by_source: Mapping[str, Stated]
    by_pair: Mapping[tuple[str, str], Stated]

    def stated(self, source: str, product: str) -> Stated | None:
        return (
            self.by_pair.get((source, product))
            or self.by_source.get(source)
            or self.by_product.get(product)
            or self.plain
        )


class Process(NamedTuple):
    name: str
    span: Span
    yields: Narrowed
    costs: Narrowed
    overtime_costs: Narrowed
    capacity: Stated | None
    overtime: Stated | None
    setup_cost: Stated | None
    only: frozenset[str] | None

    def yield_of(self, source: str, product: str) -> float:
        stated = self.yields.stated(source, product)
        return stated.values[0] if stated else 1.0

    def cost_of(self, source: str, product: str, period: int, overtime: bool = False) -> float:
        stated = self.overtime_costs.stated(source, product) if overtime else None
        stated = stated or self.costs.stated(source, product)
        return stated.values[period] if stated else 0.0


class Storage(NamedTuple):
    capacity: Stated | None
    cost: Stated | None
    opening: Stated | None
    closing: Stated | None
    loss: float

    @property
    def opening_stock(self) -> float:
        return self.opening.values[0] if self.opening else 0.0


class Source(NamedTuple):
    name: str
    span: Span
    price: Stated | None
    price_for: Mapping[str, Stated]
    supply: Range | None
    supply_for: Mapping[str, Range]
    scores: Mapping[str, Series]
    scores_for: Mapping[str, Mapping[str, Series]]
    only: frozenset[str] | None
    enters_after: str | None
    own_yield: float
    min_order: Stated | None
    lot: Stated | None
    order_cost: Stated | None
    storage: Storage | None
    share: Range | None
    share_for: Mapping[str, Range]

    def score(self, quality: str, product: str) -> Series | None:
        return self.scores_for.get(product, self.scores).get(quality) or self.scores.get(quality)

    def price_in(self, product: str | None, period: int) -> float:
        stated = (self.price_for.get(product) if product is not None else None) or self.price
        return stated.values[period] if stated else 0.0


class Target(NamedTuple):
    quality: str
    value: Stated
    weight: Series


class Product(NamedTuple):
    name: str
    span: Span
    demand: Range | None
    price: Stated | None
    route: tuple[str, ...]
    targets: tuple[Target, ...]
    min_use: Stated | None
    sources: tuple[str, ...]
    """Those that can reach it, in the order of declaration."""

    @property
    def fixed(self) -> bool:
        return self.demand is not None and self.demand.exact


class Limit(NamedTuple):
    """`numerator / denominator`, compared with a number. A chained limit is two of these."""

    label: str | None
    product: str | None
    overall: bool
    numerator: Form
    denominator: Form | None
    sense: str
    bound: Stated
    subject: str
    span: Span
    unit: Unit | None = None
    """That of the bound, where it is a quality's."""

    def multiplied_out(self) -> Form:
        """The form that `sense` compares with zero."""
        bound = self.denominator.times(self.bound.values) if self.denominator else Form({}, self.bound.values)
        return self.numerator.minus(bound)

    @property
    def sole_measure(self) -> Measure | None:
        """The measure, if the limit compares one plain measure with a number."""
        if self.denominator or len(self.numerator.terms) != 1 or any(self.numerator.constant):
            return None
        [(measure, weights)] = self.numerator.terms.items()
        return measure if set(weights) == {1.0} else None

    def measures(self) -> list[Measure]:
        return [*self.numerator.terms, *(self.denominator.terms if self.denominator else ())]


class Objective(NamedTuple):
    name: str
    maximize: bool
    form: Form
    best: Stated | None
    worst: Stated | None
    span: Span

    @property
    def sign(self) -> float:
        """Times the objective, this gives something to minimise."""
        return -1.0 if self.maximize else 1.0

    @property
    def no_worse(self) -> str:
        """The sign of a bound on it."""
        return ">=" if self.maximize else "<="

    @property
    def is_money(self) -> bool:
        return any(measure.kind in ("cost", "revenue") for measure in self.form.terms)


class Settings(NamedTuple):
    title: str = ""
    unit: str = ""
    currency: str = ""
    whole_route: bool = False
    periods: tuple[str, ...] = ()
    discount: float = 0.0


@dataclass(frozen=True, eq=False)
class Plant:
    span: Span
    settings: Settings
    qualities: tuple[str, ...]
    processes: Mapping[str, Process]
    sources: Mapping[str, Source]
    groups: Mapping[str, frozenset[str]]
    products: Mapping[str, Product]
    percent_qualities: frozenset[str] = frozenset()
    quality_units: Mapping[str, Unit] = field(default_factory=dict)
    limits: tuple[Limit, ...] = ()
    objectives: tuple[Objective, ...] = ()
    trade_off: TradeOff | None = None
    inputs: tuple[Path, ...] = ()
    warnings: tuple[Diagnostic, ...] = ()

    @property
    def periods(self) -> range:
        return range(len(self.settings.periods) or 1)

    def period_name(self, period: int | None) -> str | None:
        return self.settings.periods[period] if self.settings.periods and period is not None else None

    def discount(self, period: int) -> float:
        return math.exp(-period * math.log1p(self.settings.discount))

    def members(self, subject: str | None) -> frozenset[str]:
        """The sources that a source, a group or nothing stands for."""
        if subject is None:
            return frozenset(self.sources)
        return self.groups.get(subject) or frozenset([subject])

    def in_percent(self, limit: Limit) -> bool:
        """Whether the planner thinks of this limit in per cent."""
        kind, subject, _ = limit.sole_measure or Measure("")
        return (
            limit.bound.percent
            or kind == "share"
            or (kind == "average" and subject in self.percent_qualities)
        )

    def covered(self, measure: Measure) -> list[Product]:
        return list(self.products.values()) if measure.product is None else [self.products[measure.product]]

    def steps(self, source: Source, product: Product) -> Iterator[Process]:
        """The processes that a source passes on its way into a product."""
        first = product.route.index(source.enters_after) + 1 if source.enters_after is not None else 0
        for name in product.route[first:]:
            process = self.processes[name]
            if process.only is None or source.name in process.only:
                yield process

    def pressures(self) -> Iterator[tuple[Measure, bool, Span]]:
        """Each measure in a limit or an objective, and whether that use gains from a higher value."""
        uses = [(limit.multiplied_out(), limit.sense, limit.span) for limit in self.limits]
        uses += [(goal.form, ">=" if goal.maximize else "<=", goal.span) for goal in self.objectives]
        for form, sense, span in uses:
            for measure, weights in form.terms.items():
                up = (sense != "<=" and max(weights) > 0) or (sense != ">=" and min(weights) < 0)
                yield measure, up, form.spans.get(measure, span)
