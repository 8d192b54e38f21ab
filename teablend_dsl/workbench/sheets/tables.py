"""A table of a spreadsheet, with the cells as its file has them."""

import re
import secrets
from collections.abc import Collection, Mapping
from dataclasses import replace
from statistics import median

from teablend_dsl.diagnostics import Span
from teablend_dsl.diagnostics.phrases import figure
from teablend_dsl.drafting.regions import number_in
from teablend_dsl.files.kept_edits import KeptEdit
from teablend_dsl.plant.readings import TableReading
from teablend_dsl.syntax.nodes import loose
from teablend_dsl.tables.cells import as_text
from teablend_dsl.tables.grid.desk import Desk, OpenTable, heads_of, row_key, shown
from teablend_dsl.tables.grid.header_row import HeaderRow, likely_header
from teablend_dsl.tables.grid.spelling import is_number
from teablend_dsl.workbench.refusal import RefusedError
from teablend_dsl.workbench.sheets.sheet import Cell, Column, Row, Sheet, id_of
from teablend_dsl.workbench.store import Changes

_TITLES = {
    "scores": "Analyses",
    "limits": "Specification",
    "recipes": "Current recipes",
    "made": "Already made",
}
_FAR = 4.0  # times the nearest of the others: a decimal point that has slipped is 10


