"""The tables of sources, streams and processes."""

from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.results.contents import Contents, Purchase
from teablend_dsl.results.tables.table import Column, Kind, Mean, Table, Total

PERIOD = Column("period", "Period", Kind.KEY)
PLACE = Column("place", "Place", Kind.HIDDEN)
_LEAVING = (
    PLACE,
    Column("used", "Used", Kind.AMOUNT),
    Column("stock", "Closing stock", Kind.AMOUNT, total=Total.CLOSING),
    Column("surplus", "Surplus", Kind.AMOUNT),
)


def _price(purchase: Purchase) -> float | None:
    return purchase.spend / purchase.bought if purchase.bought else None


SOURCES = Table(
    lambda plan: plan.sources,
    Column("source", "Source", Kind.KEY, "key", has_place=True),
    PERIOD,
    Column("bought", "Buy", Kind.AMOUNT),
    *_LEAVING,
    Column("spend", "Spend", Kind.MONEY),
    Column("supply", "Supply", Kind.CEILING),
    Column("supply_overall", "Supply overall", Kind.CEILING, total=Total.SAME),
    Column("supply_of_all_places", "Supply, all places", Kind.CEILING),
    Column("price", "Price", Kind.PRICE, _price, Mean("bought")),
)
STREAMS = Table(
    lambda plan: plan.streams,
    Column("stream", "Stream", Kind.KEY, "key", has_place=True),
    PERIOD,
    Column("given", "Given", Kind.AMOUNT),
    *_LEAVING,
)
# Both together.
MATERIALS = Table(
    lambda plan: (*plan.sources, *plan.streams),
    Column("material", "Material", Kind.KEY, "key", has_place=True),
    PERIOD,
    *_LEAVING,
)


class _Aged(NamedTuple):
    material: str
    period: str | None
    age: int
    stock: float
    place: str | None


def _aged(plan: Contents) -> Iterator[_Aged]:
    for each in (*plan.sources, *plan.streams):
        yield from (
            _Aged(each.key, each.period, age, held, each.place)
            for age, held in enumerate(each.stock_by_age)
            if held
        )


STOCK_BY_AGE = Table(
    _aged,
    Column("material", "Material", Kind.KEY, has_place=True),
    PLACE,
    PERIOD,
    Column("age", "Age", Kind.KEY),
    Column("stock", "Closing stock", Kind.AMOUNT, total=Total.CLOSING),
)

PROCESSES = Table(
    lambda plan: plan.processes,
    Column("process", "Process", Kind.KEY, "key", has_place=True),
    PERIOD,
    Column("regular", "Regular", Kind.AMOUNT),
    Column("capacity", "Capacity", Kind.CEILING),
    Column("overtime", "Overtime", Kind.AMOUNT),
    Column("overtime_capacity", "Overtime allowed", Kind.CEILING),
    Column("loss", "Loss", Kind.AMOUNT),
    Column("cost", "Cost", Kind.MONEY),
    PLACE,
)


class _Passing(NamedTuple):
    process: str
    period: str | None
    material: str
    taken: float | None
    given: float | None
    place: str | None


def _passing(plan: Contents) -> Iterator[_Passing]:
    for load in plan.processes:
        for name in dict.fromkeys([*load.inputs, *load.outputs]):
            if load.inputs.get(name) or load.outputs.get(name):
                yield _Passing(
                    load.key, load.period, name, load.inputs.get(name), load.outputs.get(name), load.place
                )


# On a route, what passes is named by the product that it is for.
PROCESS_FLOWS = Table(
    _passing,
    Column("process", "Process", Kind.KEY, has_place=True),
    PLACE,
    PERIOD,
    Column("material", "Material or product", Kind.KEY),
    Column("taken", "In", Kind.AMOUNT, if_none="-"),
    Column("given", "Out", Kind.AMOUNT, if_none="-"),
)
