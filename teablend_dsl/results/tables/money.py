"""The tables of objectives and of money."""

from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.results.contents import Contents, ObjectiveValue
from teablend_dsl.results.tables.table import Column, Kind, Table

_COST_LABELS = {
    "material": "material",
    "semi_products": "semi-products",
    "regular": "regular processing",
    "overtime": "overtime processing",
    "setup": "setups",
    "ordering": "order costs",
    "storage": "storage",
    "handling": "handling",
    "open": "keeping sources open",
    "disposal": "disposal",
    "change": "changes of recipe",
    "freight": "freight",
    "places": "keeping places open",
}


class _Goal(NamedTuple):
    name: str
    found: ObjectiveValue


OBJECTIVES = Table(
    lambda plan: map(_Goal._make, plan.objectives.items()),
    Column("objective", "Objective", Kind.KEY, "name"),
    Column("sense", "Sense", Kind.TEXT, "found.sense"),
    Column("value", "Value", Kind.NUMBER, "found.value"),
    Column("best", "Best", Kind.NUMBER, "found.best"),
    Column("worst", "Worst", Kind.NUMBER, "found.worst"),
    Column("satisfaction", "Satisfaction", Kind.PART, "found.satisfaction"),
)


class _Item(NamedTuple):
    part: str
    label: str
    cost: float
    applies: bool
    is_part: bool = False


def _items(plan: Contents) -> Iterator[_Item]:
    total = sum(plan.costs.values())
    for part, cost in plan.costs.items():
        yield _Item(part, _COST_LABELS[part], cost, bool(cost), is_part=True)
    yield _Item("total", "total cost", total, True)
    yield _Item(
        "unallocated", "of which not used in a product", plan.unallocated_cost, bool(plan.unallocated_cost)
    )
    yield _Item("revenue", "revenue", plan.revenue, bool(plan.revenue))
    yield _Item("profit", "profit", plan.revenue - total, bool(plan.revenue))


# Each part of the cost, and then the totals.
MONEY = Table(
    _items,
    Column("part", "Part", Kind.KEY),
    Column("label", "Cost", Kind.TEXT),
    Column("cost", "Amount", Kind.NUMBER),
    Column("applies", "", Kind.HIDDEN),
    Column("is_part", "", Kind.HIDDEN),
)
