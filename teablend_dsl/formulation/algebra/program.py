"""The linear program, and what its rows and columns mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import field
from enum import IntEnum, StrEnum
from typing import NamedTuple, Protocol, TypeAlias

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.algebra.arrays import Floats, Ints
from teablend_dsl.formulation.algebra.keys import Key
from teablend_dsl.formulation.algebra.linear import Linear
from teablend_dsl.frozen import frozen
from teablend_dsl.plant.aims import Limit
from teablend_dsl.plant.stated import Series

# The parts of a row's name, for a reader of the LP file: ("supply", "garden_1", "jan"). No code reads them.
Label: TypeAlias = tuple[str, ...]


class Kind(IntEnum):
    FLOW = 0  # an amount from one source into one product
    AMOUNT = 1
    NUMBER = 2  # continuous, but not an amount of material
    BINARY = 3
    INTEGER = 4


class Rule(StrEnum):
    """The kinds of statement.

    Each is the `kind` of a conflict's statement, or of a marginal value, in JSON.
    """

    DEMAND = "demand"
    WITHIN = "within"
    SUPPLY = "supply"
    CAPACITY = "capacity"
    OVERTIME = "overtime"
    MIX_CAPACITY = "mix_capacity"
    SITE = "site_capacity"
    DEPOT = "depot_capacity"
    LANE = "lane_capacity"
    STORAGE = "storage"
    OPENING = "opening"
    CLOSING = "closing"
    LIFE = "life"
    SURPLUS = "surplus"  # the lack of one: all of a stream must be used
    MIN_ORDER = "min_order"
    LOT = "lot"
    MIN_USE = "min_use"
    STEP = "step"
    RECIPE = "recipe"
    KEEP = "keep_recipe"
    SHARING = "sharing"
    HEEL = "heel"
    COMMITMENT = "commitment"
    LIMIT = "limit"
    CONFIDENCE = "confidence"
    BOUND = "bound"
    STREAM = "stream"  # one more unit of it, for nothing


class Curve(Protocol):
    """How a number enters its rows, where that is not in a straight line."""

    def index(self, value: float) -> float: ...

    def slope(self, value: float) -> float: ...


@frozen
class Statement:
    """One thing that the planner demands, such as one end of a supply range. It may span periods."""

    kind: Rule
    owner: str
    sense: str
    span: Span
    values: Series = field(compare=False)
    listed: bool = field(compare=False)
    product: str | None = None
    limit: Limit | None = field(default=None, compare=False)
    tolerance: Series | None = field(default=None, compare=False)
    curve: Curve | None = field(default=None, compare=False)
    """If given, its derivatives are for each unit of the curve's index."""
    done: float = field(default=0.0, compare=False)
    """What is already used or made. The `values` are what that leaves of the number as it was written."""
    portions: Series | None = field(default=None, compare=False)
    """If it was written for one portion. The `values` are for all of them."""
    overall: bool = False
    scenario: str | None = None
    """If it is that scenario's own."""

    def to_written(self, period: int | None) -> float:
        """Times this, its numbers are as the planner wrote them."""
        if self.limit and self.kind is Rule.LIMIT:
            return self.limit.to_written
        return 1 / self.portions[period or 0] if self.portions else 1.0


class Row(NamedTuple):
    label: Label
    sense: str
    rhs: float
    note: str | None
    statement: Statement | None
    period: int | None
    scenario: str | None = None


class RowDerivative(NamedTuple):
    """What a row's left side gains when a statement's number for `period` rises by one."""

    statement: Statement
    period: int | None
    row: int
    change: Linear


class Columns(NamedTuple):
    keys: Sequence[Key]
    kinds: Ints
    lower: Floats
    upper: Floats
    sizes: Floats
    """A usual magnitude for each, which guides scaling."""


class Entries(NamedTuple):
    """Coefficients, sorted by row and then column, with no repeats and no zeros."""

    rows: Ints
    columns: Ints
    values: Floats


class Pool(NamedTuple):
    """A shared mix in one period, as columns: `parts[i, j]` must equal `shares[i]` times `draws[j]`.

    The last draw is the amount made.
    """

    shares: Ints
    draws: Ints
    parts: Ints
    row: int
    """That which adds the shares up to 1. Without it, the mix has no one recipe."""
    implied: Ints
    """Rows that only tighten the relaxation: they follow once every part is its product."""
    is_by_score: bool = False
    """In a tank, the `shares` are its scores, each from 0 to 1, and the last draw is its contents."""

    def moved(self, down: int, across: int) -> Pool:
        """The same, in a program that has so many rows and columns before its own."""
        shares, draws, parts = (each + across for each in self[:3])
        return Pool(shares, draws, parts, self.row + down, self.implied + down, self.is_by_score)


class ConeConstraint(NamedTuple):
    """A second-order cone: `column` must be at least the Euclidean norm of some linear terms."""

    column: int
    terms: Ints
    """For each entry, which of the squared sums it belongs to."""
    columns: Ints
    weights: Floats
    row: int
    """That of the limit which it serves."""


class Program(NamedTuple):
    columns: Columns
    rows: Sequence[Row]
    entries: Entries
    derivatives: Sequence[RowDerivative]
    pools: Sequence[Pool] = ()
    cones: Sequence[ConeConstraint] = ()

    def from_row(self, first: int) -> Program:
        """The same columns, with only the later rows."""
        rows, columns, values = self.entries
        kept = rows >= first
        entries = Entries(rows[kept] - first, columns[kept], values[kept])
        return Program(self.columns, self.rows[first:], entries, ())

    @property
    def needs_search(self) -> bool:
        """Whether a mix of two plans may be no plan, so that an optimum takes branching."""
        return self.has_integers or bool(self.pools)

    @property
    def has_integers(self) -> bool:
        return bool((self.columns.kinds >= Kind.BINARY).any())


class Goal(NamedTuple):
    name: str
    maximize: bool
    expression: Linear
