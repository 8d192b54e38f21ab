"""The table to take to an auction, and the sentences that go with it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, listing
from teablend_dsl.results.bids import Bid, Bids
from teablend_dsl.results.tables.explanations import NOT_KNOWN
from teablend_dsl.results.tables.table import Column, Kind, Table

_DIGITS = 5


class _Row(NamedTuple):
    source: str
    price: float | None
    bought: float | None
    up_to: float | str
    amount: float | None


def _rounded(price: float, way: int = -1) -> float:
    """Down, as a rule, so that a bid at the printed price is never too high."""
    scale: float = 10 ** (_DIGITS - 1 - math.floor(math.log10(abs(price) or 1)))
    return way * math.ceil(way * price * scale - 1e-4) / scale


def _why_no_price(bid: Bid) -> str:
    if bid.verdict != "unknown":
        return "any price" if bid.verdict == "needed" else "no plan can use it"
    ends = [
        f"{words} {figure(_rounded(end, way), _DIGITS)}"
        for words, end, way in (("at least", bid.low, -1), ("at most", bid.high, 1))
        if end is not None
    ]
    return ", ".join([NOT_KNOWN, *ends])


def _rows(bids: Bids) -> Iterator[_Row]:
    for bid in bids.bids:
        steps: list[tuple[float | str, float | None]] = [
            (_why_no_price(bid) if step.up_to is None else _rounded(step.up_to), step.amount)
            for step in bid.steps
        ]
        first, *others = steps or [(_why_no_price(bid), None)]
        yield _Row(bid.name, bid.price, bid.bought, *first)
        yield from (_Row(bid.name, None, None, *step) for step in others)


BIDS = Table(
    _rows,
    Column("source", "Source", Kind.KEY),
    Column("price", "Price", Kind.PRICE, digits=_DIGITS),
    Column("bought", "In plan", Kind.AMOUNT),
    Column("up_to", "Bid up to", Kind.PRICE, digits=_DIGITS),
    Column("amount", "For", Kind.AMOUNT),
)


def bid_remarks(bids: Bids) -> Iterator[str]:
    yield "Each bid takes all other prices as stated. Once a lot is won or lost, ask again."
    if bids.held:
        levels = listing([f"{name} stays as good as {figure(level)}" for name, level in bids.held.items()])
        yield f"The bids are for {bids.objective}, while {levels}."
    if names := [each.name for each in bids.bids if each.has_other_prices]:
        yield f"For {listing(names)}, the first price is shown, and the others move by as much."
    if any(len(each.steps) > 1 for each in bids.bids):
        yield "Where a source has several lines, a lower price makes it worth buying more."
    if cut := [each for each in bids.bids if each.steps_down_to]:
        ends = listing([f"{figure(each.steps_down_to or 0, _DIGITS)} for {each.name}" for each in cut])
        yield f"The amounts were not worked out below a price of {ends}."
