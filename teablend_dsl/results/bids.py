"""What each lot at an auction is worth. Field names are the JSON keys."""

from collections.abc import Mapping
from typing import Literal

from teablend_dsl.diagnostics import Diagnostic
from teablend_dsl.frozen import frozen
from teablend_dsl.results.documents import Document


@frozen
class BidStep:
    up_to: float | None
    """None is any price."""
    amount: float


@frozen
class Bid:
    name: str
    price: float
    bought: float
    """In the plan at the stated prices."""
    verdict: Literal["ceiling", "needed", "unusable", "unknown"]
    ceiling: float | None = None
    known: bool = False
    """With no `ceiling`, true means that no plan does without it. So it is false for an unusable source."""
    low: float | None = None
    high: float | None = None
    steps: tuple[BidStep, ...] = ()
    """How much to buy, the highest price first. Each holds down to the price of the next."""
    steps_down_to: float | None = None
    """The price down to which the last step is known to hold."""
    has_other_prices: bool = False
    """By period, product or amount. They all move by as much as `price` does."""


@frozen
class Bids(Document):
    status: Literal["optimal", "feasible"]
    objective: str
    held: Mapping[str, float]
    """The other objectives, which stay as good as in the plan."""
    bids: tuple[Bid, ...]
    diagnostics: tuple[Diagnostic, ...]
