"""An amount of a ledger, with the ends that it must keep between."""

import math
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.plant.blends import Within
from teablend_dsl.plant.materials import Storage
from teablend_dsl.plant.stated import Range, Stated, value_of
from teablend_dsl.results.audit.ledger import Ledger, Sum


class Bounded(NamedTuple):
    what: str
    period: int | None
    found: Sum
    low: float = -math.inf
    high: float = math.inf
    tolerances: tuple[float, float] = (0.0, 0.0)
    span: Span | None = None


def in_range(what: str, period: int, found: Sum, ends: Range | None) -> Bounded:
    if not ends:
        return Bounded(what, period, found, 0.0)
    below, above = (each[period] for each in ends.tolerances) if ends.tolerances else (0.0, 0.0)
    low, high = ends.low[period], ends.high[period]
    return Bounded(what, period, found, low, high, (below if low else 0.0, above), ends.span)


def up_to(what: str, period: int, found: Sum, most: Stated | None, otherwise: float = math.inf) -> Bounded:
    tolerance = most.tolerance[period] if most and most.tolerance else 0.0
    high, span = value_of(most, period, otherwise), most.span if most else None
    return Bounded(what, period, found, 0.0, high, (0.0, tolerance), span)


def demanded(name: str, period: int, sold: Sum, demand: Range | None, within: Within | None) -> Bounded:
    found = in_range(f"the amount of {name}", period, sold, demand)
    if not within:
        return found
    return found._replace(low=found.low - within.under[period], high=found.high + within.over[period])


def stock_within(ledger: Ledger, name: str, storage: Storage, period: int) -> Bounded:
    account = ledger.accounts[name, period]
    stock = Sum(account.stock, ledger.amount(account.stock).size + account.turnover)
    least = value_of(storage.closing, period) if ledger.plant.timeline.is_last(period) else 0.0
    most = math.inf if storage.keeps else 0.0
    return up_to(f"storage of {name}", period, stock, storage.capacity, most)._replace(low=least)
