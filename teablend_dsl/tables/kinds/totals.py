"""Tells the rows of data from totals, notes and repeated headers."""

import math
import re
from collections.abc import Collection, Sequence

from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.tables.cells import MERGED, Broken, Cell, Grid, as_text
from teablend_dsl.tables.columns.layout import Layout
from teablend_dsl.tables.columns.meanings import ID, NAME
from teablend_dsl.tables.grid.header_row import HeaderRow
from teablend_dsl.tables.grid.reader import Reader
from teablend_dsl.tables.grid.spelling import broken, read

_WORD = (
    r"(?:(?:grand|sub|sous)[ -]?)?tota(?:l|ls|le|al|ux)|sum|summe|suma|somme|summa"
    r"|gesamt|gesamtsumme|average|avg|mean"
    r"|razem|toplam|jumlah|итого|всего|รวม|รวมทั้งหมด|รวมทั้งสิ้น|合计|合計|总计|總計|합계|σ|कुल"
)
_TOTAL = re.compile(rf"\W*(?:{_WORD})\W*", re.IGNORECASE)
_PART_TOTAL = re.compile(rf"(?:{_WORD})\b.*|.*\b(?:{_WORD})\W*", re.IGNORECASE)


def data_rows(layout: Layout, rows_kept: Sequence[int], declared: Collection[str]) -> list[int]:
    """`declared` holds the names that the model has blocks for, which are never taken for totals."""
    sorter = _Sorter(layout, declared)
    return [row for row in rows_kept if sorter.is_data(row)]


class _Sorter:
    """Takes the rows in order, since a total is known by the rows above it."""

    def __init__(self, layout: Layout, declared: Collection[str]) -> None:
        self._header, self._grid, self._findings = layout.header, layout.header.grid, layout.reader.findings
        self._declared = declared
        self._name_columns = layout.columns(ID if layout.name_is_guessed else NAME)
        self._names = self._name_columns[0]
        self._numeric = [
            each for meaning in layout.formulas if not meaning.holds_words for each in layout.columns(meaning)
        ]
        self._columns = [self._names, *(column for column in layout.columns() if column != self._names)]
        self._everything, self._section = _Sums(self._numeric), _Sums(self._numeric)
        self._lengths = {len(row) for row in self._grid.rows[self._header.row + 1 :] if any(row)}
        self._headers = [self._cells(row) for row in range(self._header.row, self._header.first_row)]

    def _cells(self, row: int) -> list[Cell]:
        return [self._grid.at(row, column) for column in self._columns]

    def is_data(self, row: int) -> bool:
        cells = self._cells(row)
        # A repeated header may leave out the word above the names.
        is_header = any(cells == each or (any(cells[1:]) and cells[1:] == each[1:]) for each in self._headers)
        if is_header or all(cell == "" for cell in cells):
            return False
        name = name_in(self._grid, row, self._name_columns)
        numbers = {each: found for each in self._numeric if (found := _candidates(self._grid.at(row, each)))}
        is_total, is_sure = self._is_total(name, numbers)
        if is_total or (not numbers and self._is_note(row, name, cells)):
            self._section = _Sums(self._numeric)
            if not is_sure:
                message = f"this row looks like {'a total' if is_total else 'a note'}, so it was not read"
                hint = "If it is data, give it another name, or add a block with its name to the model."
                self._findings.warn(Code.SKIPPED_ROW, self._grid.span(row, self._names), message, hint)
            return False
        if not self._is_well_formed(row, cells[0], name):
            return False
        self._everything.add(numbers)
        self._section.add(numbers)
        return True

    def _is_total(self, name: str, numbers: dict[int, dict[str, float]]) -> tuple[bool, bool]:
        """Whether it is, and whether both its name and its numbers say so."""
        if name.casefold() in self._declared:
            return False, False
        found = (each.matches(numbers) for each in (self._everything, self._section))
        sums, rows_above = max(found, key=lambda each: len(each[0]))
        may_be_named_so = not name or bool(_PART_TOTAL.fullmatch(name[:200]))
        adds_up = bool(sums) and (len(sums) == len(numbers) or may_be_named_so)
        if _TOTAL.fullmatch(name[:200]):
            return True, adds_up
        return adds_up and (may_be_named_so or (len(sums) > 1 and rows_above > 2)), False

    def _is_note(self, row: int, name: str, cells: list[Cell]) -> bool:
        is_comment = name.startswith("#") and not name[1:2].isalnum()
        return is_comment or MERGED in cells[1:] or (not name and row == self._header.first_row)

    def _is_well_formed(self, row: int, cell: Cell, name: str) -> bool:
        """Reports the row if it is not."""
        if isinstance(cell, Broken):
            self._findings.add(broken(cell, self._grid.span(row, self._names)).diagnostics[0])
            return False
        if not name:
            which = quoted(self._header.texts[self._names] or "name")
            hint = (
                f"Name it, or leave such rows out: add `{{ where {which} != empty }}` after the table's line."
            )
            span = self._grid.span(row, self._names)
            self._findings.error(Code.TABLE_SHAPE, span, "this row has no name", hint)
            return False
        return not is_too_long(self._grid, self._header.row, row, self._lengths, self._findings)


