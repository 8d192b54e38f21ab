"""A table's rows as the workbook and the CSV files both hold them."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from teablend_dsl.results.tables.table import Column, Kind, Row, with_place_apart
from teablend_dsl.results.tables.text import Units, cell_text


class Percent(float):
    """A number to show in per cent."""


Cell: TypeAlias = str | float | None


class Sheet(NamedTuple):
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    wanted: bool = True
    has_mixed_units: bool = False
    """Each row has a unit of its own, so a column's numbers share no format."""
    footer: str = ""


def sheet(
    name: str, columns: Sequence[Column], rows: Sequence[Row], units: Units, wanted: bool = False
) -> Sheet:
    """Unless it is `wanted` in any case, it is wanted if it has rows."""
    columns, rows = with_place_apart([each for each in columns if each.kind is not Kind.HIDDEN], rows)
    cells = [[cell(column, row) for column in columns] for row in rows]
    is_mixed = any(column.kind is Kind.OWN for column in columns)
    return Sheet(name, list(map(units.heading, columns)), cells, wanted or bool(rows), is_mixed)


def cell(column: Column, row: Row) -> Cell:
    value: Cell = row[column.name]
    if value is None or isinstance(value, str):
        return value
    if column.kind is Kind.FLAG:
        return cell_text(column, row)
    if not math.isfinite(value):
        return None
    is_percent = (
        row["notation"].percent if column.kind is Kind.OWN else column.kind in (Kind.PART, Kind.SHARE)
    )
    return Percent(value) if is_percent else value