class TableSheet(Sheet):
    def __init__(
        self, opened: OpenTable, reading: TableReading | None, desk: Desk, sources: Collection[str]
    ) -> None:
        table, file, grid = self._table, self._file, self._grid = opened[:3]
        self._desk, self._sheet, self._filed = desk, grid.origin.sheet, len(grid.rows) - len(opened.added)
        place = file + (f", {self._sheet}" if self._sheet else "")
        title = _TITLES.get(table.kind, table.kind.capitalize())
        super().__init__(id_of(file, self._sheet, row_key(table)), title, place, file=file)
        self._header = header = HeaderRow(grid, self._header_row(reading))
        meanings = {each.column: each for each in reading.columns} if reading else {}
        self._places = list(header.texts)
        read_as = {
            n: found.read_as or "" if (found := meanings.get(header.label(n))) else "" for n in self._places
        }
        words = [n for n in self._places if header.holds_words(n)]
        self._names = (
            [n for n in self._places if "name" in read_as[n] or read_as[n] == "source"] or words[:1] or [0]
        )
        self._anchors = list(dict.fromkeys([*self._names, *words]))[:3]
        self._places.sort(key=lambda n: n not in self._names)
        for n in self._places:
            unit = found.unit if (found := meanings.get(header.label(n))) else None
            text = header.texts[n] or f"Column {header.label(n)}"
            text += f" ({unit})" if unit and unit not in text and "(" not in text else ""
            hint = (
                f"Read as {read_as[n]}"
                if read_as[n] not in ("", "ignored")
                else "Not used by the plan"
                if reading
                else ""
            )
            self.columns.append(Column(text, n not in words and n not in self._names, True, hint))
        self._add_rows(opened, {loose(each): each for each in sources} if table.kind == "sources" else {})
        self.asks = [{"key": str(n), "label": self.columns[self._places.index(n)].title} for n in self._names]

    def _header_row(self, reading: TableReading | None) -> int:
        rows = range(min(len(self._grid.rows), 200))
        line = re.sub(r"\d+" if self._grid.transposed else r"\D+", "", reading.header) if reading else None
        cells = ((row, self._grid.span(row, 0).cell or "") for row in rows)
        found = next(
            (
                row
                for row, cell in cells
                if re.sub(r"\d+" if self._grid.transposed else r"\D+", "", cell) == line
            ),
            None,
        )
        return likely_header(self._grid) or 0 if found is None else found

    def _place(self, row: int, column: int) -> tuple[int, int]:
        span = self._grid.span(row, column)
        return span.line - 1, span.column - 1

    def _as_filed(self, row: int, column: int) -> str:
        edit = self._desk.cells.get((self._file, self._sheet, *self._place(row, column)))
        return (edit.old or "") if edit else shown(self._grid.at(row, column))

    def _add_rows(self, opened: OpenTable, sources: Mapping[str, str]) -> None:
        grid, edited = self._grid, self._edited_cells()
        for row in range(self._header.first_row, len(grid.rows)):
            cells = [shown(grid.at(row, n)) for n in self._places]
            name = " ".join(filter(None, cells[: len(self._names)]))
            id_ = str(row) if row < self._filed else opened.added[row - self._filed].id
            for column, edit in edited.get(row, ()):
                cells[column] = edit.old or ""
                self.mark_edit((id_, column), edit, edit.old or "", edit.new)
            if any(cells) or row in edited:
                self.rows.append(Row(id_, cells, sources.get(loose(name)) if sources else None))
        self.added = {each.id: each.id for each in opened.added}
        self._added = [each.id for each in opened.added]
        for cell in list(self.marks):
            self.marks[cell].warning = self._caution(cell)

    def _edited_cells(self) -> dict[int, list[tuple[int, KeptEdit]]]:
        found: dict[int, list[tuple[int, KeptEdit]]] = {}
        for (file, sheet, down, across), edit in self._desk.cells.items():
            if (file, sheet) == (self._file, self._sheet) and (place := self._within(down, across)):
                found.setdefault(place[0], []).append((place[1], edit))
        return found

    def _within(self, down: int, across: int) -> tuple[int, int] | None:
        """The grid's row, and this sheet's column."""
        down, across = down - self._grid.corner[0], across - self._grid.corner[1]
        row, column = (across, down) if self._grid.transposed else (down, across)
        is_inside = self._header.first_row <= row < len(self._grid.rows) and column in self._places
        return (row, self._places.index(column)) if is_inside else None

    def _caution(self, cell: Cell) -> str:
        return far_from(self.shown(cell), [each.cells[cell[1]] for each in self.rows[:300]])

    def row_name(self, row: Row) -> str:
        return " ".join(filter(None, row.cells[: len(self._names)])) or "a row with no name"

    def cell_at(self, span: Span) -> Cell | None:
        is_here = span.in_table and span.line and self._desk.names.get(span.origin.path) == self._file
        if not (
            is_here
            and span.origin.sheet == self._sheet
            and (place := self._within(span.line - 1, span.column - 1))
        ):
            return None
        id_ = str(place[0]) if place[0] < self._filed else self._added[place[0] - self._filed]
        return (id_, place[1]) if id_ in self.by_id else None

    def _head(self, column: int) -> str:
        return heads_of(self._grid, self._header.row, self._header.first_row, column)

    def _edit_for(self, cell: Cell) -> KeptEdit:
        row, column = int(cell[0]), self._places[cell[1]]
        at = self._place(row, column)
        if known := self._desk.cells.get((self._file, self._sheet, *at)):
            return known
        along = tuple(filter(None, (self._as_filed(row, n) for n in self._anchors)))
        across = tuple(filter(None, [as_text(self._grid.at(self._header.row, column))]))
        beside, above = (across, along) if self._grid.transposed else (along, across)
        id_, old = id_of(self._file, self._sheet, beside, above, at), self._as_filed(row, column)
        return KeptEdit(
            id_, "cell", old, old, self._file, self._sheet, (), at, beside, above, what=self.name_of(cell)
        )

    def text_now(self, cell: Cell, edits: Mapping[str, KeptEdit]) -> str:
        if cell[0] in self.added:
            if cell[0] not in edits:
                raise RefusedError("That row has been taken out.", 409)
            return edits[cell[0]].cells.get(self._head(self._places[cell[1]]), "")
        blank = self._edit_for(cell)
        kept = edits.get(blank.id)
        return kept.new if kept and kept.old == blank.old else blank.old or ""

    def typed(self, cell: Cell, text: str, edits: Mapping[str, KeptEdit]) -> Changes:
        column = self._places[cell[1]]
        # As in a spreadsheet, a bare number in a column that is shown in per cent is a percentage.
        rows = range(self._header.first_row, min(self._filed, self._header.first_row + 50))
        if any(getattr(self._grid.at(row, column), "percent", False) for row in rows) and is_number(text):
            text = text.removesuffix("%") + "%"
        if cell[0] in self.added:
            row = edits[cell[0]]
            return {row.id: replace(row, cells={**row.cells, self._head(column): text})}
        edit = self._edit_for(cell)
        return {edit.id: None if text == edit.old else replace(edit, new=text)}

    def new_row(self, given: Mapping[str, str]) -> Changes:
        cells = {self._head(n): given.get(str(n), "") for n in self._names}
        if not (name := " ".join(filter(None, cells.values()))):
            raise RefusedError("Give the row a name.")
        what, key = f"the new row {name} in {self.subtitle}", row_key(self._table)
        edit = KeptEdit(
            secrets.token_hex(6), "row", name, None, self._file, self._sheet, key, cells=cells, what=what
        )
        return {edit.id: edit}


def far_from(text: str, others: list[str]) -> str:
    """A warning, if a number is far outside those that its column had."""
    numbers = [abs(each) for each in map(number_in, others) if each]
    if not (typed := abs(number_in(text) or 0)) or not numbers:
        return ""
    low, high = min(numbers), max(numbers)
    if low / _FAR <= typed <= high * _FAR or (typed < low and low < median(numbers) / _FAR):
        return ""
    had = figure(low) if low == high else f"{figure(low)} to {figure(high)}"
    return f"{text} is far from what this column had, which is {had}. Is it typed right?"
