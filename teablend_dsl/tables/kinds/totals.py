"""Tells the rows of data from totals, notes and repeated headers."""

import math
import re
from collections.abc import Collection, Sequence

from teablend_dsl.diagnostics import Code, Findings
from teablend_dsl.diagnostics.phrases import quoted
from teablend_dsl.tables.cells import MERGED, Broken, Cell, Grid, as_text
from teablend_dsl.tables.columns.layout import Layout
from teablend_dsl.tables.columns.meanings import ID, NAME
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
    grid, findings, header = layout.header.grid, layout.reader.findings, layout.header.row
    [names] = layout.columns(ID if layout.name_is_guessed else NAME)
    numeric = [
        each for meaning in layout.formulas if not meaning.holds_words for each in layout.columns(meaning)
    ]
    read_columns = [names, *(column for column in layout.columns() if column != names)]
    rows: list[int] = []
    everything, section = _Sums(numeric), _Sums(numeric)
    lengths = {len(row) for row in grid.rows[header + 1 :] if any(row)}
    headers = [grid.at(header, column) for column in read_columns]
    for row in rows_kept:
        cells = [grid.at(row, column) for column in read_columns]
        if all(cell == "" for cell in cells) or cells == headers:
            continue
        name, span = as_text(cells[0]), grid.span(row, names)
        numbers = {column: found for column in numeric if (found := _candidates(grid.at(row, column)))}
        sums, count = max(
            (each.matches(numbers) for each in (everything, section)), key=lambda found: len(found[0])
        )
        adds_up = bool(sums) and (
            len(sums) == len(numbers) or not name or bool(_PART_TOTAL.fullmatch(name[:200]))
        )
        if name.casefold() in declared:
            is_total = False
        elif _TOTAL.fullmatch(name[:200]) or not name or _PART_TOTAL.fullmatch(name[:200]):
            is_total = adds_up or bool(_TOTAL.fullmatch(name[:200]))
        else:
            is_total = adds_up and len(sums) > 1 and count > 2
        is_note = not numbers and (
            (name.startswith("#") and not name[1:2].isalnum())
            or MERGED in cells[1:]
            or (not name and row == layout.header.first_row)
        )
        if is_total or is_note:
            section = _Sums(numeric)
            if not (adds_up and _TOTAL.fullmatch(name[:200])):
                message = f"this row looks like {'a total' if is_total else 'a note'}, so it was not read"
                hint = "If it is data, give it another name, or add a block with its name to the model."
                findings.warn(Code.SKIPPED_ROW, span, message, hint)
            continue
        if isinstance(cells[0], Broken):
            findings.add(broken(cells[0], span).diagnostics[0])
        elif not name:
            which = quoted(layout.header.texts[names] or "name")
            hint = (
                f"Name it, or leave such rows out: add `{{ where {which} != empty }}` after the table's line."
            )
            findings.error(Code.TABLE_SHAPE, span, "this row has no name", hint)
        elif not is_too_long(grid, header, row, lengths, findings):
            rows.append(row)
            everything.add(numbers)
            section.add(numbers)
    return rows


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
