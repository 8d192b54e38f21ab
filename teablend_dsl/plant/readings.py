"""How a table was understood, for `check --tables`. Field names are the JSON keys."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class ColumnReading:
    column: str
    header: str
    read_as: str | None
    unit: str | None
    converted_to: str | None = None


@dataclass(frozen=True)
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
