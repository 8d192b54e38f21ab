"""Places in model files and tables."""

from collections.abc import Sequence
from typing import NamedTuple

from teablend_dsl.diagnostics.phrases import exact


def column_letters(number: int) -> str:
    """Columns count from 1."""
    letters = ""
    while number:
        number, letter = divmod(number - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


class Origin:
    """A model file with its text, or a table with its cells."""

    def __init__(
        self,
        path: str,
        text: str = "",
        sheet: str | None = None,
        cells: Sequence[Sequence[object]] | None = None,
    ) -> None:
        self.path, self.text, self.sheet, self.cells = path, text, sheet, cells

    def span(self, start: int, end: int) -> "Span":
        line_start = self.text.rfind("\n", 0, start) + 1
        return Span(self, self.text.count("\n", 0, start) + 1, start - line_start + 1, start, end)


class Span(NamedTuple):
    """In a table, `line` and `column` are a cell's. A line of 0 means the whole file."""

    origin: Origin
    line: int = 0
    column: int = 0
    start: int = 0
    end: int = 0

    def to(self, last: "Span") -> "Span":
        return Span(self.origin, self.line, self.column, self.start, last.end)

    @property
    def in_table(self) -> bool:
        return self.origin.cells is not None

    @property
    def is_flag(self) -> bool:
        """A flag's value is parsed inside a line of our own making, which nobody should be shown."""
        return self.origin.path.startswith("--set ")

    @property
    def cell(self) -> str | None:
        if not self.in_table or not self.line:
            return None
        return f"{column_letters(self.column)}{self.line}"

    @property
    def text(self) -> str:
        if self.origin.cells is None:
            return " ".join(self.origin.text[self.start : self.end].split())
        row = self.origin.cells[self.line - 1] if 0 < self.line <= len(self.origin.cells) else ()
        value = row[self.column - 1] if 0 < self.column <= len(row) else ""
        return exact(value).replace(",", "") if isinstance(value, float) else str(value)

    @property
    def place(self) -> str:
        where = self.origin.path
        if self.origin.sheet is not None:
            where += f', sheet "{self.origin.sheet}"'
        if not self.line or self.is_flag:
            return where
        return f"{where}, cell {self.cell}" if self.in_table else f"{where}:{self.line}:{self.column}"

    def to_dict(self) -> dict[str, str | int | None]:
        where: dict[str, str | int | None] = {
            "file": self.origin.path,
            "line": None if self.is_flag else self.line or None,
            "column": None if self.is_flag else self.column or None,
        }
        return where | {"sheet": self.origin.sheet, "cell": self.cell} if self.in_table else where
