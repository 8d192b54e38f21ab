"""How two plans differ. Field names are the JSON keys."""

from typing import Literal, TypeAlias

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.frozen import frozen
from teablend_dsl.results.documents import Document
from teablend_dsl.results.provenance import Provenance

Part: TypeAlias = Literal["prices", "volume", "recipes"]


@frozen
class Side:
    status: str
    cost: float
    revenue: float
    run: Provenance


@frozen
class Bridge:
    """The three add up to the change in cost."""

    prices: float
    volume: float
    recipes: float


@frozen
class Cause:
    part: Part
    subject: str
    amount: float


@frozen
class CellChange:
    """`old` or `new` is None where it is not stated. With no `field`, the whole `subject` came or went."""

    subject: str
    field: str | None
    period: str | None
    old: str | None
    new: str | None
    span: Span | None


@frozen
class Change:
    name: str
    period: str | None
    old: float | None
    new: float | None


@frozen
class RecipeChange:
    """Of the share of one ingredient. It is None where the product is not made."""

    product: str
    period: str | None
    source: str
    old: float | None
    new: float | None


@frozen
class Difference(Document):
    status: Literal["ok"]
    summary: str
    old: Side
    new: Side
    change: float
    bridge: Bridge
    causes: tuple[Cause, ...]
    """The largest first. Those of a part add up to it."""
    inputs: tuple[str, ...]
    """The files that differ in any way."""
    cells: tuple[CellChange, ...]
    objectives: tuple[Change, ...]
    products: tuple[Change, ...]
    purchases: tuple[Change, ...]
    recipes: tuple[RecipeChange, ...]
    notes: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]
