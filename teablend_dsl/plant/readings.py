"""How the data was understood, for `check --tables` and `diff`. Field names are the JSON keys."""

from collections.abc import Mapping
from typing import NamedTuple

from teablend_dsl.diagnostics import Span
from teablend_dsl.frozen import frozen


@frozen
class ColumnReading:
    column: str
    header: str
    read_as: str | None
    unit: str | None
    converted_to: str | None = None


@frozen
class TableReading:
    kind: str
    file: str
    sheet: str | None
    header: str
    """The cell in which the headers start."""
    transposed: bool
    columns: list[ColumnReading]
    rows_read: int
    rows_skipped: Mapping[str, int]


class Fact(NamedTuple):
    """One thing that a model states, in a cell or in a line. With no `field`, it is that `subject` exists."""

    subject: str
    field: str
    period: str | None
    value: str
    span: Span | None
