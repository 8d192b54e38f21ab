"""The linear program, and what its rows and columns mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Span
from teablend_dsl.formulation.arrays import Floats, Ints
from teablend_dsl.formulation.linear import Linear
from teablend_dsl.plant.forms import Series
from teablend_dsl.plant.plant import Limit

# What a row or column is, then whose it is: ("supply", "garden_1", "jan").
Label: TypeAlias = tuple[str, ...]


class Kind(IntEnum):
    FLOW = 0  # an amount from one source into one product
    AMOUNT = 1
    NUMBER = 2  # continuous, but not an amount of material
    BINARY = 3
    INTEGER = 4


@dataclass(frozen=True)
class Statement:
    """One thing that the planner demands, such as one end of a supply range. It may span periods."""

    kind: str
    owner: str
    sense: str
    span: Span
    values: Series = field(compare=False)
    listed: bool = field(compare=False)
    product: str | None = None
    limit: Limit | None = field(default=None, compare=False)


class Row(NamedTuple):
    label: Label
    sense: str
    rhs: float
    note: str | None
    statement: Statement | None
    period: int | None


class Drift(NamedTuple):
    """What a row's left side gains when a statement's number for `period` rises by one."""

    statement: Statement
    period: int | None
    row: int
    change: Linear


class Columns(NamedTuple):
    labels: Sequence[Label]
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


class Program(NamedTuple):
    columns: Columns
    rows: Sequence[Row]
    entries: Entries
    drifts: Sequence[Drift]

    @property
    def has_integers(self) -> bool:
        return bool((self.columns.kinds >= Kind.BINARY).any())


class Goal(NamedTuple):
    name: str
    maximize: bool
    expression: Linear
