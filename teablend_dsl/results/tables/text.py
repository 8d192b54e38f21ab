"""A table's cells as text, for every writer that prints."""

import math
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import figure, percent, shares
from teablend_dsl.results.tables.table import VARIES, Column, Kind, Row


class Units(NamedTuple):
    amount: str = ""
    money: str = ""

    def heading(self, column: Column) -> str:
        price = self.money and self.amount and f"{self.money}/{self.amount}"
        units = {
            Kind.AMOUNT: self.amount,
            Kind.CEILING: self.amount,
            Kind.MONEY: self.money,
            Kind.PRICE: price,
        }
        return in_brackets(column.heading, units.get(column.kind, ""))


class TextTable(NamedTuple):
    header: list[str]
    rows: list[list[str]]

    def without_empty(self) -> "TextTable":
        kept = [
            column
            for column in range(len(self.header))
            if column < 2 or any(row[column] not in ("", "-") for row in self.rows)
        ]
        return TextTable(
            [self.header[column] for column in kept], [[row[column] for column in kept] for row in self.rows]
        )


def in_brackets(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def signed(value: float, show: Callable[[float], str] = figure) -> str:
    return f"+{show(value)}" if value > 0 else show(value)


def apart(values: Collection[float]) -> int:
    """Enough digits for the ends of these values to read differently."""
    spread, size = max(values, default=0) - min(values, default=0), max(map(abs, values), default=0)
    return min(9, max(4, 2 + math.ceil(math.log10(size / spread)))) if spread > 1e-7 * size else 4


def cell_text(column: Column, row: Row) -> str:
    value, kind = row[column.name], column.kind
    if value is None:
        return column.if_none
    if isinstance(value, str):
        return "by period" if value is VARIES else value
    if kind is Kind.FLAG:
        return "yes" if value else ""
    if kind is Kind.TAGS:
        return "/".join(value)
    if kind in (Kind.PART, Kind.SHARE):
        return percent(value)
    if kind is Kind.OWN:
        return str(row["notation"].text(value))
    if kind is Kind.MISS:
        return signed(value, row["notation"].text) if value else ""
    return figure(value, column.digits) if value or kind not in (Kind.AMOUNT, Kind.MONEY) else "-"


def column_texts(column: Column, rows: Sequence[Row]) -> list[str]:
    """Shares and levels are each written with an eye to the other rows."""
    values = [row[column.name] for row in rows]
    if column.kind is Kind.SHARE:
        texts = iter(shares([value for value in values if value]))
        return [next(texts) if value else "-" for value in values]
    if column.kind is Kind.LEVEL:
        column = column._replace(digits=apart([value for value in values if value is not None]))
    return [cell_text(column, row) for row in rows]


def text_table(
    columns: Sequence[Column], rows: Sequence[Row], units: Units, lower: bool = False
) -> TextTable:
    """`lower` is for the terminal, whose headings are in small letters."""
    headed = [
        each._replace(heading=each.heading.lower()) if lower and not each.is_name else each
        for each in columns
    ]
    cells = zip(*(column_texts(column, rows) for column in columns), strict=True)
    return TextTable(list(map(units.heading, headed)), list(map(list, cells)))
