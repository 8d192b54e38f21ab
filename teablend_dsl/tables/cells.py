"""What a cell can hold, whatever file it came from."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span, ceilings
from teablend_dsl.frozen import frozen

SEARCHED_ROWS = 100
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\xad]")


class Shown(float):
    """A number whose format matters: a percentage, or a code padded with zeros."""

    percent = False
    digits = 0


@frozen
class Broken:
    """A cell with no value to trust."""

    text: str
    cause: str
    remedy: str

    def __str__(self) -> str:
        return self.text


Cell: TypeAlias = str | float | Broken
NO_SAVED_VALUE = Broken(
    "=...", "a formula with no saved value", "Open the file in a spreadsheet program, and save it."
)
LOCAL_DATE = Broken("(date)", "a date or a time", "Give the cell a number format, or type it as text.")
MERGED = Broken("", "part of a merged cell", "Unmerge the cells, and give each its own value.")


def error_cell(text: str) -> Broken:
    return Broken(text, f"the error {text}", "Mend the formula, or type the value.")


class Grid(NamedTuple):
    """The cells of a table. They may be a part of their sheet, and turned so that each name has a row."""

    origin: Origin
    rows: list[list[Cell]]
    delimiter: str | None = None
    corner: tuple[int, int] = (0, 0)
    transposed: bool = False

    def at(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def span(self, row: int, column: int) -> Span:
        down, across = (column, row) if self.transposed else (row, column)
        return Span(self.origin, self.corner[0] + down + 1, self.corner[1] + across + 1)

    @property
    def is_whole_text_file(self) -> bool:
        return bool(self.delimiter) and self.rows is self.origin.cells

    def part(self, rows: slice, columns: slice) -> "Grid":
        return self._replace(
            rows=[row[columns] for row in self.rows[rows]], corner=(rows.start, columns.start)
        )

    def turned(self) -> "Grid":
        return self._replace(
            rows=[list(row) for row in zip_longest(*self.rows, fillvalue="")], transposed=True
        )


# Counts the known headers in a row.
Sense: TypeAlias = Callable[[Sequence[Cell]], int]


def cleaned(text: str) -> str:
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))).split()
    )


def as_text(cell: Cell) -> str:
    """A cell as a name: the number 42 is "42", or "0042" if it is shown so."""
    return f"{cell:.15g}".zfill(getattr(cell, "digits", 0)) if isinstance(cell, float) else str(cell)


def check_size(rows: int, columns: int, span: Span) -> None:
    for count, most, noun in (
        (rows, ceilings.TABLE_ROWS, "rows"),
        (columns, ceilings.TABLE_COLUMNS, "columns"),
        (rows * columns, ceilings.TABLE_CELLS, "cells"),
    ):
        if count > most:
            hint = "Remove what lies beyond the table, or split it."
            raise Mistake(Code.TOO_LARGE, span, f"this table reaches past the limit of {most:,} {noun}", hint)
