"""The formulas, the stored values and the defined names of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

from teablend_dsl.diagnostics import Code, Mistake, Origin, Span, ceilings
from teablend_dsl.diagnostics.span import column_letters, column_number

_AREA = re.compile(
    r"(?:(?:'(?P<quoted>(?:[^']|'')+)'|(?P<plain>[^'!\[\]]+))!)?"
    r"\$?(?P<left>[A-Z]{1,3})?\$?(?P<top>\d+)?(?::\$?(?P<right>[A-Z]{1,3})?\$?(?P<bottom>\d+)?)?",
    re.IGNORECASE,
)
_IN_TABLE = re.compile(r"([\w.]+)\[(?P<row>@|\[#This Row\],)?\[?([^\[\]#@]+)\]?(?::\[([^\[\]]+)\])?\]")
Stored = float | str | None


class Address(NamedTuple):
    """Rows and columns count from 1."""

    sheet: str
    row: int
    column: int

    @property
    def cell(self) -> str:
        return f"{column_letters(self.column)}{self.row}"

    def moved(self, down: int, across: int) -> "Address":
        return Address(self.sheet, self.row + down, self.column + across)

    def seen_from(self, sheet: str) -> str:
        return self.cell if sheet == self.sheet else f"{self.sheet}!{self.cell}"


class Area(NamedTuple):
    corner: Address
    height: int
    width: int

    def rows(self) -> list[list[Address]]:
        return [
            [self.corner.moved(down, across) for across in range(self.width)] for down in range(self.height)
        ]

    def cells(self) -> Iterator[Address]:
        return (cell for row in self.rows() for cell in row)


class Formula(NamedTuple):
    text: str
    offset: tuple[int, int] | None = None
    """For a cell of an array formula: its place in the result."""


def has_solver_model(data: bytes) -> bool:
    """Whatever the format. Only from an xlsx can it be read."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        parts = {"xl/workbook.xml", "content.xml"} & {*archive.namelist()}
        return any(b"solver_adj" in archive.read(each) for each in parts)
    except zipfile.BadZipFile:
        return data.startswith(b"\xd0\xcf") and b"solver_adj" in data


def is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


class Book:
    def __init__(self, data: bytes, path: str) -> None:
        self._whole, self._data = Span(Origin(path)), data
        self._with_formulas, self._with_values = self._opened(), self._opened(data_only=True)
        self.sheets = [each.title for each in self._with_formulas.worksheets]
        self._values: dict[str, dict[tuple[int, int], Stored]] = {}
        self._formulas: dict[str, dict[tuple[int, int], Formula]] = {}

    def _opened(self, data_only: bool = False, read_only: bool = True) -> Any:
        import openpyxl

        try:
            with warnings.catch_warnings(action="ignore"):
                return openpyxl.load_workbook(
                    io.BytesIO(self._data), read_only, False, data_only, keep_links=False
                )
        except Exception:  # it has no one kind of error
            raise self._unreadable() from None

    def _unreadable(self) -> Mistake:
        hint = "Open it in a spreadsheet program, and save it as xlsx."
        return Mistake(
            Code.UNREADABLE_FILE, self._whole, "the formulas of this workbook cannot be read", hint
        )

    def names(self, sheet: str) -> dict[str, str]:
        """In small letters. The sheet's own win over the workbook's."""
        scopes = (self._with_formulas.defined_names, self._with_formulas[sheet].defined_names)
        return {name.casefold(): str(each.attr_text) for scope in scopes for name, each in scope.items()}

    def has_model(self, sheet: str) -> bool:
        text = self.names(sheet).get("solver_adj", "")
        return bool(text) and ("solver_adj" in self._with_formulas[sheet].defined_names or sheet in text)

    def _cells(self, book: Any, sheet: str) -> Iterator[tuple[tuple[int, int], Any]]:
        book[sheet].reset_dimensions()
        try:
            with warnings.catch_warnings(action="ignore"):
                rows = list(book[sheet].iter_rows(max_row=None, values_only=True))[: ceilings.TABLE_ROWS]
        except Exception:
            raise self._unreadable() from None
        return (((r, c), v) for r, row in enumerate(rows, 1) for c, v in enumerate(row, 1) if v is not None)

    def values(self, sheet: str) -> dict[tuple[int, int], Stored]:
        if sheet not in self._values:
            cells = self._cells(self._with_values, sheet)
            self._values[sheet] = {at: float(v) if isinstance(v, int | float) else str(v) for at, v in cells}
        return self._values[sheet]

    def value(self, cell: Address) -> Stored:
        return self.values(cell.sheet).get(cell[1:])

    def formula(self, cell: Address) -> Formula | None:
        if cell.sheet not in self._formulas:
            found = self._formulas[cell.sheet] = {}
            for at, content in self._cells(self._with_formulas, cell.sheet):
                if isinstance(content, str) and content.startswith("="):
                    found[at] = Formula(content)
                elif getattr(content, "t", None) == "array" and (area := self.area(content.ref, cell.sheet)):
                    found |= {
                        each[1:]: Formula(content.text, (each.row - at[0], each.column - at[1]))
                        for each in area.cells()
                    }
        return self._formulas[cell.sheet].get(cell[1:])

    def area(self, text: str, sheet: str) -> Area | None:
        """None unless it is a cell or a block of this workbook. A whole column ends with its sheet."""
        if not (found := _AREA.fullmatch(text)) or not (":" in text or (found["left"] and found["top"])):
            return None
        named = (found["quoted"] or "").replace("''", "'") or found["plain"] or sheet
        if not (title := next((each for each in self.sheets if each.casefold() == named.casefold()), None)):
            return None
        left, right = (
            column_number(each.upper()) if each else 0
            for each in (found["left"], found["right"] or found["left"])
        )
        top, bottom = int(found["top"] or 0), int(found["bottom"] or found["top"] or 0)
        if not (top and left):
            last = [max(each) for each in zip(*self.values(title), (1, 1), strict=True)]
            top, bottom, left, right = top or 1, bottom or last[0], left or 1, right or last[1]
        return Area(
            Address(title, min(top, bottom), min(left, right)), abs(bottom - top) + 1, abs(right - left) + 1
        )

    @cached_property
    def _tables(self) -> dict[str, tuple[str, Any]]:
        sheets = self._opened(read_only=False).worksheets
        return {
            each.displayName.casefold(): (sheet.title, each)
            for sheet in sheets
            for each in sheet.tables.values()
        }

    def in_table(self, text: str, at: Address) -> Area | None:
        """`Feeds[Price]`, or its cell in the row of `at`."""
        if not (found := _IN_TABLE.fullmatch(text)) or found[1].casefold() not in self._tables:
            return None
        sheet, table = self._tables[found[1].casefold()]
        headers = [each.name.casefold() for each in table.tableColumns]
        wanted = [each.replace("'", "").casefold() for each in (found[3], found[4] or found[3])]
        if not ((whole := self.area(table.ref, sheet)) and {*wanted} <= {*headers}):
            return None
        left, right = sorted(map(headers.index, wanted))
        above, below = table.headerRowCount != 0, table.totalsRowCount or 0
        top, height = (
            (at.row - whole.corner.row, 1) if found["row"] else (above, whole.height - above - below)
        )
        return Area(whole.corner.moved(top, left), height, right - left + 1)
