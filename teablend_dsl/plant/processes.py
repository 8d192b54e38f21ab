"""A step on a route, or a process that gives streams."""

from collections.abc import Mapping
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.stated import ScopedValue, Series, Stated, value_of


class Process(NamedTuple):
    name: str
    span: Span
    yields: ScopedValue
    costs: ScopedValue
    overtime_costs: ScopedValue
    capacity: Stated | None
    overtime: Stated | None
    setup_cost: Stated | None
    only: frozenset[str] | None
    recoveries: Mapping[str, ScopedValue]
    """By quality."""
    gives: Mapping[str, Mapping[str, Series]]
    """For each material that it takes, what one unit of input gives of each stream."""

    def yield_of(self, source: str, product: str) -> float:
        return value_of(self.yields.stated(source, product), 0, 1.0)

    def cost_of(self, source: str, product: str, period: int, overtime: bool = False) -> float:
        stated = self.overtime_costs.stated(source, product) if overtime else None
        return value_of(stated or self.costs.stated(source, product), period)

    def recovery_of(self, quality: str, source: str, product: str) -> Stated | None:
        return self.recoveries[quality].stated(source, product) if quality in self.recoveries else None
