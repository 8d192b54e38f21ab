"""From a table's line in the model to its cells: the file, the sheet, the range and the direction."""

import re
from pathlib import Path

from teablend_dsl.diagnostics import Code, Findings, Mistake, Origin, Span, ceilings
from teablend_dsl.diagnostics.span import column_number
from teablend_dsl.files.archive import is_plan
from teablend_dsl.files.shelf import Shelf
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import SEARCHED_ROWS, Cell, Grid, Sense, check_size, cleaned
from teablend_dsl.tables.formats.databases import database_grid
from teablend_dsl.tables.formats.delimited import read_delimited
from teablend_dsl.tables.formats.plans import recipes_grid
from teablend_dsl.tables.formats.workbooks import Workbook, is_workbook
from teablend_dsl.tables.grid.desk import Desk
from teablend_dsl.tables.grid.rules import Rules

_CORNER = r"\$?([A-Za-z]{1,3})\$?([1-9]\d{0,8})?"


class Opener:
    def __init__(self, findings: Findings, shelf: Shelf | None = None, desk: Desk | None = None) -> None:
        self._desk = desk or Desk()
        self.findings, self._shelf = findings, shelf or Shelf()
        self._workbooks: dict[str, Workbook] = {}

    def _bytes_of(self, path: nodes.Name) -> bytes:
        return self._shelf.read(Path(path.text), ceilings.TABLE_BYTES, path.span)

    def workbook_or_text(self, path: nodes.Name) -> Workbook | bytes:
        if path.text not in self._workbooks:
            data = self._bytes_of(path)
            if not is_workbook(data):
                return data
            self._workbooks[path.text] = Workbook(data, path.text)
        return self._workbooks[path.text]

    def grid(self, table: nodes.Table, rules: Rules, sense: Sense) -> Grid:
        return self._desk.with_added_rows(self._as_filed(table, rules, sense), table)

    def _as_filed(self, table: nodes.Table, rules: Rules, sense: Sense) -> Grid:
        path, sheet = table.path, rules.options.get("sheet")

        def part(whole: Grid, may_be_empty: bool = False) -> Grid:
            self._desk.edit_sheet(whole, path.text)
            return _part(whole, rules, may_be_empty)

        if not table.records and (rows := database_grid(path, rules.options, self._shelf)):
            return part(rows)
        if not table.records and is_plan(Path(path.text), data := self._bytes_of(path)):
            return part(recipes_grid(table, data))
        book = table.records or self.workbook_or_text(path)
        for word in ("table", "query"):
            if word in rules.options:
                message = f"`{word}` is for an SQLite database, and `{path.text}` is not one"
                hint = "Leave it out. A part of a workbook is chosen with `sheet` and `range`."
                raise Mistake(Code.WRONG_VALUE, rules.options[word].span, message, hint)
        if sheet and not isinstance(book, Workbook):
            kind = "a list of records" if table.records else "a text file"
            self.findings.warn(Code.NO_EFFECT, sheet.span, f"{kind} has no sheets", "Leave out `sheet`.")
        if isinstance(book, nodes.Records):
            return part(_of_records(book, path.text))
        if isinstance(book, bytes):
            encoding = rules.options["encoding"].text if "encoding" in rules.options else None
            return part(read_delimited(book, path.text, encoding, sense, self.findings))
        if sheet:
            return part(book.sheet_named(sheet))
        if not book.visible:
            raise Mistake(
                Code.MISSING_SHEET, path.span, "this workbook has no sheet of cells", "Check the file."
            )
        # With no sheet named, a cover sheet is passed over.
        grids = (part(book.sheet(name), may_be_empty=True) for name in book.visible)
        grid = next((each for each in grids if any(map(sense, each.rows[:SEARCHED_ROWS]))), None)
        grid = grid or part(book.sheet(book.visible[0]))
        if len(book.visible) > 1:
            message = f"this workbook has {len(book.visible)} sheets, and `{grid.origin.sheet}` was read"
            hint = f'Say which you mean: `sheet "{grid.origin.sheet}"`.'
            self.findings.warn(Code.MISSING_SHEET, path.span, message, hint)
        return grid


def _of_records(records: nodes.Records, name: str) -> Grid:
    check_size(len(records.rows), len(records.rows[0]), Span(Origin(name)))
    rows: list[list[Cell]] = [
        [cleaned(cell) if isinstance(cell, str) else cell for cell in row] for row in records.rows
    ]
    return Grid(Origin(name, cells=rows), rows)


def _part(grid: Grid, rules: Rules, may_be_empty: bool = False) -> Grid:
    if cells := rules.options.get("range"):
        height = len(grid.rows)
        grid = grid.part(*_slices(cells))
        if not may_be_empty and not any(cell != "" for row in grid.rows for cell in row):
            message = f"the range `{cells.text}` holds nothing"
            raise Mistake(Code.TABLE_SHAPE, cells.span, message, f"The table ends in row {height:,}.")
    if not rules.transposed:
        return grid
    check_size(len(grid.rows), max(map(len, grid.rows), default=0), grid.span(0, 0))
    return grid.turned()


def _slices(cells: nodes.Name) -> tuple[slice, slice]:
    if found := re.fullmatch(f" *{_CORNER} *: *{_CORNER} *", cells.text):
        left, right, top = column_number(found[1]), column_number(found[3]), int(found[2] or 1)
        bottom = int(found[4]) if found[4] else None
        if left <= right and top <= (bottom or top):
            return slice(top - 1, bottom), slice(left - 1, right)
    hint = 'Write its top left and bottom right cells, as in "A5:K40". "A5:K" runs to the end.'
    raise Mistake(Code.WRONG_VALUE, cells.span, f"`{cells.text}` is not a range of cells", hint)