def name_in(grid: Grid, row: int, columns: Sequence[int]) -> str:
    return " ".join(filter(None, (as_text(grid.at(row, each)) for each in columns)))


def is_too_long(grid: Grid, header: int, row: int, lengths: set[int], findings: Findings) -> bool:
    """Reports the row if it is. `lengths` are those of all the rows."""
    if is_long := _overflows(grid, header, row, lengths):
        hint = f"Put quotes round a cell that holds `{grid.delimiter}`, or add the missing header."
        span = grid.span(row, len(grid.rows[header]))
        findings.error(Code.TABLE_SHAPE, span, "this row has more cells than the header", hint)
    return is_long


def _overflows(grid: Grid, header: int, row: int, lengths: set[int]) -> bool:
    """A bare 1,250 is two cells, and pushes the rest of its row one column along."""
    cells, width = grid.rows[row], len(grid.rows[header])
    if not grid.is_whole_text_file or len(cells) <= width:
        return False
    is_split = (
        grid.delimiter == ","
        and len(lengths) > 1
        and re.search(r"(^|,)\d{1,3},\d+(,|$)", ",".join(map(str, cells)))
    )
    return any(cells[width:]) or bool(
        is_split and len(cells) > min(length for length in lengths if length >= width)
    )


def _candidates(cell: Cell) -> dict[str, float]:
    if isinstance(cell, float):
        return dict.fromkeys(".,", cell)
    return read(cell, "").values if isinstance(cell, str) and cell else {}


class _Sums:
    """Running sums of each column, under either decimal mark."""

    def __init__(self, columns: Sequence[int]) -> None:
        self._sums, self._count = {(column, mark): 0.0 for column in columns for mark in ".,"}, 0

    def add(self, numbers: dict[int, dict[str, float]]) -> None:
        self._count += 1
        for column, values in numbers.items():
            for mark, value in values.items():
                self._sums[column, mark] += value

    def matches(self, numbers: dict[int, dict[str, float]]) -> tuple[list[int], int]:
        """The columns in which these numbers are the sum of those above, and how many rows are above."""
        found = [
            column
            for column, values in numbers.items()
            if self._count > 1
            and any(
                value and math.isclose(value, self._sums[column, mark], rel_tol=1e-6)
                for mark, value in values.items()
            )
        ]
        return found, self._count


def plain_rows(header: HeaderRow, reader: Reader, findings: Findings) -> tuple[list[int], list[int]]:
    """For a table that has no totals: the rows with anything in them, and those of them that are read."""
    grid = reader.grid
    filled = [
        row for row in range(header.first_row, len(grid.rows)) if any(each != "" for each in grid.rows[row])
    ]
    lengths = {len(grid.rows[row]) for row in filled}
    kept = [
        row
        for row in filled
        if reader.keeps(row) and not is_too_long(grid, header.row, row, lengths, findings)
    ]
    return filled, kept
