"""How two plans differ. Field names are the JSON keys."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from teablend_dsl.diagnostics import Diagnostic, Span
from teablend_dsl.results.documents import Document
from teablend_dsl.results.provenance import Provenance

Part: TypeAlias = Literal["prices", "volume", "recipes"]


@dataclass(frozen=True)
class Side:
    status: str
    cost: float
    revenue: float
    run: Provenance


@dataclass(frozen=True)
class Bridge:
    """The three add up to the change in cost."""

    prices: float
    volume: float
    recipes: float


@dataclass(frozen=True)
class Cause:
    part: Part
    subject: str
    amount: float


@dataclass(frozen=True)
class CellChange:
    """`old` or `new` is None where it is not stated. With no `field`, the whole `subject` came or went."""

    subject: str
    field: str | None
    period: str | None
    old: str | None
    new: str | None
    span: Span | None


@dataclass(frozen=True)
class Change:
    name: str
    period: str | None
    old: float | None
    new: float | None


@dataclass(frozen=True)
class RecipeChange:
    """Of the share of one ingredient. It is None where the product is not made."""

    product: str
    period: str | None
    source: str
    old: float | None
    new: float | None


@dataclass(frozen=True)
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
