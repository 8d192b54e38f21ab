"""Finds the row of headers, and the column that a name in the model stands for."""

from collections.abc import Collection, Sequence

from teablend_dsl.diagnostics import Code, Mistake, Span
from teablend_dsl.diagnostics.phrases import nearest, ticked
from teablend_dsl.diagnostics.span import column_letters, column_number
from teablend_dsl.syntax import nodes
from teablend_dsl.tables.cells import MERGED, SEARCHED_ROWS, Cell, Grid, Sense, as_text
from teablend_dsl.tables.grid.headings import ENDS, heading, key
from teablend_dsl.tables.grid.spelling import is_number

_UNIT_LABELS = ("", "unit", "units", "uom", "einheit", "unidad", "unité", "单位", "単位")


def _is_word(cell: Cell) -> bool:
    return isinstance(cell, str) and cell != "" and not is_number(cell)


def likely_header(grid: Grid, before: int = SEARCHED_ROWS) -> int | None:
    """Where no header is known: the first row with the most words, if numbers stand below some of them."""
    best, most = None, 1
    for row, cells in enumerate(grid.rows[: min(before, SEARCHED_ROWS)]):
        words = [column for column, cell in enumerate(cells) if _is_word(cell)]
        below = range(row + 1, min(row + 30, len(grid.rows)))
        if len(words) > most and any(is_number(grid.at(each, column)) for each in below for column in words):
            best, most = row, len(words)
    return best


def find_header(grid: Grid, sense: Sense, examples: Sequence[str]) -> int:
    senses = [sense(row) for row in grid.rows[:SEARCHED_ROWS]]
    row = senses.index(max(senses)) if any(senses) else likely_header(grid)
    if row is None:
        message = "this table has no header row" if any(map(any, grid.rows)) else "this table is empty"
        hint = f"Above the data, put a row with headers such as {ticked(examples)}."
        raise Mistake(Code.TABLE_SHAPE, Span(grid.origin), message, hint)
    return row


def is_unit_note(text: str) -> bool:
    """A unit, a currency, or `min` or `max`."""
    return heading(f"x ({text})")[1:4] != (None, "", None)


def _lowest_of_merged(grid: Grid, row: int) -> int:
    """Under a header such as `Analysis`, merged across, stand the headers that count."""
    for below in range(row + 1, min(row + 3, len(grid.rows))):
        cells = grid.rows[below]
        words = [as_text(cell) for cell in cells if _is_word(cell)]
        if (
            MERGED not in cells[:1]
            or any(map(is_number, cells))
            or not words
            or any(map(is_unit_note, words))
        ):
            break
        row = below
    return row


class HeaderRow:
    def __init__(self, grid: Grid, row: int) -> None:
        row = _lowest_of_merged(grid, row)
        self.grid, self.row, self.first_row = grid, row, row + 1
        body = grid.rows[row:]
        width = len(grid.rows[row]) if grid.is_whole_text_file else max(map(len, body))
        self.texts = {
            column: as_text(grid.at(row, column))
            for column in range(width)
            if any(column < len(cells) and cells[column] not in ("", MERGED) for cells in body)
        }
        self._take_merged_from_above()
        self._plain = dict(self.texts)
        while self.first_row < min(len(grid.rows), row + 3) and self._is_of_units(self.first_row):
            self._take_in(self.first_row)
            self.first_row += 1

    def _take_merged_from_above(self) -> None:
        """A header that is merged down over several rows has its words in the top one."""
        for column in self.texts:
            row = self.row
            while row > max(0, self.row - 2) and self.grid.at(row, column) == MERGED:
                row -= 1
            if _is_word(self.grid.at(row, column)):
                self.texts[column] = as_text(self.grid.at(row, column))

    def _is_of_units(self, row: int) -> bool:
        """A row of units, or of `min` and `max`, under the headers."""
        label, *cells = [self.grid.at(row, column) for column in self.texts] or [""]
        notes = [as_text(cell) for cell in cells if cell not in ("", MERGED)]
        if not notes or any(map(is_number, cells)):
            return False
        known = sum(map(is_unit_note, notes))
        if key(as_text(label)) in _UNIT_LABELS[1:]:
            return True
        known += sum(note == "-" for note in notes) if label == "" else 0
        return known > 0 if key(as_text(label)) in ("", "-") else known == len(notes) > 1

    def _take_in(self, row: int) -> None:
        above = ""
        for column, text in list(self.texts.items()):
            note = as_text(self.grid.at(row, column)).strip("()[]")
            # One header may stand over a minimum and a maximum.
            text = above = text or (
                above if key(note) in ENDS or self.grid.at(self.row, column) == MERGED else ""
            )
            if key(note) not in _UNIT_LABELS:
                self.texts[column] = f"{text} ({note})".strip()

    def span(self, column: int) -> Span:
        return self.grid.span(self.row, column)

    def label(self, column: int) -> str:
        """The letter of the column, or the number of the row if the table is turned."""
        span = self.span(column)
        return str(span.line) if self.grid.transposed else column_letters(span.column)

    def matches(self, text: str) -> list[int]:
        """A header is matched whole if it can be, and else without its unit."""
        for texts, form in (
            (self.texts, str),
            (self.texts, key),
            (self._plain, key),
            (self.texts, _bare_key),
        ):
            wanted = key(text) if form is _bare_key else form(text)
            if found := [column for column, header in texts.items() if header and form(header) == wanted]:
                return found
        unit = heading(text).unit
        alike = [
            column for column, header in self.texts.items() if header and _bare_key(header) == _bare_key(text)
        ]
        return [column for column in alike if heading(self.texts[column]).unit in (None, unit)]

    def find(self, name: nodes.Name | nodes.Column) -> int | None:
        if isinstance(name, nodes.Column):
            column = column_number(name.letters) - 1 - self.grid.corner[1]
            if self.grid.transposed or column not in self.texts:
                hint = "Name a row by its header." if self.grid.transposed else self.listed()
                raise Mistake(
                    Code.UNKNOWN_COLUMN, name.span, f"this table has no column {name.letters}", hint
                )
            return column
        found = self.matches(name.text)
        if len(found) > 1:
            options = ticked([f"{self.texts[each]}` in `column {self.label(each)}" for each in found], "or")
            hint = f"Write the whole header, or its letter: `column {self.label(found[0])}`."
            raise Mistake(Code.AMBIGUOUS_NAME, name.span, f"`{name.text}` could be {options}", hint)
        return found[0] if found else None

    def require(self, name: nodes.Name | nodes.Column) -> int:
        column = self.find(name)
        if column is None:
            assert isinstance(name, nodes.Name)
            raise self.missing(name)
        return column

    def missing(self, name: nodes.Name) -> Mistake:
        close = nearest(name.text, self.texts.values())
        hint = f"Did you mean `{close}`? {self.listed()}" if close else self.listed()
        return Mistake(Code.UNKNOWN_COLUMN, name.span, f"this table has no column `{name.text}`", hint)

    def listed(self) -> str:
        return f"Its headers are {ticked([text for text in self.texts.values() if text], most=30)}."

    def headed(self, words: Collection[str]) -> list[int]:
        return [column for column, text in self.texts.items() if _bare_key(text) in words]

    def holds_words(self, column: int) -> bool:
        cells = [self.grid.at(row, column) for row in range(self.first_row, len(self.grid.rows))[:200]]
        return sum(map(_is_word, cells)) > sum(map(is_number, cells))


def _bare_key(text: str) -> str:
    return key(heading(text).bare)
