"""The tables of places, shipments and deliveries."""

from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.results.contents import Contents
from teablend_dsl.results.tables.materials import PERIOD
from teablend_dsl.results.tables.table import Column, Kind, Mean, Table, Total

PLACES = Table(
    lambda plan: plan.places,
    Column("place", "Place", Kind.KEY, "name"),
    PERIOD,
    Column("kind", "Kind", Kind.TEXT),
    Column("open", "Open", Kind.FLAG),
    Column("state", "State", Kind.TEXT, lambda each: "open" if each.open else "closed"),
    Column("amount", "Handles", Kind.AMOUNT),
    Column("capacity", "Capacity", Kind.CEILING),
    Column("cost", "Fixed cost", Kind.MONEY),
)

SHIPMENTS = Table(
    lambda plan: plan.shipments,
    Column("from", "From", Kind.KEY, "origin"),
    Column("to", "To", Kind.KEY, "destination"),
    Column("name", "What", Kind.KEY),
    PERIOD,
    Column("amount", "Amount", Kind.AMOUNT),
    Column("loads", "Loads", Kind.NUMBER, total=Total.SUM),
    Column("cost", "Freight", Kind.MONEY),
)

DELIVERIES = Table(
    lambda plan: plan.deliveries,
    Column("product", "Product", Kind.KEY, "name"),
    Column("place", "Place", Kind.KEY),
    PERIOD,
    Column("amount", "Delivered", Kind.AMOUNT),
    Column("stock", "Closing stock", Kind.AMOUNT, total=Total.CLOSING),
    Column("unit_cost", "Delivered cost", Kind.PRICE, total=Mean("amount"), if_none="-"),
    Column("cost", "Cost", Kind.MONEY),
    Column("revenue", "Revenue", Kind.MONEY),
)


class _Supply(NamedTuple):
    product: str
    site: str
    place: str
    period: str | None
    amount: float


def _supplies(plan: Contents) -> Iterator[_Supply]:
    shown = plan.shown_places
    for each in plan.deliveries:
        for site, amount in each.made_at.items():
            if not shown or site in shown or each.place in shown:
                yield _Supply(each.name, site, each.place, each.period, amount)


# Who makes what for whom. The period is that of the delivery.
SOURCING = Table(
    _supplies,
    Column("product", "Product", Kind.KEY),
    Column("site", "Made at", Kind.KEY),
    Column("place", "For", Kind.KEY),
    PERIOD,
    Column("amount", "Amount", Kind.AMOUNT),
)
